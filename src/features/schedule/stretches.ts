// Splits the time that bookings cover into stretches that can each be planned alone, in one short call of the planner.
import { type Booking, spanOf } from '../../contract/entries.js';
import { mergeSpans } from '../../ephemeris/spans.js';
import { type Interval, MS_PER_HOUR, MS_PER_MINUTE } from '../../geometry/time.js';

/** Contacts that are twice this far apart cannot affect each other, because no slew takes as long. */
const MARGIN_MS = 2 * MS_PER_MINUTE;
const LONGEST_MS = 6 * MS_PER_HOUR;

export interface Stretch extends Interval {
  /** The bookings that overlap the stretch, in the order in which they were given. */
  bookings: Booking[];
}

/** The stretches begin on whole minutes, and are cut at fixed hours of UTC, so that each stays the same as time passes. */
export function stretchesOf(bookings: readonly Booking[]): Stretch[] {
  const padded = bookings.map(spanOf).map(({ fromMs, toMs }) => ({
    fromMs: Math.floor(fromMs / MS_PER_MINUTE) * MS_PER_MINUTE - MARGIN_MS,
    toMs: Math.ceil(toMs / MS_PER_MINUTE) * MS_PER_MINUTE + MARGIN_MS,
  }));
  const stretches = mergeSpans(padded)
    .flatMap(piecesOf)
    .map((piece): Stretch => ({ ...piece, bookings: [] }));
  for (const booking of bookings) {
    const { fromMs, toMs } = spanOf(booking);
    for (let index = firstEndingAfter(stretches, fromMs); (stretches[index]?.fromMs ?? Infinity) < toMs; index++)
      stretches[index]!.bookings.push(booking);
  }
  return stretches.filter((stretch) => stretch.bookings.length > 0);
}

function piecesOf({ fromMs, toMs }: Interval): Interval[] {
  // A short stretch is not cut, so that most passes are planned whole.
  if (toMs - fromMs <= MS_PER_HOUR) return [{ fromMs, toMs }];
  const pieces: Interval[] = [];
  for (let startMs = fromMs; startMs < toMs; startMs = pieces.at(-1)!.toMs)
    pieces.push({ fromMs: startMs, toMs: Math.min(toMs, (Math.floor(startMs / LONGEST_MS) + 1) * LONGEST_MS) });
  return pieces;
}

function firstEndingAfter(stretches: readonly Interval[], utcMs: number): number {
  let low = 0;
  let high = stretches.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (stretches[middle]!.toMs <= utcMs) low = middle + 1;
    else high = middle;
  }
  return low;
}
