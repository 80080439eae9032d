// Atmospheric refraction of radio waves: from geometric elevation to apparent, and back.
import { bisect, clamp } from '../support/numbers.js';

const LOWEST_VISIBLE_DEG = -1;

/**
 * Elevation as a radio ray arrives, by the reference atmosphere of ITU-R P.834, which holds for sites up to 3 km.
 * Below the radio horizon the correction is held constant, so that the function stays continuous and rising.
 */
export function apparentElevationDeg(geometricDeg: number, altitudeM: number): number {
  const e = Math.max(geometricDeg, LOWEST_VISIBLE_DEG);
  const km = clamp(altitudeM / 1000, 0, 3);
  const divisor =
    1.728 +
    e * (0.5411 + 0.03723 * e) +
    km * (0.1815 + e * (0.06272 + 0.0138 * e)) +
    km * km * (0.01727 + 0.008288 * e);
  return Math.min(90, geometricDeg + 1 / divisor);
}

export function geometricElevationDeg(apparentDeg: number, altitudeM: number): number {
  return bisect((deg) => apparentElevationDeg(deg, altitudeM) >= apparentDeg, apparentDeg, apparentDeg - 1, 1e-9);
}
