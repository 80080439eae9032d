// A site's view of the sky: azimuth, elevation, range and range rate to a target.
import { DEG_PER_RAD, type Direction, RAD_PER_DEG, wrap360 } from './angles.js';
import { type Site, sitePosition, StateVector } from './earth.js';
import { apparentElevationDeg, geometricElevationDeg } from './refraction.js';
import { checkSite } from './site.js';
import type { Target } from './target.js';

export interface Look extends Direction {
  /** Both are null where the ephemeris gives only directions. */
  rangeKm: number | null;
  /** Positive while the target recedes. */
  rangeRateKmS: number | null;
}

/** Angles are geometric unless `refraction` is set. */
export class Observer {
  readonly site: Site;
  readonly refraction: boolean;
  /** @internal Earth-fixed. */
  readonly position: StateVector;
  readonly #sinLatitude: number;
  readonly #cosLatitude: number;
  readonly #sinLongitude: number;
  readonly #cosLongitude: number;
  readonly #scratch = new StateVector();

  constructor(site: Site, { refraction = false } = {}) {
    this.site = checkSite(site);
    this.refraction = refraction;
    this.position = sitePosition(site);
    this.#sinLatitude = Math.sin(site.latitudeDeg * RAD_PER_DEG);
    this.#cosLatitude = Math.cos(site.latitudeDeg * RAD_PER_DEG);
    this.#sinLongitude = Math.sin(site.longitudeDeg * RAD_PER_DEG);
    this.#cosLongitude = Math.cos(site.longitudeDeg * RAD_PER_DEG);
  }

  look(target: Target, utcMs: number): Look {
    const local = this.#scratch;
    target.stateAt(utcMs, local);
    if (!target.local) this.toLocal(local);
    const elevationDeg = Math.atan2(local.z, Math.sqrt(local.x * local.x + local.y * local.y)) * DEG_PER_RAD;
    return {
      azimuthDeg: wrap360(Math.atan2(local.x, local.y) * DEG_PER_RAD),
      elevationDeg: this.seenDeg(elevationDeg),
      rangeKm: target.local ? null : local.lengthKm(),
      rangeRateKmS: target.local ? null : local.radialKmS(),
    };
  }

  /** @internal Turns an Earth-fixed state into east (x), north (y) and up (z) from the site, in place. */
  toLocal(state: StateVector): void {
    const x = state.x - this.position.x;
    const y = state.y - this.position.y;
    const z = state.z - this.position.z;
    const outward = this.#cosLongitude * x + this.#sinLongitude * y;
    const outwardRate = this.#cosLongitude * state.vx + this.#sinLongitude * state.vy;
    state.set(
      this.#cosLongitude * y - this.#sinLongitude * x,
      this.#cosLatitude * z - this.#sinLatitude * outward,
      this.#cosLatitude * outward + this.#sinLatitude * z,
      this.#cosLongitude * state.vy - this.#sinLongitude * state.vx,
      this.#cosLatitude * state.vz - this.#sinLatitude * outwardRate,
      this.#cosLatitude * outwardRate + this.#sinLatitude * state.vz,
    );
  }

  /** @internal The elevation at which this observer sees a geometric one. */
  seenDeg(geometricDeg: number): number {
    return this.refraction ? apparentElevationDeg(geometricDeg, this.site.altitudeM) : geometricDeg;
  }

  /** @internal The sine of the geometric elevation that this observer sees at `seenDeg`. */
  geometricSine(seenDeg: number): number {
    return Math.sin((this.refraction ? geometricElevationDeg(seenDeg, this.site.altitudeM) : seenDeg) * RAD_PER_DEG);
  }
}
