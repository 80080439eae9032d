// When a pass counts as over. The events and the records both go by this.
import type { PointingPlan } from '../../core/control/orders.js';

/** A new plan whose pass begins more than this far in the future is for the next pass, and not for the present one. */
const SAME_PASS_MS = 2000;
/** A constellation's contact ends on a grid, and so up to this much before its usable time does. */
const GRID_MS = 2500;

export function isNextPass(plan: PointingPlan | undefined, utcMs: number): boolean {
  return plan !== undefined && plan.aosMs > utcMs + SAME_PASS_MS;
}

/** Whether a pass that sets has no usable time left. */
export function hasRunOut({ endMs, losMs, usable }: PointingPlan, utcMs: number): boolean {
  return endMs === losMs && utcMs + GRID_MS >= (usable.at(-1)?.toMs ?? -Infinity);
}
