// What the readers produce: ephemerides as plain data, and a report for each record that could not be read.
import type { Site } from '../geometry/earth.js';
import type { Interval } from '../geometry/time.js';
import { InputError } from '../support/errors.js';
import { printable } from '../support/text.js';

// These limits are far above the size of a full catalogue, which has about 30,000 objects.
export const MAX_RECORDS = 500_000;
export const MAX_NESTING = 32;
/** A year of segments, at one an hour. */
export const MAX_SEGMENTS = 10_000;
const MAX_BAD_RECORDS = 10_000;

export interface Identity {
  id: string;
  name: string;
  /** The international designator, as 1998-067A. */
  designator?: string;
  /** Another word that its file gives for it, such as a nickname or a temporary number. */
  alias?: string;
}

/** SGP4 mean elements, from a TLE or an OMM. */
export interface ElementSet extends Identity {
  kind: 'elements';
  source?: string;
  epochMs: number;
  meanMotionRevDay: number;
  eccentricity: number;
  inclinationDeg: number;
  ascendingNodeDeg: number;
  argumentOfPerigeeDeg: number;
  meanAnomalyDeg: number;
  /** B*, in inverse Earth radii. */
  dragTerm: number;
}

export interface GeoSlot extends Identity {
  kind: 'slot';
  longitudeDeg: number;
}

export interface GroundPoint extends Identity {
  kind: 'ground';
  site: Site;
}

export interface SolarBody extends Identity {
  kind: 'body';
  id: 'sun' | 'moon';
}

/** States with no gap or manoeuvre between them, in TEME: x, y, z and their rates. The interval is the usable part. */
export interface Arc extends Interval {
  timesMs: Float64Array;
  states: Float64Array;
}

/** Tabulated states, as from an OEM. */
export interface StateEphemeris extends Identity {
  kind: 'states';
  source: string;
  /** When its file says that it was made. */
  createdMs?: number;
  arcs: Arc[];
}

/** Rows with no gap between them. Azimuth is unwrapped. */
export interface DirectionRun extends Interval {
  timesMs: Float64Array;
  azimuthDeg: Float64Array;
  elevationDeg: Float64Array;
}

export interface DirectionTable extends Identity {
  kind: 'directions';
  source: string;
  /** Where its file says that the directions are seen from. */
  site?: Site;
  runs: DirectionRun[];
}

/** The change from one ephemeris to another, over its interval. */
export interface Blend extends Identity, Interval {
  kind: 'blend';
  from: Ephemeris;
  to: Ephemeris;
}

/** An object that runs this much later than its ephemeris says. */
export interface Delayed extends Identity {
  kind: 'delayed';
  of: Ephemeris;
  offsetS: number;
}

export type FileRecord = ElementSet | StateEphemeris | DirectionTable;

/** Which of an object's records is in force when. The pieces are in order, and may have gaps between them. */
export interface Timeline extends Identity {
  kind: 'timeline';
  pieces: (Interval & { record: FileRecord })[];
}

/** All that is needed to make a target, as plain data that can cross between threads. */
export type Ephemeris = FileRecord | Timeline | GeoSlot | GroundPoint | SolarBody | Blend | Delayed;

/** True if the ephemeris comes from the catalogue. A slot, a point on the ground, the Sun and the Moon need no file. */
export function isCatalogued(ephemeris: Ephemeris): boolean {
  const { kind } = undelayed(ephemeris);
  return kind !== 'slot' && kind !== 'ground' && kind !== 'body';
}

export const undelayed = (ephemeris: Ephemeris): Ephemeris => (ephemeris.kind === 'delayed' ? ephemeris.of : ephemeris);

/** A record that could not be read, with its object's id and name where those were legible. */
export interface BadRecord {
  message: string;
  id?: string;
  name?: string;
}

export interface Reading {
  records: FileRecord[];
  bad: BadRecord[];
  /** Messages about records that were read, but perhaps not as their author meant. */
  cautions?: string[];
}

function checkRange(label: string, value: number, low: number, high: number): void {
  if (!(value >= low && value <= high))
    throw new InputError(`the ${label} must be from ${low} to ${high}, not ${value}`);
}

export function checkElements(elements: ElementSet): ElementSet {
  checkRange('mean motion', elements.meanMotionRevDay, 1e-6, 20);
  checkRange('eccentricity', elements.eccentricity, 0, 0.9999999);
  checkRange('inclination', elements.inclinationDeg, 0, 180);
  checkRange('ascending node', elements.ascendingNodeDeg, -360, 360);
  checkRange('argument of perigee', elements.argumentOfPerigeeDeg, -360, 360);
  checkRange('mean anomaly', elements.meanAnomalyDeg, -360, 360);
  return elements;
}

const OTHER_THEORIES: Record<number, string> = { 4: 'SGP4-XP', 5: 'SDP8', 6: 'special perturbations' };

/** Elements of the other types look like any others, but SGP4 misplaces them by many kilometres. */
export function checkEphemerisType(text: string): void {
  if (text === '0') return;
  const type = Number(text.replace(',', '.'));
  if ([0, 1, 2, 3].includes(type) || /^S[GD]P4?$/i.test(text)) return;
  const theory = OTHER_THEORIES[type] ?? 'another propagator than SGP4';
  throw new InputError(
    `these elements are for ${theory} (ephemeris type ${printable(text).slice(0, 20)}); get SGP4 elements`,
  );
}

/** This is not an InputError, so that the handlers for single bad records do not catch it. */
export class TooManyBadRecords extends Error {}

export function addBad({ bad }: Reading, record: BadRecord): void {
  bad.push(record);
  if (bad.length > MAX_BAD_RECORDS) {
    throw new TooManyBadRecords(`${bad[0]?.message} (and over ${MAX_BAD_RECORDS} more bad records)`);
  }
}

/** Runs one record's reader, so that a bad record is reported and the others are still read. */
export function collect(reading: Reading, read: () => ElementSet, describe: (error: InputError) => BadRecord): void {
  try {
    reading.records.push(read());
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    addBad(reading, describe(error));
  }
}
