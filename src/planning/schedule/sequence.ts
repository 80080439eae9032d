// The schedule's optimiser: chooses which target to serve when, given the time that each slew between them takes.
import { type Candidate, type Chain, Lane, type Visit } from './lane.js';

export type { Candidate, Visit };

export interface SequenceCosts {
  /** The steps from leaving one target to acquiring the next. A larger turn must never take fewer. */
  gapSteps: (turnDeg: number) => number;
  /** The cost of each visit, which prevents a handover that would gain next to nothing. */
  penalty: number;
  /**
   * The travel from one end stop to the other. If it is given, azimuths are unwrapped and there is no short way round.
   */
  travelDeg?: number;
}

export interface Start<C> {
  /** The mount's azimuth. If it is unknown, the first slew is taken to be half a turn. */
  azimuthDeg?: number;
  /** The candidate that is already being served, which costs nothing to keep. */
  holding?: C;
  /** Whether the mount is on a candidate's target already, and so needs no slew to reach it. */
  isOn?: (candidate: C) => boolean;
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
  const slews = new Slews(costs);
  const lastPoint = candidates.reduce((latest, { first, usable }) => Math.max(latest, first + usable.length), 0);
  const empty: Chain<C> = { value: 0 };
  /** The best chain that has ended so far. */
  let best = empty;
  let lanes: Lane<C>[] = [];

  for (let now = 0; now <= lastPoint; now++) {
    lanes = lanes.filter(({ first, steps }) => first + steps >= now);
    while ((waiting.at(-1)?.first ?? Infinity) <= now + slews.longestGap) {
      const candidate = waiting.pop()!;
      const held = candidate === start.holding && candidate.first === 0;
      const lane = new Lane(candidate, held ? 1 : Math.max(1, candidate.minUsableSteps));
      if (held) lane.offer(0, 0, empty);
      // A lane opens the longest slew ahead of its start, so any chain that has already ended can reach it.
      const point =
        now > 0 || start.isOn?.(candidate) ? 0 : slews.arrival(lane, 0, start.azimuthDeg ?? NaN, -costs.penalty);
      if (point !== undefined) lane.offer(point, best.value - costs.penalty, best);
      lanes.push(lane);
    }
    for (const lane of lanes) if (now >= lane.first) lane.reach(now - lane.first);
    const leavers = lanes.filter(({ endingValue }) => endingValue > -Infinity);
    leavers.sort((a, b) => b.endingValue - a.endingValue);
    slews.handOver(leavers, lanes, now);
    if (leavers[0] && leavers[0].endingValue > best.value) best = leavers[0].ending;
  }

  const visits: Visit<C>[] = [];
  for (let visit = best.last; visit; visit = visit.before.last) {
    const { candidate, from, to } = visit;
    visits.push({ candidate, from: candidate.first + candidate.usable.indexOf(1, from - candidate.first), to });
  }
  return visits.reverse();
}

class Slews {
  readonly longestGap: number;
  /** The steps that a handover takes, for each whole degree of its turn. */
  readonly #gaps: Int32Array;
  readonly #circleDeg: number;

  constructor(private readonly costs: SequenceCosts) {
    const longestDeg = Math.ceil(costs.travelDeg ?? 180);
    this.#gaps = Int32Array.from({ length: longestDeg + 1 }, (_, degrees) => costs.gapSteps(degrees));
    this.longestGap = this.#gaps[longestDeg]!;
    this.#circleDeg = costs.travelDeg === undefined ? 360 : Infinity;
  }

  /** Offers each chain that ends now to every other lane. The `leavers` come with the best first. */
  handOver<C extends Candidate>(leavers: Lane<C>[], lanes: Lane<C>[], now: number): void {
    const gaps = this.#gaps;
    const values = leavers.map(({ endingValue }) => endingValue - this.costs.penalty);
    const azimuthsDeg = leavers.map(({ candidate, first }) => candidate.azimuthDeg[now - first]!);
    for (const lane of lanes) {
      const here = now - lane.first;
      const azimuthDeg = lane.candidate.azimuthDeg[Math.max(0, here)]!;
      // The target moves during the slew, but can shorten the turn by no more than this.
      const driftDeg = this.longestGap * lane.fastestDeg;
      const leastValue = lane.valueToBeat(Math.max(0, here + gaps[0]!));
      // This runs millions of times in a crowded sky, and nearly always ends at one of its two bounds.
      for (let index = 0; index < values.length && values[index]! > leastValue; index++) {
        const value = values[index]!;
        const leastTurnDeg = this.#turnDeg(azimuthsDeg[index]!, azimuthDeg) - driftDeg;
        const leastGap = gaps[leastTurnDeg > 0 ? leastTurnDeg | 0 : 0]!;
        if (value <= lane.valueToBeat(Math.max(0, here + leastGap)) || leavers[index] === lane) continue;
        const point = this.arrival(lane, now, azimuthsDeg[index]!, value, leastGap);
        if (point !== undefined && lane.isImprovedBy(point, value)) lane.offer(point, value, leavers[index]!.ending);
      }
    }
  }

  /** The first point of a lane to which the mount can slew in time, if a chain of that value gains by it. */
  arrival(lane: Lane<Candidate>, now: number, fromDeg: number, value: number, leastGap = 0): number | undefined {
    for (let point = Math.max(0, now + leastGap - lane.first); value > lane.valueToBeat(point); point++) {
      const turn = this.#turnDeg(fromDeg, lane.candidate.azimuthDeg[point]!);
      // An azimuth that is not known, such as a feed's, costs the longest slew.
      if (lane.first + point - now >= (Number.isNaN(turn) ? this.longestGap : this.costs.gapSteps(turn))) return point;
    }
    return undefined;
  }

  #turnDeg(fromDeg: number, toDeg: number): number {
    let apartDeg = Math.abs(toDeg - fromDeg);
    // The remainder operation is slow, so it is done only in the rare case that needs it.
    if (apartDeg > this.#circleDeg) apartDeg %= this.#circleDeg;
    return Math.min(apartDeg, this.#circleDeg - apartDeg);
  }
}
