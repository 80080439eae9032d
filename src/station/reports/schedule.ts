import type { AntennaDesign } from '../../antenna/design.js';
import { createTarget } from '../../ephemeris/targets.js';
import { roundAzimuth } from '../../geometry/angles.js';
import { roundedDopplerHz } from '../../geometry/doppler.js';
import { formatTime } from '../../geometry/time.js';
import type { LegPlan } from '../../planning/schedule/legs.js';
import type { PlanRules } from '../../planning/rules.js';
import { round, roundOrNull } from '../../support/numbers.js';
import type { HandoverReport, ScheduleReport } from '../../contract/index.js';
import type { Handover } from '../services/schedule-executor.js';

export function contactPlanReport(
  itinerary: LegPlan | undefined,
  most = Infinity,
): Pick<ScheduleReport, 'plannedUntil' | 'legs' | 'leftOut' | 'problems'> {
  const { legs = [], leftOut = [], problems = [] } = itinerary ?? {};
  const common = ({ targetId, name, wish, fromMs, toMs }: LegPlan['legs' | 'leftOut'][number]) => ({
    from: formatTime(fromMs),
    to: formatTime(toMs),
    targetId,
    name,
    entry: wish,
  });
  return {
    plannedUntil: itinerary ? formatTime(itinerary.toMs) : null,
    legs: legs
      .slice(0, most)
      .map((leg) => ({ ...common(leg), usableSeconds: Math.round(leg.usableSeconds), transmit: leg.transmit })),
    leftOut: leftOut.slice(0, most).map((pass) => ({ ...common(pass), reason: pass.reason })),
    problems: problems.slice(0, most),
  };
}

/** The direction and the Doppler shifts are those at the moment of acquisition. */
export function handoverReport(
  { leg, from, leaveMs, ephemeris }: Handover,
  rules: PlanRules,
  design: AntennaDesign,
  nowMs: number,
): HandoverReport {
  const { azimuthDeg, elevationDeg, rangeKm, rangeRateKmS } = rules.observer.look(createTarget(ephemeris), leg.fromMs);
  return {
    time: formatTime(nowMs),
    fromTargetId: from?.targetId ?? null,
    targetId: leg.targetId,
    name: leg.name,
    leaveAt: formatTime(leaveMs),
    acquireAt: formatTime(leg.fromMs),
    until: formatTime(leg.toMs),
    gapSeconds: round(Math.max(0, leg.fromMs - leaveMs) / 1000, 1),
    azimuthDeg: roundAzimuth(azimuthDeg, 3),
    elevationDeg: round(elevationDeg, 3),
    beam: rules.antenna.beamFor(elevationDeg).number,
    rangeKm: roundOrNull(rangeKm, 3),
    transmitDopplerHz: roundedDopplerHz(rangeRateKmS, design.transmitGhz),
    receiveDopplerHz: roundedDopplerHz(rangeRateKmS, design.receiveGhz),
  };
}
