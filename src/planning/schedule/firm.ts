// Keeps every other candidate out of the time of the firm bookings, and out of the slews to and from them.
import { overlapMs } from '../../geometry/time.js';
import type { SampledOpportunity } from './opportunities.js';
import { type Gaps, SETTLE_MS, type Stay } from './stays.js';

/**
 * Returns the pieces of a candidate that lie between the firm stays, which are in order. The candidate is cut, and not
 * just marked as unusable there, because the optimiser would otherwise stay on its target throughout.
 */
export function besideFirmStays(
  candidate: SampledOpportunity,
  firm: readonly Stay[],
  gaps: Gaps,
): SampledOpportunity[] {
  const { originMs, stepS } = gaps.grid;
  const { first, usable } = candidate;
  const timeOf = (point: number): number => originMs + (first + point) * stepS * 1000;
  const pointOf = (utcMs: number): number => (utcMs - originMs) / 1000 / stepS - first;
  const at = (point: number): Stay => ({ candidate, fromMs: timeOf(point), toMs: timeOf(point) });
  const longestMs = gaps.turnMs(NaN, NaN) + SETTLE_MS;

  const pieces: SampledOpportunity[] = [];
  let from = 0;
  for (const stay of firm.filter((one) => overlapMs(one, candidate) > -longestMs)) {
    let to = Math.min(usable.length, Math.floor(pointOf(stay.fromMs)));
    while (to > from && timeOf(to) + gaps.betweenMs(at(to), stay) > stay.fromMs) to--;
    if (to > from) pieces.push(pieceOf(candidate, from, to));
    from = Math.max(from, Math.ceil(pointOf(stay.toMs)));
    while (from < usable.length && timeOf(from) - gaps.betweenMs(stay, at(from)) < stay.toMs) from++;
  }
  if (from === 0 && pieces.length === 0) return [candidate];
  return from < usable.length ? [...pieces, pieceOf(candidate, from, usable.length)] : pieces;
}

function pieceOf(candidate: SampledOpportunity, from: number, to: number): SampledOpportunity {
  const { first, azimuthDeg, usable, worth } = candidate;
  return {
    ...candidate,
    first: first + from,
    azimuthDeg: azimuthDeg.subarray(from, to + 1),
    usable: usable.subarray(from, to),
    worth: worth?.subarray(from, to),
  };
}
