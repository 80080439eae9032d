// A stay is a visit that the optimiser has chosen, in milliseconds. This file moves its ends off the optimiser's grid,
// to where the window opens, the target becomes usable, or the slew allows.
import { hasSameTerms } from '../../contract/entries.js';
import { turnDeg } from '../../geometry/angles.js';
import type { Interval } from '../../geometry/time.js';
import { bisect, clamp } from '../../support/numbers.js';
import { type AxisLimits, slewSeconds } from '../azimuth-trajectory.js';
import { barAt } from './bars.js';
import { type Grid, pathOf, type SampledOpportunity } from './opportunities.js';

export const EDGE_TOLERANCE_MS = 50;
/** A slew lasts about this much longer than its least time, since the mount must set off and settle. */
export const SETTLE_MS = 1000;

export interface Stay extends Interval {
  candidate: SampledOpportunity;
}

/** Says how long the mount needs between two stays, for the slew and for the modem to acquire. */
export class Gaps {
  constructor(
    private readonly axis: AxisLimits,
    private readonly reacquireS: number,
    readonly grid: Grid,
  ) {}

  /** An azimuth that is not known costs the longest slew. */
  turnMs(fromDeg: number, toDeg: number): number {
    const { travel } = this.axis;
    const sizeDeg = Math.abs(travel ? toDeg - fromDeg : turnDeg(fromDeg, toDeg));
    const longestDeg = travel ? travel.maxDeg - travel.minDeg : 180;
    return 1000 * (slewSeconds(Number.isNaN(sizeDeg) ? longestDeg : sizeDeg, this.axis) + this.reacquireS);
  }

  /** The mount needs no time to go on following the same target on the same terms. */
  betweenMs(before: Stay, after: Stay): number {
    const fromDeg = this.azimuthAt(before.candidate, before.toMs);
    const toDeg = this.azimuthAt(after.candidate, after.fromMs);
    const isSameAim =
      before.candidate.target.id === after.candidate.target.id &&
      hasSameTerms(before.candidate.task, after.candidate.task);
    const unwinds = this.axis.travel !== undefined && Math.abs(toDeg - fromDeg) > 180;
    if (isSameAim && !unwinds) return 0;
    // A booking is promised from its first moment, so the mount must have settled by then.
    return this.turnMs(fromDeg, toDeg) + (after.candidate.task.kind === 'booking' ? SETTLE_MS : 0);
  }

  azimuthAt({ azimuthDeg, first }: SampledOpportunity, utcMs: number): number {
    const point = Math.round((utcMs - this.grid.originMs) / 1000 / this.grid.stepS) - first;
    return azimuthDeg[clamp(point, 0, azimuthDeg.length - 1)]!;
  }
}

const rankOf = ({ candidate: { task } }: Stay): number => (task.firm ? Infinity : task.priority);

/**
 * Widens each stay by what the grid has cost it. A stay takes that time from a neighbour of lower priority if it must.
 * `earliestMs` gives when the mount can be on the first stay's target. The stays are in order, and are changed in place.
 */
export function withExactEnds(stays: Stay[], gaps: Gaps, earliestMs: (first: Stay) => number): Stay[] {
  const stepMs = gaps.grid.stepS * 1000;
  const yieldsTo = (stay: Stay, other: Stay): boolean =>
    rankOf(stay) < rankOf(other) && stay.candidate.task.minUsableS === 0 && stay.toMs - stay.fromMs > 2 * stepMs;
  const byRank = [...stays.keys()].sort((a, b) => Math.sign(rankOf(stays[b]!) - rankOf(stays[a]!)) || a - b);
  for (const index of byRank) {
    const stay = stays[index]!;
    const before = stays[index - 1];
    const after = stays[index + 1];
    const beforeMs = before ? gaps.betweenMs(before, stay) : NaN;
    const afterMs = after ? gaps.betweenMs(stay, after) : NaN;

    const lowMs = before ? before.toMs + beforeMs - (yieldsTo(before, stay) ? stepMs : 0) : earliestMs(stay);
    const highMs = after ? after.fromMs - afterMs + (yieldsTo(after, stay) ? stepMs : 0) : Infinity;
    const { candidate } = stay;
    const fromMs = Math.ceil(reach(stay, stay.fromMs, Math.max(candidate.fromMs, lowMs), beforeMs === 0, -stepMs));
    const toMs = Math.floor(reach(stay, stay.toMs, Math.min(candidate.toMs, highMs), afterMs === 0, stepMs));
    if (before && (fromMs < stay.fromMs || yieldsTo(before, stay)))
      before.toMs = Math.min(before.toMs, Math.floor(fromMs - beforeMs));
    if (after && toMs > stay.toMs) after.fromMs = Math.max(after.fromMs, Math.ceil(toMs + afterMs));
    Object.assign(stay, { fromMs, toMs });
  }
  return stays;
}

/** How far an end can move towards `limitMs`. `stepMs` is negative for a start. */
function reach({ candidate }: Stay, endMs: number, limitMs: number, isSameAim: boolean, stepMs: number): number {
  const steps = (limitMs - endMs) / stepMs;
  if (!(steps > 0)) return endMs;
  // The optimiser leaves a gap even between two stays on one target, and that gap may be several steps long.
  const farMs = isSameAim || steps < 1 ? limitMs : endMs + stepMs;
  const isClear = clearnessOf(candidate);
  if (!isClear(farMs)) return bisect(isClear, endMs, farMs, EDGE_TOLERANCE_MS);
  // A whole step that is clear was left out for another reason, such as an end stop in this wrap.
  return isSameAim || steps < 1 ? farMs : endMs;
}

/** Makes the test of whether a candidate's target can be served at a moment. */
export function clearnessOf({ target, task }: SampledOpportunity): (utcMs: number) => boolean {
  const path = pathOf(target, task);
  const { rules } = task;
  return (utcMs) => !path || !barAt(rules, rules.observer.look(path, utcMs));
}
