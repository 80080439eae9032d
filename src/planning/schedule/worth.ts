// What a usable second is worth to the optimiser: less in rain, and next to nothing if it is to transmit and will be muted.
import type { OffAxisLimit } from '../../compliance/off-axis-limit.js';
import type { Look } from '../../geometry/observer.js';
import type { Target } from '../../geometry/target.js';
import { remembered } from '../../support/remembered.js';
import { availabilityAt, circumstancesOf, emissionBarAt, type PlanRules } from '../rules.js';

/** What a task weighs its seconds by. */
export interface Weighing {
  /** The station's rules, as the task's profile changes them. */
  rules: PlanRules;
  /** Whether a second is worth only its availability in the site's rain. */
  weighsRain?: boolean;
  /** Whether a second in which a transmit rule will mute is worth next to nothing. */
  weighsMuting?: boolean;
}

/** A muted second is still worth something, so that the mount follows a target to receive if it has nothing better. */
const MUTED_WORTH = 0.05;
/**
 * The off-axis mask takes a millisecond to judge, so it is judged once for each cell of the sky. A low satellite crosses
 * a cell in seconds. A high one may stay in one place, so its cells are fine.
 */
const CELLS = { low: { azimuthDeg: 4, elevationDeg: 3 }, high: { azimuthDeg: 0.25, elevationDeg: 0.25 } };
const HIGH_RANGE_KM = 20_000;

/** A mask is made anew for each site, attitude and profile, so its cells never go out of date. */
const verdictsOf = remembered<OffAxisLimit, Map<number, boolean>>(() => new Map());

/** The moment must be usable. The result is from 0 to 1. */
export function worthAt(
  { rules, weighsRain, weighsMuting }: Weighing,
  target: Target,
  look: Look,
  utcMs: number,
): number {
  const inRain = weighsRain ? (availabilityAt(rules, look) ?? 1) : 1;
  return weighsMuting && isMuted(rules, target, look, utcMs) ? MUTED_WORTH * inRain : inRain;
}

function isMuted(rules: PlanRules, target: Target, look: Look, utcMs: number): boolean {
  const { ageDays = 0, receiveOnly } = circumstancesOf(target, utcMs);
  if (receiveOnly || rules.receiveOnly || ageDays > rules.maxAgeDays) return true;
  if (!rules.offAxis) return false;

  const isHigh = (look.rangeKm ?? 0) > HIGH_RANGE_KM;
  const cell = isHigh ? CELLS.high : CELLS.low;
  const column = Math.floor(look.azimuthDeg / cell.azimuthDeg);
  const row = Math.floor(look.elevationDeg / cell.elevationDeg);
  const key = (isHigh ? -1 : 1) * (1 + column + 2000 * row);
  const verdicts = verdictsOf(rules.offAxis);
  if (!verdicts.has(key)) {
    const middle = {
      ...look,
      azimuthDeg: (column + 0.5) * cell.azimuthDeg,
      elevationDeg: (row + 0.5) * cell.elevationDeg,
    };
    verdicts.set(key, emissionBarAt(rules, middle, {}) !== undefined);
  }
  return verdicts.get(key)!;
}
