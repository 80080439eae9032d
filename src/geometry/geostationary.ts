// A geostationary slot as a target: a point that stands still over the equator.
import { RAD_PER_DEG } from './angles.js';
import type { Target } from './target.js';

export const GEOSTATIONARY_RADIUS_KM = 42164.17;

export function geostationaryTarget(longitudeDeg: number, { id, name } = { id: 'slot', name: 'slot' }): Target {
  const xKm = GEOSTATIONARY_RADIUS_KM * Math.cos(longitudeDeg * RAD_PER_DEG);
  const yKm = GEOSTATIONARY_RADIUS_KM * Math.sin(longitudeDeg * RAD_PER_DEG);
  return {
    id,
    name,
    maxSpeedKmS: 0,
    maxAccelerationKmS2: 0,
    stateAt(_utcMs, out) {
      out.set(xKm, yKm, 0);
    },
  };
}
