// Compares two versions of the schedule's entries, and picks out those that matter to some span of time.
import { isDeepStrictEqual } from 'node:util';
import { type Booking, type Entries, entriesByName, type Rule, type Skip, spanOf } from '../../contract/entries.js';
import type { StationSetup } from '../../core/setup.js';
import { type Interval, MS_PER_HOUR, overlapMs } from '../../geometry/time.js';
import type { Programme } from '../../planning/schedule/contact-plan.js';

/** A plan begins after the announced handovers, and so may reach this much further than `schedule.hours`. */
const BEYOND_PLAN_MS = 600_000;

type Visit = Interval & { entry: string; targetId: string };

export interface Changes {
  /** Whether a contact that was planned before has been skipped, or its entry cancelled or changed. */
  affects: (contact: Visit) => boolean;
  /** Nothing has changed for the time before this. */
  fromMs: number;
}

export function changesBetween(before: Programme, after: Programme): Changes {
  if (before.kind !== 'schedule' || after.kind !== 'schedule') return { affects: () => true, fromMs: -Infinity };
  const changed = [...missingFrom(after, before), ...missingFrom(before, after)];
  const names = new Set(changed.map(({ name }) => name));
  const skips = (of: Entries, other: Entries): Skip[] => of.skips?.filter((skip) => !other.skips?.includes(skip)) ?? [];
  const newSkips = skips(after, before);
  const startsMs = [...changed, ...newSkips, ...skips(before, after)].map((one) =>
    'from' in one ? spanOf(one).fromMs : -Infinity,
  );
  return {
    affects: (contact) => names.has(contact.entry) || isSkipped(contact, newSkips),
    // An edit that changes nothing is the way to ask for a new plan.
    fromMs: startsMs.length > 0 ? Math.min(...startsMs) : -Infinity,
  };
}

/** Whether an edit lies so far ahead that it leaves the plan of the next hours as it is. */
export function isBeyondPlan({ fromMs }: Changes, { schedule }: StationSetup, nowMs: number): boolean {
  return fromMs > nowMs + schedule.hours * MS_PER_HOUR + BEYOND_PLAN_MS;
}

/** The entries of `some` that `entries` does not have in the same form. */
function missingFrom(entries: Entries, some: Entries): (Rule | Booking)[] {
  const byName = entriesByName(entries);
  return [...some.rules, ...some.bookings].filter((entry) => !isDeepStrictEqual(entry, byName.get(entry.name)));
}

export function isSkipped(contact: Visit, skips: readonly Skip[] = []): boolean {
  const { entry, targetId } = contact;
  return skips.some(
    (skip) => skip.entry === entry && skip.targetId === targetId && overlapMs(spanOf(skip), contact) > 0,
  );
}

/** Leaves out the bookings and skips that lie outside a span, so that they need not be copied to the planner's thread. */
export function entriesIn({ rules, bookings, skips = [] }: Entries, span: Interval): Entries {
  const isInSpan = (one: Booking | Skip): boolean => overlapMs(spanOf(one), span) > 0;
  return { rules, bookings: bookings.filter(isInSpan), skips: skips.filter(isInSpan) };
}
