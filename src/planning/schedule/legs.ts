import { turnDeg } from '../../geometry/angles.js';
import { NoPositionError, type Target } from '../../geometry/target.js';
import type { Interval } from '../../geometry/time.js';
import { findVisibility } from '../../geometry/visibility.js';
import { slewSeconds } from '../azimuth-trajectory.js';
import { type Obstacle, obstacleAt, type PlanRules } from '../rules.js';
import { bestSequence, type Candidate } from './sequence.js';

/** The step is lengthened until the candidates have no more samples than this, which bounds time and memory. */
const MAX_SAMPLES = 600_000;

/** A rule or a booking, with its targets found and its windows worked out. */
export interface Wish {
  name: string;
  targets: readonly Target[];
  windows: readonly Interval[];
  priority: number;
  maskDeg: number;
  minUsableS: number;
  transmit: boolean;
}

export interface LegRequest extends Interval {
  stepS: number;
  reacquireS: number;
  penaltyS: number;
  azimuthDeg?: number;
  /** The target that is being served at `fromMs`. */
  holdingId?: string;
}

/** One target, from its first usable moment to its last. */
export interface Leg extends Interval {
  targetId: string;
  name: string;
  wish: string;
  priority: number;
  transmit: boolean;
  usableSeconds: number;
}

export interface LeftOut extends Interval {
  targetId: string;
  name: string;
  wish: string;
  reason: string;
}

export interface LegPlan extends Interval {
  legs: Leg[];
  leftOut: LeftOut[];
  problems: string[];
}

interface Chance extends Interval {
  target: Target;
  wish: Wish;
}

type Sampled = Candidate & Chance & { obstacles: Set<Obstacle> };

const OBSTACLES: Record<Obstacle, string> = {
  horizon: 'behind the horizon profile',
  gain: 'in a hole between beams',
  'keep-out': 'blocked by a keep-out',
  margin: 'short of link margin',
};

/** The legs with the most priority-weighted usable time, allowing for each slew and reacquisition. */
export function planLegs(wishes: readonly Wish[], rules: PlanRules, request: LegRequest): LegPlan {
  const { fromMs, toMs } = request;
  const itinerary: LegPlan = { fromMs, toMs, legs: [], leftOut: [], problems: [] };
  const leaveOut = ({ target, wish, fromMs, toMs }: Chance, reason: string): void =>
    void itinerary.leftOut.push({ targetId: target.id, name: target.name, wish: wish.name, fromMs, toMs, reason });

  const chances = wishes.flatMap((wish) => chancesOf(wish, rules, request, leaveOut, itinerary.problems));
  const totalS = chances.reduce((sum, chance) => sum + (chance.toMs - chance.fromMs) / 1000, 0);
  const stepS = Math.max(request.stepS, Math.ceil(totalS / MAX_SAMPLES));
  const timeOf = (point: number): number => fromMs + point * stepS * 1000;
  const candidates = chances.map((chance) => sample(chance, rules, fromMs, stepS));

  const held = candidates.filter(({ target, first }) => target.id === request.holdingId && first === 0);
  const visits = bestSequence(
    candidates.filter(({ usable }) => usable.includes(1)),
    {
      gapSteps: (turn) => Math.max(1, Math.ceil((slewSeconds(turn, rules.axis) + request.reacquireS) / stepS)),
      penalty: request.penaltyS / stepS,
    },
    { azimuthDeg: request.azimuthDeg, holding: held.sort((a, b) => b.weight - a.weight)[0] },
  );
  const usableS = ({ usable, first }: Sampled, from = first, to = Infinity): number =>
    stepS * usable.subarray(from - first, to - first).reduce((sum, flag) => sum + flag, 0);
  itinerary.legs = visits.map(({ candidate, from, to }) => {
    const { target, wish } = candidate;
    const { priority, transmit } = wish;
    const span = { fromMs: timeOf(from), toMs: timeOf(to), usableSeconds: usableS(candidate, from, to) };
    return { targetId: target.id, name: target.name, wish: wish.name, priority, transmit, ...span };
  });

  const visited = new Set(visits.map(({ candidate }) => candidate));
  for (const candidate of candidates) {
    if (!visited.has(candidate)) leaveOut(candidate, whyLeftOut(candidate, usableS(candidate), itinerary.legs));
  }
  itinerary.leftOut.sort((a, b) => a.fromMs - b.fromMs);
  return itinerary;
}

function chancesOf(
  wish: Wish,
  rules: PlanRules,
  window: Interval,
  leaveOut: (chance: Chance, reason: string) => void,
  problems: string[],
): Chance[] {
  const maskDeg = Math.max(wish.maskDeg, rules.maskDeg);
  return wish.targets.flatMap((target) => {
    try {
      return findVisibility(target, rules.observer, window, maskDeg).intervals.flatMap((pass) => {
        const inside = wish.windows
          .map(({ fromMs, toMs }) => ({
            target,
            wish,
            fromMs: Math.max(fromMs, pass.fromMs),
            toMs: Math.min(toMs, pass.toMs),
          }))
          .filter(({ fromMs, toMs }) => fromMs < toMs);
        if (inside.length === 0) leaveOut({ target, wish, ...pass }, 'outside its windows');
        return inside;
      });
    } catch (error) {
      if (!(error instanceof NoPositionError)) throw error;
      problems.push(`${wish.name}: ${error.message}`);
      return [];
    }
  });
}

function sample(chance: Chance, rules: PlanRules, originMs: number, stepS: number): Sampled {
  const stepMs = stepS * 1000;
  const first = Math.ceil((chance.fromMs - originMs) / stepMs);
  const steps = Math.max(0, Math.floor((chance.toMs - originMs) / stepMs) - first);
  const [azimuthDeg, usable, obstacles] = [new Float32Array(steps + 1), new Uint8Array(steps), new Set<Obstacle>()];
  for (let point = 0, wasClear = false; point <= steps && steps > 0; point++) {
    const look = rules.observer.look(chance.target, originMs + (first + point) * stepMs);
    const obstacle = obstacleAt(rules, look);
    if (obstacle) obstacles.add(obstacle);
    azimuthDeg[point] = look.azimuthDeg;
    const keptUp =
      point > 0 && Math.abs(turnDeg(azimuthDeg[point - 1]!, look.azimuthDeg)) <= rules.axis.maxSpeedDegS * stepS;
    if (keptUp && wasClear && !obstacle) usable[point - 1] = 1;
    wasClear = !obstacle;
  }
  const { priority: weight, minUsableS } = chance.wish;
  return { ...chance, first, azimuthDeg, usable, obstacles, weight, minUsableSteps: Math.ceil(minUsableS / stepS) };
}

function whyLeftOut({ wish, fromMs, toMs, obstacles }: Sampled, usableS: number, legs: readonly Leg[]): string {
  if (usableS === 0)
    return `never usable: ${[...obstacles].map((obstacle) => OBSTACLES[obstacle]).join(', or ') || 'too brief'}`;
  if (usableS < wish.minUsableS) return `usable for ${usableS} s, under the least of ${wish.minUsableS} s`;
  const overlapMs = (leg: Leg): number => Math.min(toMs, leg.toMs) - Math.max(fromMs, leg.fromMs);
  const rival = legs.reduce<Leg | undefined>(
    (most, leg) => (overlapMs(leg) > (most ? overlapMs(most) : 0) ? leg : most),
    undefined,
  );
  if (!rival) return 'not worth the slew, or cannot be reached in time';
  return `the time is worth more on ${rival.name} (${rival.wish}, priority ${rival.priority})`;
}
