import { readIsoTime } from '../geometry/time.js';
import { InputError, quote } from '../support/errors.js';
import { parseDecimal } from '../support/numbers.js';
import { printable } from '../support/text.js';
import { catalogueId, designatorOf } from './identifiers.js';
import { checkElements, checkEphemerisType, collect, type ElementSet, type Reading } from './records.js';

/** One orbit mean-elements message in any of its encodings: keys in upper case, values trimmed, blanks left out. */
export type OmmFields = ReadonlyMap<string, string>;

/** Where these keys are given, SGP4 is right only for these values. */
const REQUIRED_CONTEXT = [
  ['CENTER_NAME', /^EARTH$/i, 'EARTH'],
  ['REF_FRAME', /^TEME( OF DATE)?$/i, 'TEME'],
  ['TIME_SYSTEM', /^UTC$/i, 'UTC'],
  ['MEAN_ELEMENT_THEORY', /^(SGP4?|SDP4|SGP\/SGP4|SGP4\/SDP4|TLE)$/i, 'SGP4'],
] as const;

/** Adds one message to the reading; `where` gives the file and the place in it. */
export function collectOmm(reading: Reading, fields: OmmFields, where: () => string): void {
  const name = printable(fields.get('OBJECT_NAME') ?? '') || undefined;
  collect(
    reading,
    () => elementsOf(fields, name),
    (cause) => ({ message: `${where()}: ${cause}`, id: catalogueId(fields.get('NORAD_CAT_ID') ?? ''), name }),
  );
}

function elementsOf(fields: OmmFields, name: string | undefined): ElementSet {
  const read = <T>(key: string, what: string, parse: (text: string) => T | undefined): T => {
    const text = fields.get(key);
    if (text === undefined) throw new InputError(`${key} is missing`);
    const value = parse(text);
    if (value === undefined || Number.isNaN(value)) throw new InputError(`${key} is ${quote(text)}, not ${what}`);
    return value;
  };
  const number = (key: string): number => read(key, 'a number', parseDecimal);

  for (const [key, form, wanted] of REQUIRED_CONTEXT) {
    if (fields.has(key)) read(key, wanted, (text) => form.test(text) || undefined);
  }
  checkEphemerisType(fields.get('EPHEMERIS_TYPE') ?? '');
  const epochMs = read('EPOCH', 'an ISO 8601 time', readIsoTime);
  const designator = designatorOf(fields.get('OBJECT_ID') ?? '');
  const id = fields.has('NORAD_CAT_ID')
    ? read('NORAD_CAT_ID', 'a catalogue number', catalogueId)
    : (designator ?? name);
  if (id === undefined) throw new InputError('NORAD_CAT_ID, OBJECT_ID and OBJECT_NAME are all missing');
  return checkElements({
    kind: 'elements',
    id,
    name: name ?? id,
    designator,
    epochMs,
    meanMotionRevDay: number('MEAN_MOTION'),
    eccentricity: number('ECCENTRICITY'),
    inclinationDeg: number('INCLINATION'),
    ascendingNodeDeg: number('RA_OF_ASC_NODE'),
    argumentOfPerigeeDeg: number('ARG_OF_PERICENTER'),
    meanAnomalyDeg: number('MEAN_ANOMALY'),
    dragTerm: number('BSTAR'),
  });
}
