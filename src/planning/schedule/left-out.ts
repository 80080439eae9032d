// Says why a pass is not in the plan.
import { type Interval, overlapMs } from '../../geometry/time.js';
import type { Bar } from './bars.js';
import type { SampledOpportunity, Task } from './opportunities.js';
import type { Contact, LeftOut } from './visits.js';
import type { Glimpse } from './shortlist.js';

const OBSTACLES: Record<Bar, string> = {
  'end-stop': 'beyond the end stops',
  'below-mask': 'below the mask',
  'below-horizon': 'behind the horizon profile',
  'keep-out': 'blocked by a keep-out',
  'off-beam': 'in a hole between beams',
  'low-margin': 'short of link margin',
};
/** A contact that ends this near a short pass can take its time by the slew alone. */
const SLEW_MS = 30_000;

export function glimpseOf({ target, fromMs, toMs, usable, obstacles }: SampledOpportunity, stepS: number): Glimpse {
  const usableS = stepS * usable.reduce((sum, flag) => sum + flag, 0);
  return { targetId: target.id, name: target.name, fromMs, toMs, usableS, obstacles: [...obstacles] };
}

export function leftOutOf(glimpse: Glimpse, task: Task, contacts: readonly Contact[]): LeftOut {
  const { targetId, name, fromMs, toMs, usableS, obstacles } = glimpse;
  const pass = { targetId, name, entry: task.name, fromMs, toMs };
  if (usableS === 0) {
    const causes = obstacles.map((obstacle) => OBSTACLES[obstacle]).join(', or ');
    return { ...pass, reason: `never usable: ${causes || 'too brief'}` };
  }
  if (usableS < task.minUsableS)
    return { ...pass, reason: `usable for ${usableS} s, under the least of ${task.minUsableS} s` };

  const rival = rivalOf(pass, rivalsFor(task, contacts));
  if (!rival) return { ...pass, reason: `${task.firm ? '' : 'not worth the slew, or '}cannot be reached in time` };
  const reason = rival.firm
    ? `the time is reserved for ${rival.name} (${rival.entry}, a firm booking)`
    : `the time is worth more on ${rival.name} (${rival.entry}, priority ${rival.priority})`;
  return { ...pass, reason, displacedBy: rival.entry };
}

/** A firm booking yields only to another. Any other contact merely fills time that the firm one could not use. */
export function rivalsFor({ firm }: { firm?: boolean }, contacts: readonly Contact[]): readonly Contact[] {
  return firm ? contacts.filter((other) => other.firm) : contacts;
}

/** The contact that takes the most of some time. */
export function rivalOf<Rival extends Interval>(span: Interval, contacts: readonly Rival[]): Rival | undefined {
  let rival: Rival | undefined;
  let longestMs = -SLEW_MS;
  for (const contact of contacts) {
    if (overlapMs(span, contact) <= longestMs) continue;
    rival = contact;
    longestMs = overlapMs(span, contact);
  }
  return rival;
}
