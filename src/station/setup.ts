import { createAntenna } from '../antenna/antenna.js';
import type { AntennaDesign } from '../antenna/design.js';
import type { ControlSettings } from '../control/settings.js';
import type { PlanOutcome } from '../control/signals.js';
import type { Site } from '../geometry/earth.js';
import { Observer } from '../geometry/observer.js';
import { NoPositionError, type Target } from '../geometry/target.js';
import { planPass, type PlanRules, SEARCH_DAYS } from '../planning/pointing-plan.js';

/** What a station is, as plain data from which any thread builds the same models. */
export interface StationSetup extends ControlSettings {
  site: Site;
  antenna: AntennaDesign;
}

export function rulesOf({ site, antenna, axis, tracking, transmit }: StationSetup): PlanRules {
  return {
    observer: new Observer(site, tracking),
    antenna: createAntenna(antenna),
    axis,
    maskDeg: tracking.maskDeg,
    hysteresisDeg: tracking.hysteresisDeg,
    thresholdDb: transmit.thresholdDb,
  };
}

/** Plans a target's next pass, or says why there is none. */
export function planOutcome(target: Target, rules: PlanRules, nowMs: number, beam?: number): PlanOutcome {
  try {
    const plan = planPass(target, rules, nowMs, beam);
    const reason = `${target.name} does not rise above the ${rules.maskDeg}° mask in the next ${SEARCH_DAYS} days`;
    return plan ? { type: 'PLANNED', plan } : { type: 'NO_PASS', reason };
  } catch (error) {
    if (error instanceof NoPositionError) return { type: 'NO_PASS', reason: error.message };
    throw error;
  }
}
