// Which object an ephemeris is of and which sources it is made from, in a form that is cheap to pass between threads.
import type { Ephemeris, Identity } from './records.js';

export interface Origins extends Identity {
  /** The files, addresses and sent names. Empty for what needs no file, such as a slot. */
  sources: string[];
}

/** A blend counts as its newer ephemeris, since the gate judges by that. */
export function originsOf(ephemeris: Ephemeris): Origins {
  if (ephemeris.kind === 'blend') return originsOf(ephemeris.to);
  if (ephemeris.kind === 'delayed') return originsOf(ephemeris.of);
  const { id, name, designator } = ephemeris;
  const records = ephemeris.kind === 'timeline' ? ephemeris.pieces.map(({ record }) => record) : [ephemeris];
  const sources = records.flatMap((record) => ('source' in record && record.source) || []);
  return { id, name, designator, sources: [...new Set(sources)] };
}
