// The Earth's shape and rotation (WGS84), and the state vector that every ephemeris writes into.
import { RAD_PER_DEG } from './angles.js';
import { MS_PER_DAY } from './time.js';

export const EARTH_RADIUS_KM = 6378.137;
const FLATTENING = 1 / 298.257223563;
export const EARTH_MU_KM3_S2 = 398600.4418;
export const EARTH_RATE_RAD_S = 7.2921158553e-5;

export const J2000_MS = Date.UTC(2000, 0, 1, 12);

/** Position in km and velocity in km/s. Hot loops reuse one instead of allocating. */
export class StateVector {
  x = NaN;
  y = NaN;
  z = NaN;
  vx = NaN;
  vy = NaN;
  vz = NaN;

  set(x: number, y: number, z: number, vx = 0, vy = 0, vz = 0): this {
    this.x = x;
    this.y = y;
    this.z = z;
    this.vx = vx;
    this.vy = vy;
    this.vz = vz;
    return this;
  }

  lengthKm(): number {
    return Math.sqrt(this.x * this.x + this.y * this.y + this.z * this.z);
  }

  /** The rate of change of the length. */
  radialKmS(): number {
    return (this.x * this.vx + this.y * this.vy + this.z * this.vz) / this.lengthKm();
  }
}

/** A place on the WGS84 ellipsoid. */
export interface Site {
  latitudeDeg: number;
  longitudeDeg: number;
  altitudeM: number;
}

export function sitePosition({ latitudeDeg, longitudeDeg, altitudeM }: Site): StateVector {
  const latitudeRad = latitudeDeg * RAD_PER_DEG;
  const longitudeRad = longitudeDeg * RAD_PER_DEG;
  const eccentricity2 = FLATTENING * (2 - FLATTENING);
  const normalKm = EARTH_RADIUS_KM / Math.sqrt(1 - eccentricity2 * Math.sin(latitudeRad) ** 2);
  const fromAxisKm = (normalKm + altitudeM / 1000) * Math.cos(latitudeRad);
  const zKm = (normalKm * (1 - eccentricity2) + altitudeM / 1000) * Math.sin(latitudeRad);
  return new StateVector().set(fromAxisKm * Math.cos(longitudeRad), fromAxisKm * Math.sin(longitudeRad), zKm);
}

/** Greenwich mean sidereal angle (IAU 1982), taking UT1 as UTC: that puts it at most 0.004° off. */
export function siderealAngleRad(utcMs: number): number {
  const days = (utcMs - J2000_MS) / MS_PER_DAY;
  const centuries = days / 36525;
  const seconds = 67310.54841 + centuries * (8640184.812866 + centuries * (0.093104 - 6.2e-6 * centuries));
  const turns = days + seconds / 86400;
  return (turns - Math.floor(turns)) * 2 * Math.PI;
}

/** Turns a state in SGP4's frame, TEME, into the Earth-fixed frame, in place. Polar motion is ignored. */
export function temeToEarthFixed(state: StateVector, utcMs: number): void {
  const angleRad = siderealAngleRad(utcMs);
  const cos = Math.cos(angleRad);
  const sin = Math.sin(angleRad);
  const x = cos * state.x + sin * state.y;
  const y = cos * state.y - sin * state.x;
  const vx = cos * state.vx + sin * state.vy + EARTH_RATE_RAD_S * y;
  const vy = cos * state.vy - sin * state.vx - EARTH_RATE_RAD_S * x;
  state.set(x, y, state.z, vx, vy, state.vz);
}
