import { kvnLines } from './kvn.js';
import { collectOmm } from './omm.js';
import type { Reading } from './records.js';

/** One message, or many end to end. */
export function readOmmKvn(text: string, source: string): Reading {
  const reading: Reading = { records: [], bad: [] };
  let fields = new Map<string, string>();
  let lineOf = new Map<string, number>();
  const finish = (): void => {
    const [firstLine] = lineOf.values();
    if (firstLine) collectOmm(reading, fields, (key = '') => `${source}, line ${lineOf.get(key) ?? firstLine}`);
    [fields, lineOf] = [new Map<string, string>(), new Map<string, number>()];
  };
  for (const { number, key, value = '' } of kvnLines(text)) {
    if (!key) continue;
    if (key === 'CCSDS_OMM_VERS' || lineOf.has(key)) finish();
    lineOf.set(key, number);
    // Numbers may carry their unit in brackets; so may a name, as in "STARLINK-11072 [DTC]".
    const bare = key === 'OBJECT_NAME' ? value : value.replace(/\[[^[\]]*\]$/, '').trim();
    if (bare) fields.set(key, bare);
  }
  finish();
  return reading;
}
