// Thins the claims of many rules on one pass, so that the optimiser's work grows with the sky and not with the rules.
import { type Interval, overlapMs, partsInside, partsOutside } from '../../geometry/time.js';
import type { Task } from './opportunities.js';

/** Up to this many rules may claim the same moment of a pass. */
export const MOST_RIVALS = 3;

export interface Claim extends Interval {
  task: Task;
}

/**
 * Drops each claim whose time is all claimed by rules that would serve it at least as well, which costs the plan
 * nothing. Where more than `MOST_RIVALS` still remain, it keeps those of the highest priority, and then the longest of
 * the others that add any time. The tasks come with the highest priority first.
 */
export function fewestClaims(
  pass: Interval,
  tasks: readonly Task[],
  claimsOf: (task: Task) => Claim[],
  onDropped: (task: Task) => void,
): Claim[] {
  const kept: Claim[] = [];
  const spare: Claim[] = [];
  for (const task of tasks) {
    const wanted = partsInside(task.windows, pass);
    if (wanted.length === 0) continue;
    // This test comes first, because the claims of a rule with its own mask take a search.
    const outranks = ({ task: other }: Claim): boolean =>
      servesAsWell(other, task) &&
      other.maskDeg <= task.maskDeg &&
      !other.skips &&
      wanted.every((part) => isCovered(part, other.windows));
    if (kept.some(outranks) || spare.some(outranks)) {
      onDropped(task);
      continue;
    }
    const better = kept.filter((other) => servesAsWell(other.task, task));
    for (const claim of claimsOf(task)) {
      const rivals = kept.filter((other) => overlapMs(other, claim) > 0);
      if (isCovered(claim, better)) onDropped(task);
      else (rivals.length < MOST_RIVALS ? kept : spare).push(claim);
    }
  }
  for (const claim of spare.sort((a, b) => b.toMs - b.fromMs - (a.toMs - a.fromMs))) {
    if (isCovered(claim, kept)) onDropped(claim.task);
    else kept.push(claim);
  }
  return kept;
}

const isCovered = (part: Interval, others: readonly Interval[]): boolean => partsOutside(part, others).length === 0;

/** `better` has at least the priority of `other`. A rule that is to transmit may be muted, and is then worth less. */
function servesAsWell(better: Task, other: Task): boolean {
  return (
    better.profile === other.profile && better.minUsableS <= other.minUsableS && (!better.transmit || other.transmit)
  );
}
