// What a plan is made of: the contacts that it serves, and the passes that it leaves out.
import type { Terms } from '../../contract/entries.js';
import type { Interval } from '../../geometry/time.js';
import type { Wrap } from '../pointing-plan.js';
import type { Prospects } from './prospects.js';

export interface Visit extends Interval {
  targetId: string;
  name: string;
  /** The name of the rule or booking that asks for the contact. */
  entry: string;
}

/** A contact serves one target, from its first usable moment to its last. The `schedule` report calls it a leg. */
export interface Contact extends Visit, Prospects, Terms {
  priority: number;
  /** True if the contact's rule or booking asks to transmit. */
  transmit: boolean;
  firm?: boolean;
  /** The part of the target's pass that the entry asks for, as far as the plan reaches. */
  pass: Interval;
  /** The wrap at the contact's start, for a mount with end stops. */
  wrap?: Wrap;
}

export interface LeftOut extends Visit {
  reason: string;
  /** The entry that has the time instead, if that is the reason. */
  displacedBy?: string;
}
