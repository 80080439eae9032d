// A target propagated from mean elements by SGP4. It refuses times at which the model has broken down.
import { checkForDecay, json2satrec, type PositionAndVelocity, type SatRec, SatRecError, sgp4 } from 'satellite.js';
import {
  EARTH_MU_KM3_S2,
  EARTH_RADIUS_KM,
  EARTH_RATE_RAD_S,
  type StateVector,
  temeToEarthFixed,
} from '../geometry/earth.js';
import { type MeanOrbit, NoPositionError, type Target } from '../geometry/target.js';
import { formatTime, MS_PER_DAY, MS_PER_MINUTE } from '../geometry/time.js';
import type { ElementSet } from './records.js';
import { ommOf } from './synthetic.js';

/** SGP4's drag series scales the orbit by `tempa` squared. Past this, it has run away and gives no error. */
const MAX_DRAG_FACTOR = 1.1;

/** satellite.js requires these keys, though SGP4 uses none of them. */
const UNUSED_KEYS = { NORAD_CAT_ID: 0, ELEMENT_SET_NO: 0, MEAN_MOTION_DOT: 0, MEAN_MOTION_DDOT: 0 };

export class Sgp4Target implements Target {
  readonly id: string;
  readonly name: string;
  readonly maxSpeedKmS: number;
  readonly maxAccelerationKmS2: number;
  readonly coasting = true;
  readonly epochMs: number;
  readonly source: string | undefined;
  readonly #record: SatRec;

  constructor(elements: ElementSet) {
    this.id = elements.id;
    this.name = elements.name;
    this.epochMs = elements.epochMs;
    this.source = elements.source;
    this.#record = json2satrec(Object.assign(ommOf(elements), UNUSED_KEYS));

    // The margins cover drag and oblateness. The Moon can move an eccentric orbit's perigee to any height.
    const axisKm = Math.cbrt(EARTH_MU_KM3_S2 / ((elements.meanMotionRevDay * 2 * Math.PI) / 86400) ** 2);
    const { eccentricity } = elements;
    const lowestKm = Math.max(EARTH_RADIUS_KM, eccentricity < 0.3 ? 0.9 * axisKm * (1 - eccentricity) : 0);
    const highestKm = MAX_DRAG_FACTOR ** 2 * axisKm * Math.min(2, 1 + 2 * eccentricity);
    const inertialKmS = Math.sqrt(2 * EARTH_MU_KM3_S2 * (1 / lowestKm - 1 / (lowestKm + highestKm)));
    const frameKmS = EARTH_RATE_RAD_S * highestKm;
    this.maxSpeedKmS = inertialKmS + frameKmS;
    this.maxAccelerationKmS2 = EARTH_MU_KM3_S2 / lowestKm ** 2 + EARTH_RATE_RAD_S * (2 * inertialKmS + frameKmS);
  }

  stateAt(utcMs: number, out: StateVector): void {
    this.temeStateAt(utcMs, out);
    temeToEarthFixed(out, utcMs);
  }

  temeStateAt(utcMs: number, out: StateVector): void {
    const { position, velocity } = this.#propagate(utcMs);
    out.set(position.x, position.y, position.z, velocity.x, velocity.y, velocity.z);
  }

  meanOrbitAt(utcMs: number): MeanOrbit | undefined {
    // In deep space, the Sun and the Moon add terms that the mean elements leave out.
    if (this.#record.method === 'd') return undefined;
    const { am, em, im, Om, om, mm } = this.#propagate(utcMs).meanElements;
    return { axisKm: am * EARTH_RADIUS_KM, eccentricity: em, inclinationRad: im, nodeRad: Om, phaseRad: om + mm };
  }

  #propagate(utcMs: number): PositionAndVelocity {
    const record = this.#record;
    const result = sgp4(record, (utcMs - this.epochMs) / MS_PER_MINUTE);
    if (!result || checkForDecay(record) || !(record.tempa < MAX_DRAG_FACTOR) || Number.isNaN(result.position.x)) {
      throw this.#failure(utcMs);
    }
    return result;
  }

  #failure(utcMs: number): NoPositionError {
    const { error, tempa } = this.#record;
    const days = (utcMs - this.epochMs) / MS_PER_DAY;
    const shrunk = error === SatRecError.Decayed || (days > 0 && tempa < 1);
    const label = this.name === this.id ? `object ${this.id}` : `${this.name} (${this.id})`;
    const age = `${Math.abs(days).toFixed(1)} days ${days < 0 ? 'before' : 'after'} the epoch of its elements`;
    return new NoPositionError(
      `${label} ${shrunk ? 'has decayed by' : 'has no valid orbit at'} ${formatTime(utcMs)}, ${age}; ` +
        'get elements nearer that time if it is in orbit',
    );
  }
}
