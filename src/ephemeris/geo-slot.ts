// Reads a target query that names a geostationary slot by its longitude.
import { turnDeg } from '../geometry/angles.js';
import { InputError, quote } from '../support/errors.js';
import { round } from '../support/numbers.js';
import type { GeoSlot } from './records.js';

export function isGeoSlot(query: string): boolean {
  return /^\s*geo:/i.test(query);
}

/** `geo:9E`, `geo:30.5W`, or degrees east with a sign, as `geo:-30.5`. */
export function parseGeoSlot(query: string): GeoSlot {
  const [, sign, degrees, side] = /^geo: *([+-])?(\d+(?:[.,]\d+)?) *°? *([EW])?$/i.exec(query.trim()) ?? [];
  const magnitudeDeg = Number(degrees?.replace(',', '.'));
  if (!(magnitudeDeg <= 360) || (sign && side)) {
    throw new InputError(`${quote(query)} is not a geostationary slot; write its longitude, as geo:9E or geo:30.5W`);
  }
  const west = sign === '-' || side?.toUpperCase() === 'W';
  const longitudeDeg = round(turnDeg(0, west ? -magnitudeDeg : magnitudeDeg), 6);
  const label = `${Math.abs(longitudeDeg)}${longitudeDeg < 0 ? 'W' : 'E'}`;
  return { kind: 'slot', id: `geo:${label}`, name: `Geostationary slot ${label}`, longitudeDeg };
}
