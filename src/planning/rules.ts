import type { Antenna } from '../antenna/antenna.js';
import type { Beam } from '../antenna/beam.js';
import { type Attitude, onPlatform, tiltDeg } from '../geometry/attitude.js';
import type { Look, Observer } from '../geometry/observer.js';
import type { AxisLimits } from './azimuth-trajectory.js';
import type { Horizon } from '../compliance/horizon.js';
import type { KeepOuts } from '../compliance/keep-out.js';
import type { LinkBudget } from './link-budget.js';

/** What the station is, and what it may do. */
export interface PlanRules {
  observer: Observer;
  /** How the base lies, where it is fixed. */
  base: Attitude;
  antenna: Antenna;
  axis: AxisLimits;
  maskDeg: number;
  thresholdDb: number;
  hysteresisDeg: number;
  horizon: Horizon;
  keepOuts: KeepOuts;
  link?: LinkBudget;
}

export type Obstacle = 'horizon' | 'gain' | 'keep-out' | 'margin';

/**
 * Why a target above the mask is not usable, on that beam (or the best) with the mount `offsetDeg` short of it; undefined if it is.
 * This is what "usable" means everywhere: in passes, plans, schedules, simulations and records.
 */
export function obstacleAt(
  rules: PlanRules,
  look: Look,
  given?: Beam,
  offsetDeg = 0,
  base = rules.base,
): Obstacle | undefined {
  const { azimuthDeg, elevationDeg, rangeKm } = look;
  if (elevationDeg < rules.horizon.elevationDeg(azimuthDeg)) return 'horizon';
  const seen = onPlatform(look, base);
  const beam = given ?? rules.antenna.beamFor(seen.elevationDeg);
  const gainDb = beam.mainLobeGainDb(seen.elevationDeg, offsetDeg);
  if (gainDb < -rules.thresholdDb) return 'gain';
  if (rules.keepOuts.blocks(beam, seen.azimuthDeg - offsetDeg, 0, base)) return 'keep-out';
  const minMarginDb = rules.link?.spec.minMarginDb;
  if (minMarginDb === undefined || rangeKm === null) return undefined;
  return rules.link!.at(gainDb, rangeKm, elevationDeg).marginDb < minMarginDb ? 'margin' : undefined;
}

/** True if being usable depends on elevation alone. */
export function isOpenSky({ base, horizon, keepOuts, link }: PlanRules): boolean {
  return tiltDeg(base) === 0 && horizon.none && keepOuts.none && link?.spec.minMarginDb === undefined;
}
