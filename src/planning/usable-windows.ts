// Finds the parts of a pass that are usable, with the best beam and the mount exactly on azimuth.
import { PassFinder } from '../geometry/pass-finder.js';
import { isFixed, type Target } from '../geometry/target.js';
import { type Interval, partsOutside } from '../geometry/time.js';
import { bisect } from '../support/numbers.js';
import { remembered } from '../support/remembered.js';
import { type Availability, AvailabilityTally } from './availability.js';
import { availabilityAt, hasAvailability, isOpenSky, obstacleAt, type PlanRules } from './rules.js';

/** A pass is sampled every second, unless it would take more samples than this. */
const MOST_STEPS = 2000;
const TOLERANCE_MS = 50;

/** For each band of usable elevation, what finds the time above its lower edge and above its upper edge. */
const bandFindersOf = remembered(({ antenna, thresholdDb, observer, maskDeg }: PlanRules) => {
  const above = (elevationDeg: number) => {
    const finder = new PassFinder(observer, elevationDeg);
    return (target: Target, pass: Interval): Interval[] => {
      if (elevationDeg <= maskDeg) return [pass];
      return elevationDeg >= 90 ? [] : finder.find(target, pass).passes;
    };
  };
  return antenna.usableBands(thresholdDb).map(({ fromDeg, toDeg }) => ({ lower: above(fromDeg), upper: above(toDeg) }));
});

export function usableWindows(target: Target, pass: Interval, rules: PlanRules): Interval[] {
  if (isFixed(target)) return obstacleAt(rules, rules.observer.look(target, pass.fromMs)) ? [] : [pass];
  return isOpenSky(rules) ? windowsByElevation(target, pass, rules) : windowsBySampling(target, pass, rules);
}

function windowsByElevation(target: Target, pass: Interval, rules: PlanRules): Interval[] {
  const windows: Interval[] = [];
  for (const { lower, upper } of bandFindersOf(rules)) {
    const inOrAbove = lower(target, pass);
    if (inOrAbove.length === 0) break;
    const above = upper(target, pass);
    windows.push(...inOrAbove.flatMap((interval) => partsOutside(interval, above)));
  }
  return windows.sort((a, b) => a.fromMs - b.fromMs);
}

function windowsBySampling(target: Target, { fromMs, toMs }: Interval, rules: PlanRules): Interval[] {
  const isUsable = (utcMs: number): boolean => !obstacleAt(rules, rules.observer.look(target, utcMs));
  const steps = Math.min(MOST_STEPS, Math.ceil((toMs - fromMs) / 1000));
  // The samples lie in the middles of the steps, because a pass's very ends may be a hair under the mask.
  const timeOf = (step: number): number => fromMs + ((step + 0.5) * (toMs - fromMs)) / steps;
  const windows: Interval[] = [];
  let wasUsable = false;
  for (let step = 0; step < steps; step++) {
    const usable = isUsable(timeOf(step));
    if (usable && !wasUsable) {
      const openMs = step === 0 ? fromMs : bisect(isUsable, timeOf(step), timeOf(step - 1), TOLERANCE_MS);
      windows.push({ fromMs: openMs, toMs });
    } else if (wasUsable && !usable) {
      windows.at(-1)!.toMs = bisect(isUsable, timeOf(step - 1), timeOf(step), TOLERANCE_MS);
    }
    wasUsable = usable;
  }
  return windows;
}

/** The availability of a span of time that has these usable parts. It is undefined without a rain climate or a range. */
export function availabilityIn(
  target: Target,
  usable: readonly Interval[],
  span: Interval,
  rules: PlanRules,
): Availability | undefined {
  if (!hasAvailability(rules, target)) return undefined;
  const tally = new AvailabilityTally();
  for (const { fromMs, toMs } of usable) {
    const steps = Math.min(MOST_STEPS, Math.ceil((toMs - fromMs) / 1000));
    const stepMs = (toMs - fromMs) / steps;
    for (let step = 0; step < steps; step++)
      tally.add(stepMs / 1000, availabilityAt(rules, rules.observer.look(target, fromMs + (step + 0.5) * stepMs)));
  }
  return tally.over((span.toMs - span.fromMs) / 1000);
}
