// Turns rules, bookings and constellations into the optimiser's tasks: it finds their targets and works out their windows.
import { type Entries, type Skip, spanOf, type Terms } from '../../contract/entries.js';
import type { Catalogue } from '../../ephemeris/catalogue.js';
import { parseFeed } from '../../ephemeris/ground.js';
import { type Interval, MS_PER_DAY, overlapMs } from '../../geometry/time.js';
import { InputError } from '../../support/errors.js';
import { type PlanRules, withProfile } from '../rules.js';
import type { Objective, PlanSpan } from './contacts.js';
import type { ScheduleProblem, TargetData, Task } from './opportunities.js';
import { windowsOf } from './windows.js';

const DEFAULTS = { priority: 1, maskDeg: 0, minUsableS: 0 };

/** Every target that a query names. It throws if there is none. */
export function selectTargets(catalogue: Catalogue, query: string, utcMs: number): TargetData[] {
  const feed = parseFeed(query);
  return feed ? [feed] : catalogue.select(query, utcMs);
}

export class TaskMaker {
  /** Why some entries have fewer targets than they name, or none. */
  readonly problems: ScheduleProblem[] = [];
  /** Entries that name the same targets share one list of them, so that hundreds of entries cost no more than one. */
  readonly #found = new Map<string, { targets: TargetData[]; failures: [query: string, error: InputError][] }>();

  constructor(
    private readonly catalogue: Catalogue,
    private readonly rules: PlanRules,
    private readonly span: PlanSpan,
  ) {}

  /** A constellation's contacts always get their transmit time, because an operator may ask to transmit at any moment. */
  ofConstellation(queries: string[], objective: Objective | undefined): Task {
    const { rules, span } = this;
    return {
      ...DEFAULTS,
      kind: 'constellation',
      name: 'constellation',
      targets: this.#targetsOf('constellation', queries),
      windows: [span],
      transmit: true,
      rules,
      weighsRain: objective === 'availability',
      weighsMuting: span.isTransmitRequested === true && rules.offAxis !== undefined,
    };
  }

  ofEntries({ rules, bookings, skips = [] }: Entries): Task[] {
    const { span } = this;
    const skipsByEntry = skipsByEntryOf(skips);
    const commonOf = (entry: Terms & { name: string; transmit: boolean }, queries: string[]) => {
      const profiled = this.#rulesOf(entry);
      const targets = profiled ? this.#targetsOf(entry.name, queries) : [];
      return {
        targets,
        rules: profiled ?? this.rules,
        skips: skipsByEntry.get(entry.name),
        weighsMuting: entry.transmit,
      };
    };
    const ofRules = rules.map((rule): Task => ({
      ...rule,
      ...commonOf(rule, rule.targets),
      kind: 'rule',
      windows: windowsOf(rule, span),
    }));
    const ofBookings = bookings
      .filter((booking) => overlapMs(spanOf(booking), span) > 0)
      .map((booking): Task => ({
        ...DEFAULTS,
        ...booking,
        ...commonOf(booking, [booking.target]),
        kind: 'booking',
        windows: [spanOf(booking)],
      }));
    return [...ofRules, ...ofBookings];
  }

  /** Those of the targets found that have these ids. */
  targetsWith(ids: ReadonlySet<string>): Map<string, TargetData> {
    const wanted = [...this.#found.values()].flatMap(({ targets }) => targets.filter(({ id }) => ids.has(id)));
    return new Map(wanted.map((data) => [data.id, data]));
  }

  /** An entry whose profile has left the station file is not planned at all, since its carriers are not known. */
  #rulesOf({ name, profile }: Terms & { name: string }): PlanRules | undefined {
    try {
      return withProfile(this.rules, profile);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.problems.push({ key: `${name} profile`, message: `${name}: ${error.message}` });
      return undefined;
    }
  }

  #targetsOf(entry: string, queries: string[]): TargetData[] {
    const key = JSON.stringify(queries).toUpperCase();
    const found = this.#found.get(key) ?? this.#find(queries);
    this.#found.set(key, found);
    for (const [query, { code, message }] of found.failures)
      this.problems.push({ key: `${entry} ${query} ${code}`, message: `${entry}: ${message}` });
    return found.targets;
  }

  #find(queries: string[]) {
    const { catalogue, rules, span } = this;
    const failures: [string, InputError][] = [];
    const named = queries.flatMap((query) => {
      try {
        return selectTargets(catalogue, query, span.fromMs);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        failures.push([query, error]);
        return [];
      }
    });
    // Two queries may find the same object.
    const distinct = queries.length > 1 ? [...new Map(named.map((data) => [data.id, data])).values()] : named;
    return { targets: preferFresh(distinct, rules, span.fromMs), failures };
  }
}

function skipsByEntryOf(skips: readonly Skip[]): Map<string, Map<string, Interval[]>> {
  const byEntry = new Map<string, Map<string, Interval[]>>();
  for (const skip of skips) {
    const byTarget = byEntry.get(skip.entry) ?? new Map<string, Interval[]>();
    byTarget.set(skip.targetId, [...(byTarget.get(skip.targetId) ?? []), spanOf(skip)]);
    byEntry.set(skip.entry, byTarget);
  }
  return byEntry;
}

/** Elements too old to transmit by are passed over, unless the group has no others. */
function preferFresh(group: TargetData[], { maxAgeDays }: PlanRules, utcMs: number): TargetData[] {
  const fresh = group.filter(
    (data) => Math.abs(utcMs - (epochInForce(data, utcMs) ?? utcMs)) <= maxAgeDays * MS_PER_DAY,
  );
  return fresh.length > 0 ? fresh : group;
}

function epochInForce(data: TargetData, utcMs: number): number | undefined {
  const record = data.kind === 'timeline' ? data.pieces.find(({ toMs }) => toMs > utcMs)?.record : data;
  return record?.kind === 'elements' ? record.epochMs : undefined;
}
