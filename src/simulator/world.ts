// What surrounds a simulated station: a vehicle, a drone and a receiver, each reporting as a real one would.
import { type Clock, every } from '../control/clock.js';
import { DEG_PER_RAD, type Direction, RAD_PER_DEG, turnDeg, wrap360 } from '../geometry/angles.js';
import { type Attitude, onPlatform } from '../geometry/attitude.js';
import { EARTH_RADIUS_KM, type Site } from '../geometry/earth.js';
import type { Observer } from '../geometry/observer.js';
import type { Target } from '../geometry/target.js';
import type { Simulator } from './simulator.js';

const TURN_PERIOD_S = 40;
const SWAY_PERIOD_S = 8;
const POSE_LATE_MS = 100;
const NOISE_FLOOR_DB = -25;
/** The drone flies east along a line to the north, and starts again. */
const DRONE = { speedMS: 30, northM: 160, upM: 120, reachM: 1800 };

/** The truth about the platform, of which the controller knows only what its sensors say. */
export interface WorldSpec extends Attitude {
  /** A vehicle weaves at up to this rate, and rolls this far to each side. */
  turnDegS: number;
  swayDeg: number;
  drone: boolean;
  /** The spread of the received level. */
  noiseDb: number;
}

export interface WorldParts {
  clock: Clock;
  simulator: Simulator;
  /** The pattern that the simulated antenna really has. */
  antenna: { beam(number: number): { gainDb(elevationDeg: number, offsetDeg: number): number } };
  observer: Observer;
  /** The satellites that can be heard. */
  beacons: readonly Target[];
  /** The id of the one that the receiver is tuned to; with none, it hears them all. */
  tunedTo: () => string | null;
  random?: () => number;
}

export class SimulatedWorld {
  readonly #startMonoMs: number;

  constructor(
    private readonly spec: WorldSpec,
    private readonly parts: WorldParts,
  ) {
    this.#startMonoMs = parts.clock.monoMs();
  }

  attitude(agoMs = 0): Attitude {
    const { headingDeg, pitchDeg, rollDeg, turnDegS, swayDeg } = this.spec;
    const wave = (periodS: number): number => Math.sin((2 * Math.PI * (this.#elapsedS() - agoMs / 1000)) / periodS);
    return {
      headingDeg: wrap360(headingDeg + ((turnDegS * TURN_PERIOD_S) / (2 * Math.PI)) * wave(TURN_PERIOD_S)),
      pitchDeg,
      rollDeg: rollDeg + swayDeg * wave(SWAY_PERIOD_S),
    };
  }

  drone(): Site {
    const { latitudeDeg, longitudeDeg, altitudeM } = this.parts.observer.site;
    const eastM = ((DRONE.speedMS * this.#elapsedS()) % (2 * DRONE.reachM)) - DRONE.reachM;
    const degPerM = DEG_PER_RAD / (1000 * EARTH_RADIUS_KM);
    return {
      latitudeDeg: latitudeDeg + DRONE.northM * degPerM,
      longitudeDeg: turnDeg(0, longitudeDeg + (eastM * degPerM) / Math.cos(latitudeDeg * RAD_PER_DEG)),
      altitudeM: altitudeM + DRONE.upM,
    };
  }

  /** The true gain towards a direction on the Earth. */
  gainDb(direction: Direction): number {
    const { simulator, antenna } = this.parts;
    const { azimuthDeg, elevationDeg } = onPlatform(direction, this.attitude());
    const beam = simulator.rfSwitch.connected();
    return beam ? antenna.beam(beam).gainDb(elevationDeg, azimuthDeg - simulator.azimuthDeg) : -Infinity;
  }

  /** Starts reporting, and returns the function that stops it. */
  report(input: (kind: 'pose' | 'target' | 'signal', payload: object) => void): () => void {
    const { clock, observer, beacons, random = Math.random } = this.parts;
    const level = (): number => {
      const tunedTo = this.parts.tunedTo();
      const powers = beacons
        .filter(({ id }) => id === (tunedTo ?? id))
        .map((beacon) => 10 ** (this.gainDb(observer.look(beacon, clock.utcMs())) / 10));
      const normal = Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
      return 10 * Math.log10(powers.reduce((a, b) => a + b, 10 ** (NOISE_FLOOR_DB / 10))) + this.spec.noiseDb * normal;
    };
    const stops = [every(clock, 100, () => input('pose', this.attitude(POSE_LATE_MS)))];
    if (this.spec.drone) stops.push(every(clock, 1000, () => input('target', { name: 'drone', ...this.drone() })));
    if (beacons.length > 0) stops.push(every(clock, 100, () => input('signal', { levelDb: level() })));
    return () => {
      for (const stop of stops) stop();
    };
  }

  #elapsedS(): number {
    return (this.parts.clock.monoMs() - this.#startMonoMs) / 1000;
  }
}
