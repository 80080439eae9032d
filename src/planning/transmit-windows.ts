// Finds the parts of a target's usable time in which the transmit rules will hold.
import type { TransmitInhibit } from '../compliance/transmit-rules.js';
import { separationDeg } from '../geometry/angles.js';
import { isFixed, type Target } from '../geometry/target.js';
import type { Interval } from '../geometry/time.js';
import { bisect, clamp } from '../support/numbers.js';
import { circumstancesOf, emissionBarAt, type PlanRules } from './rules.js';

/** The off-axis mask is slow to judge, so it is judged each time that the target has moved about this far. */
const STEP_DEG = 0.5;
const STEP_MS = { least: 500, most: 600_000 };
const TOLERANCE_MS = 200;

export interface TransmitWindows {
  windows: Interval[];
  /** The first rule that bars transmission in the usable time. */
  mutedBy?: TransmitInhibit;
}

export function transmitWindows(target: Target, usable: readonly Interval[], rules: PlanRules): TransmitWindows {
  const result: TransmitWindows = { windows: [] };
  const lookAt = (utcMs: number) => rules.observer.look(target, utcMs);
  const mayTransmit = (utcMs: number, keyed: boolean): boolean => {
    const bar = emissionBarAt(rules, lookAt(utcMs), { ...circumstancesOf(target, utcMs), keyed });
    result.mutedBy ??= bar;
    return bar === undefined;
  };
  const stepFrom = (utcMs: number, endMs: number): number => {
    if (isFixed(target)) return endMs;
    // Without the mask, only the age of the elements can change.
    if (!rules.offAxis) return Math.min(endMs, utcMs + STEP_MS.most);
    const secondDeg = separationDeg(lookAt(utcMs), lookAt(Math.min(endMs, utcMs + 1000)));
    return Math.min(endMs, utcMs + clamp((1000 * STEP_DEG) / secondDeg, STEP_MS.least, STEP_MS.most));
  };

  for (const { fromMs, toMs } of usable) {
    let openedMs = mayTransmit(fromMs, false) ? fromMs : undefined;
    for (let utcMs = fromMs; utcMs < toMs;) {
      const nextMs = stepFrom(utcMs, toMs);
      const keyed = openedMs !== undefined;
      if (mayTransmit(nextMs, keyed) !== keyed) {
        const changeMs = Math.round(bisect((ms) => mayTransmit(ms, keyed) === keyed, utcMs, nextMs, TOLERANCE_MS));
        if (openedMs !== undefined) result.windows.push({ fromMs: openedMs, toMs: changeMs });
        openedMs = keyed ? undefined : changeMs;
      }
      utcMs = nextMs;
    }
    if (openedMs !== undefined) result.windows.push({ fromMs: openedMs, toMs });
  }
  return result;
}
