// The objects read from ephemeris files, and how a query finds one: by number, name, designator or pattern.
import type { Target } from '../geometry/target.js';
import type { Interval } from '../geometry/time.js';
import { InputError, quote } from '../support/errors.js';
import { nearest } from '../support/suggest.js';
import { plainText, printable } from '../support/text.js';
import { isGeoSlot, parseGeoSlot } from './geo-slot.js';
import { isGroundPoint, parseGroundPoint } from './ground.js';
import { catalogueId, designatorOf } from './identifiers.js';
import type { BadRecord, Ephemeris, FileRecord, Reading } from './records.js';
import { createTarget } from './targets.js';

const MAX_LISTED = 6;

/** Where an object has several ephemerides, the nearest in time is used. */
export class Catalogue {
  readonly #setsById = new Map<string, FileRecord[]>();
  readonly #bad: BadRecord[];

  /** @internal */
  constructor(readings: readonly Reading[]) {
    this.#bad = readings.flatMap((reading) => reading.bad);
    for (const record of readings.flatMap((reading) => reading.records)) {
      const sets = this.#setsById.get(record.id);
      if (sets) sets.push(record);
      else this.#setsById.set(record.id, [record]);
    }
  }

  /** The number of objects. */
  get size(): number {
    return this.#setsById.size;
  }

  /** One message for each record that was skipped, naming its file, its place and the cause. */
  get problems(): string[] {
    return this.#bad.map((record) => record.message);
  }

  /** Finds by catalogue number, name, international designator or `geo:` slot; without a query, the only object. */
  target(query: string | undefined, utcMs: number): Target {
    return createTarget(this.find(query, utcMs));
  }

  /** Every object in turn. */
  *targets(utcMs: number): Generator<Target> {
    for (const sets of this.#setsById.values()) yield createTarget(nearestSet(sets, utcMs));
  }

  /** @internal */
  find(query: string | undefined, utcMs: number): Ephemeris {
    if (query === undefined) return nearestSet(this.#only(), utcMs);
    const wanted = printable(plainText(query));
    if (isGroundPoint(wanted)) return parseGroundPoint(wanted);
    if (isGeoSlot(wanted)) return parseGeoSlot(wanted);
    return nearestSet(this.#setsById.get(catalogueId(wanted) ?? wanted) ?? this.#named(wanted), utcMs);
  }

  /** @internal A group: every object whose name fits a pattern with `*`, or else the one that `find` gives. */
  select(query: string, utcMs: number): Ephemeris[] {
    if (!query.includes('*')) return [this.find(query, utcMs)];
    const parts = printable(query).toUpperCase().split('*');
    const found = [...this.#setsById.values()].filter((sets) => fitsPattern(sets.at(-1)!.name.toUpperCase(), parts));
    if (found.length === 0) throw unknownTarget(`no name in the ephemeris fits ${quote(query)}`);
    return found.map((sets) => nearestSet(sets, utcMs));
  }

  /** The only object. Objects whose records were skipped count too, so that a damaged file cannot change the target. */
  #only(): FileRecord[] {
    const [first] = this.#setsById.values();
    const others = this.#bad.filter((record) => record.id !== first?.[0]?.id).length;
    if (first && this.size + others === 1) return first;
    throw unknownTarget(`the ephemeris holds ${this.size + others} objects`, 'name the target');
  }

  #named(query: string): FileRecord[] {
    const name = query.toUpperCase();
    const id = catalogueId(query);
    const designator = designatorOf(query);
    const objects = [...this.#setsById.values()];
    const matching = (test: (set: FileRecord) => boolean): FileRecord[][] => objects.filter((sets) => sets.some(test));

    let found = matching((set) => set.name.toUpperCase() === name || (!!designator && set.designator === designator));
    if (found.length === 0) {
      const bad = this.#bad.find((record) => (id && record.id === id) || record.name?.toUpperCase() === name);
      if (bad) throw unknownTarget(bad.message);
      // "ISS (ZARYA)" also answers to either of its halves.
      found = matching((set) => /^(.+?) ?[([](.+)[)\]]$/.exec(set.name.toUpperCase())?.includes(name) ?? false);
    }
    if (found.length === 1) return found[0]!;
    if (found.length > 1) {
      throw unknownTarget(`${quote(query)} is ambiguous`, `give the number of one of these: ${list(found)}`);
    }
    if (this.size === 0) throw unknownTarget(`no target ${quote(query)}: no ephemeris is loaded`);
    let near = id || !name ? [] : matching((set) => set.name.toUpperCase().includes(name));
    if (!id && near.length === 0) {
      const nearName = nearest(
        name,
        objects.map((sets) => sets[0]!.name),
      );
      near = matching((set) => set.name === nearName);
    }
    const hint = near.length > 0 ? `did you mean ${list(near)}?` : 'give a catalogue number, name or designator in it';
    throw unknownTarget(`no target ${quote(query)} in the ephemeris`, hint);
  }
}

function unknownTarget(problem: string, remedy?: string): InputError {
  return new InputError(problem, { code: 'UNKNOWN_TARGET', remedy });
}

/** The record nearest in time. Of two equally near, it is the one read later. */
function nearestSet(sets: FileRecord[], utcMs: number): FileRecord {
  const distanceMs = (set: FileRecord): number => {
    if (set.kind === 'elements') return Math.abs(set.epochMs - utcMs);
    const spans: Interval[] = set.kind === 'states' ? set.arcs : set.runs;
    // A span that has ended cannot be tracked from, however recently it ended.
    const ahead = spans.filter((span) => span.toMs >= utcMs);
    return ahead.reduce((least, span) => Math.min(least, Math.max(0, span.fromMs - utcMs)), Infinity);
  };
  return sets.reduce((best, set) => (distanceMs(set) <= distanceMs(best) ? set : best));
}

/** The pattern comes split at its stars. */
function fitsPattern(name: string, [first = '', ...parts]: string[]): boolean {
  const last = parts.pop() ?? '';
  if (!name.startsWith(first)) return false;
  let at = first.length;
  for (const part of parts) {
    const foundAt = name.indexOf(part, at);
    if (foundAt < 0) return false;
    at = foundAt + part.length;
  }
  return name.endsWith(last) && at <= name.length - last.length;
}

function list(objects: FileRecord[][]): string {
  const shown = objects.slice(0, MAX_LISTED).map((sets) => `${sets[0]!.id} ${sets[0]!.name}`);
  return shown.join(', ') + (objects.length > MAX_LISTED ? ` and ${objects.length - MAX_LISTED} more` : '');
}
