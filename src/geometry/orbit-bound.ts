// A lower bound on the time until a coasting satellite can rise, which lets the pass search take long steps.
import { RAD_PER_DEG } from './angles.js';
import { EARTH_MU_KM3_S2, EARTH_RATE_RAD_S, type StateVector } from './earth.js';

/** Covers the tilt of the vertical from the radius, and the wobble of an orbit's plane. */
const MARGIN_RAD = 0.6 * RAD_PER_DEG;
/** Covers what oblateness and drag do to the orbit's size within the longest wait. */
const SIZE_MARGIN = 1.006;
/** Above the fastest precession of any orbit's plane, 10° a day. */
const PRECESSION_RAD_S = 2.5e-6;
const LONGEST_WAIT_S = 4 * 3600;
/** Further out, the Moon can change an orbit too fast for these margins. */
const MAX_APOGEE_KM = 50_000;

/**
 * To be seen, a satellite must be within a cone about the site, whose width follows from its apogee. It cannot get
 * there faster than it moves at perigee, nor before the Earth has turned the site near enough to the orbit's plane.
 */
export class OrbitBound {
  readonly #maskRad: number;
  readonly #siteKm: number;
  readonly #siteRateRadS: number;

  constructor(
    private readonly site: StateVector,
    sinMask: number,
  ) {
    this.#maskRad = Math.asin(sinMask);
    this.#siteKm = site.lengthKm();
    this.#siteRateRadS = (EARTH_RATE_RAD_S * Math.hypot(site.x, site.y)) / this.#siteKm;
  }

  /** For how long a satellite in this Earth-fixed state cannot rise. Zero or less where there is no bound. */
  waitS({ x, y, z, vx, vy, vz }: StateVector): number {
    const { site } = this;
    // u is the inertial velocity, and h the specific angular momentum.
    const ux = vx - EARTH_RATE_RAD_S * y;
    const uy = vy + EARTH_RATE_RAD_S * x;
    const hx = y * vz - z * uy;
    const hy = z * ux - x * vz;
    const hz = x * uy - y * ux;
    const h = Math.sqrt(hx * hx + hy * hy + hz * hz);
    const radiusKm = Math.sqrt(x * x + y * y + z * z);
    const axisKm = 1 / (2 / radiusKm - (ux * ux + uy * uy + vz * vz) / EARTH_MU_KM3_S2);
    const eccentricity = Math.sqrt(Math.max(0, 1 - (h * h) / (EARTH_MU_KM3_S2 * axisKm)));
    const apogeeKm = axisKm * (1 + eccentricity) * SIZE_MARGIN;
    if (!(apogeeKm > this.#siteKm && apogeeKm < MAX_APOGEE_KM)) return 0;
    const perigeeKm = (axisKm * (1 - eccentricity)) / SIZE_MARGIN;

    const coneRad = Math.acos((this.#siteKm * Math.cos(this.#maskRad)) / apogeeKm) - this.#maskRad + MARGIN_RAD;
    const awayRad = Math.acos((x * site.x + y * site.y + z * site.z) / (radiusKm * this.#siteKm));
    const offPlaneRad = Math.asin(Math.abs(hx * site.x + hy * site.y + hz * site.z) / (h * this.#siteKm));
    const alongS = (awayRad - coneRad) / (h / (perigeeKm * perigeeKm) + this.#siteRateRadS);
    const acrossS = (offPlaneRad - coneRad) / (this.#siteRateRadS + PRECESSION_RAD_S);
    return Math.min(LONGEST_WAIT_S, Math.max(alongS, acrossS)) || 0;
  }
}
