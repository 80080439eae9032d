// Writes a target's path as an OEM, in KVN or XML, or as a table of directions.
import { StateVector } from '../../src/geometry/earth.js';
import { observer } from './sky.js';

const iso = (utcMs) => new Date(utcMs).toISOString().slice(0, -1);

export const timesMs = (fromMs, toMs, stepS) =>
  Array.from({ length: Math.floor((toMs - fromMs) / stepS / 1000) + 1 }, (_, index) => fromMs + index * stepS * 1000);

/** One OEM segment of an SGP4 target, in TEME or ITRF. `aheadS` is how far its time system runs ahead of UTC. */
export function oemSegment(target, times, { aheadS = 0, ...keys } = {}) {
  const state = new StateVector();
  const metadata = {
    OBJECT_NAME: 'MADE-UP',
    OBJECT_ID: '2026-901A',
    CENTER_NAME: 'EARTH',
    REF_FRAME: 'TEME',
    TIME_SYSTEM: 'UTC',
    START_TIME: iso(times[0] + aheadS * 1000),
    STOP_TIME: iso(times.at(-1) + aheadS * 1000),
    ...keys,
  };
  const rows = times.map((utcMs) => {
    if (metadata.REF_FRAME === 'TEME') target.temeStateAt(utcMs, state);
    else target.stateAt(utcMs, state);
    return [iso(utcMs + aheadS * 1000), ...Object.values(state).map((value) => value.toFixed(7))];
  });
  return { metadata, rows };
}

export function oemKvn(...segments) {
  const lines = segments.flatMap(({ metadata, rows }) => [
    'META_START',
    ...Object.entries(metadata).map(([key, value]) => `${key} = ${value}`),
    'META_STOP',
    ...rows.map((row) => row.join(' ')),
  ]);
  return `CCSDS_OEM_VERS = 2.0\n${lines.join('\n')}\n`;
}

export function oemXml(...segments) {
  const tags = (entries) => entries.map(([key, value]) => `<${key}>${value}</${key}>`).join('');
  const names = ['EPOCH', 'X', 'Y', 'Z', 'X_DOT', 'Y_DOT', 'Z_DOT'];
  const body = segments.map(({ metadata, rows }) => {
    const states = rows.map(
      (row) => `<stateVector>${tags(row.map((value, index) => [names[index], value]))}</stateVector>`,
    );
    return `<segment><metadata>${tags(Object.entries(metadata))}</metadata><data>\n${states.join('\n')}\n</data></segment>`;
  });
  return `<oem><body>${body.join('\n')}</body></oem>\n`;
}

export function directionTable(target, times) {
  const rows = times.map((utcMs) => {
    const { azimuthDeg, elevationDeg } = observer.look(target, utcMs);
    return `${iso(utcMs)},${azimuthDeg.toFixed(4)},${elevationDeg.toFixed(4)}\n`;
  });
  return `time,azimuth,elevation\n${rows.join('')}`;
}
