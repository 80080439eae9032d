import { turnDeg } from '../../geometry/angles.js';

/** A stretch of time, on a grid of steps, in which one target could be served. */
export interface Candidate {
  first: number;
  /** At each point of the grid from `first`: one more than there are steps. */
  azimuthDeg: Float32Array;
  /** 1 for each step that is usable. */
  usable: Uint8Array;
  weight: number;
  /** A visit with fewer usable steps than this is worth nothing. */
  minUsableSteps: number;
}

export interface SequenceCosts {
  /** The steps from leaving one target to having the next, given the turn between them. It never falls as that grows. */
  gapSteps: (turnDeg: number) => number;
  /** Taken off for each visit, so that no handover is made for next to nothing. */
  penalty: number;
}

export interface Start<C> {
  /** Undefined if the mount is not to be counted on being anywhere. */
  azimuthDeg?: number;
  /** The candidate that is already being served, which costs nothing to keep. */
  holding?: C;
}

export interface Visit<C> {
  candidate: C;
  /** From the start of its first usable step to the end of its last. */
  from: number;
  to: number;
}

/** The best chain of visits that ends at some point. */
interface Chain<C> {
  value: number;
  last?: Visit<C> & { before: Chain<C> };
}

class Lane<C extends Candidate> {
  readonly end: number;
  /** Usable steps before each point. */
  readonly usableBefore: Int32Array;
  /** The best value with this target acquired at each point, less what the steps before would have been worth. */
  readonly arrivalValue: Float64Array;
  readonly arrivalChain: (Chain<C> | undefined)[];
  /** The best arrival so far, and the best that is early enough to have made a long enough visit by now. */
  bestValue = -Infinity;
  ripe = -1;
  unripe = 0;

  constructor(
    readonly candidate: C,
    readonly minSteps: number,
  ) {
    const { first, usable } = candidate;
    this.end = first + usable.length;
    this.usableBefore = new Int32Array(usable.length + 1);
    usable.forEach((flag, step) => (this.usableBefore[step + 1] = this.usableBefore[step]! + flag));
    this.arrivalValue = new Float64Array(usable.length + 1).fill(-Infinity);
    this.arrivalChain = new Array<undefined>(usable.length + 1);
  }

  worth(point: number): number {
    return this.candidate.weight * this.usableBefore[point]!;
  }

  offer(point: number, value: number, chain: Chain<C>): void {
    if (value - this.worth(point) <= this.arrivalValue[point]!) return;
    this.arrivalValue[point] = value - this.worth(point);
    this.arrivalChain[point] = chain;
  }

  /** Moves on to a point, and returns the best chain whose last visit ends there, if one can. */
  reach(point: number): Chain<C> | undefined {
    this.bestValue = Math.max(this.bestValue, this.arrivalValue[point]!);
    if (!this.candidate.usable[point - 1]) return undefined;
    for (; this.usableBefore[point]! - this.usableBefore[this.unripe]! >= this.minSteps; this.unripe++) {
      if (this.arrivalValue[this.unripe]! > (this.arrivalValue[this.ripe] ?? -Infinity)) this.ripe = this.unripe;
    }
    const before = this.arrivalChain[this.ripe];
    if (!before) return undefined;
    const { candidate } = this;
    const last = { candidate, from: candidate.first + this.ripe, to: candidate.first + point, before };
    return { value: this.arrivalValue[this.ripe]! + this.worth(point), last };
  }
}

/**
 * The visits with the highest weighted usable time, less their penalties. It is exact on its grid: dynamic programming
 * over which target is held at each point, where a visit may start and end anywhere inside a candidate.
 */
export function bestSequence<C extends Candidate>(
  candidates: readonly C[],
  costs: SequenceCosts,
  start: Start<C> = {},
): Visit<C>[] {
  const waiting = candidates.toSorted((a, b) => b.first - a.first);
  const [shortestGap, longestGap] = [costs.gapSteps(0), costs.gapSteps(180)];
  const lastPoint = candidates.reduce((latest, { first, usable }) => Math.max(latest, first + usable.length), 0);
  const empty: Chain<C> = { value: 0 };
  /** The best chain that has ended by each point. */
  const bestBy: Chain<C>[] = [];
  let lanes: Lane<C>[] = [];

  const leave = (chain: Chain<C>, now: number, fromDeg: number | undefined, own?: Lane<C>): void => {
    const value = chain.value - costs.penalty;
    for (const lane of lanes) {
      const { first, azimuthDeg } = lane.candidate;
      // Having been on that target already is at least as good.
      if (lane === own || (now >= first && lane.bestValue + lane.worth(now - first) >= value)) continue;
      for (let point = Math.max(first, now + shortestGap); point < lane.end; point++) {
        const turn = fromDeg === undefined ? 180 : Math.abs(turnDeg(fromDeg, azimuthDeg[point - first]!));
        if (point - now < costs.gapSteps(turn)) continue;
        lane.offer(point - first, value, chain);
        break;
      }
    }
  };

  for (let now = 0; now <= lastPoint; now++) {
    if (lanes.some((lane) => lane.end < now)) lanes = lanes.filter((lane) => lane.end >= now);
    while ((waiting.at(-1)?.first ?? Infinity) <= now + longestGap) {
      const candidate = waiting.pop()!;
      const held = candidate === start.holding && candidate.first === 0;
      const lane = new Lane(candidate, held ? 1 : Math.max(1, candidate.minUsableSteps));
      // From so long before, the mount can get anywhere.
      if (now > 0) lane.offer(0, bestBy[now - 1]!.value - costs.penalty, bestBy[now - 1]!);
      if (held) lane.offer(0, 0, empty);
      lanes.push(lane);
    }
    if (now === 0) leave(empty, 0, start.azimuthDeg);

    let best = bestBy[now - 1] ?? empty;
    const ended = lanes.map((lane) =>
      now >= lane.candidate.first ? lane.reach(now - lane.candidate.first) : undefined,
    );
    ended.forEach((chain, index) => {
      if (!chain) return;
      const { first, azimuthDeg } = lanes[index]!.candidate;
      leave(chain, now, azimuthDeg[now - first], lanes[index]);
      if (chain.value > best.value) best = chain;
    });
    bestBy.push(best);
  }

  const visits: Visit<C>[] = [];
  for (let visit = bestBy.at(-1)?.last; visit; visit = visit.before.last) {
    const { candidate, from, to } = visit;
    visits.push({ candidate, from: candidate.first + candidate.usable.indexOf(1, from - candidate.first), to });
  }
  return visits.reverse();
}
