// Makes the part of the `state` report that comes from the two statecharts.
import { controlModeOf, isRetryPending } from '../../../state-machines/supervisor/chart.js';
import { describeFault } from '../../contract/faults.js';
import { describeLoss } from '../../contract/losses.js';
import type { StationState } from '../../contract/state.js';
import { type PointingPlan, targetOf, termsOfGoal } from '../control/orders.js';
import { provenanceOf } from '../../ephemeris/provenance.js';
import { roundAzimuth } from '../../geometry/angles.js';
import { formatTime, type Interval, totalSeconds } from '../../geometry/time.js';
import type { LinkFigures } from '../../planning/link-budget.js';
import { type PlanRules, withProfile } from '../../planning/rules.js';
import { round } from '../../support/numbers.js';
import { remembered } from '../../support/remembered.js';
import type { Supervisor } from '../supervisor.js';

type ChartState = Omit<StationState, 'time' | 'simulated' | 'diskAlarm' | 'alignment' | 'spot' | 'modem'>;

export function stateOf({ antenna, snapshot }: Supervisor, rules: PlanRules, utcMs: number): ChartState {
  const { goal, plan, encoderZeroDeg, request, clockTrusted } = antenna.orders;
  const { fault, permit } = antenna.snapshot.context;
  const { order, beaconId, lost, attempts, attemptsUsed, stopped, lockouts, permitRevoked } = snapshot.context;
  const target = targetOf(goal);
  const { profile, offsetS } = termsOfGoal(goal);
  return {
    state: antenna.state,
    control: controlModeOf(snapshot),
    stopped: stopped ?? null,
    lockouts,
    homed: encoderZeroDeg !== undefined,
    transmitRequested: request !== undefined,
    permitUntil: permit ? formatTime(permit.untilMs) : null,
    permitRevoked: permitRevoked ?? null,
    clockTrusted,
    emergencyStop: antenna.snapshot.matches({ mode: { fault: 'emergencyStop' } }),
    target: target ? { id: target.id, name: target.name } : null,
    profile: profileInForce(rules, profile) ?? null,
    offsetS: offsetS ?? null,
    ephemeris: target ? provenanceOf(target, Math.max(utcMs, plan?.aosMs ?? utcMs)) : null,
    constellation: order?.type === 'constellation' ? order.targets : null,
    direction: goal?.kind === 'point' ? { azimuthDeg: goal.azimuthDeg, elevationDeg: goal.elevationDeg } : null,
    aligning: beaconId ?? null,
    pass: plan ? passOf(plan) : null,
    fault: fault ? describeFault(fault) : null,
    retry: isRetryPending(snapshot) ? { attempt: attemptsUsed + 1, attempts } : null,
    lost: lost.map(describeLoss),
  };
}

const timesOf = ({ fromMs, toMs }: Interval) => ({ from: formatTime(fromMs), to: formatTime(toMs) });

const passOf = remembered((plan: PointingPlan): StationState['pass'] => {
  return {
    aos: formatTime(plan.aosMs),
    los: plan.losMs === null ? null : formatTime(plan.losMs),
    maxElevationDeg: round(plan.maxElevationDeg, 2),
    plannedUntil: formatTime(plan.endMs),
    usableSeconds: round(totalSeconds(plan.usable), 1),
    usable: plan.usable.map(timesOf),
    ...plan.availability,
    muted: plan.muted.map((interval) => ({ ...timesOf(interval), reason: interval.reason })),
    sunOutages: plan.sunOutages.map(timesOf),
    switches: plan.switches.map(({ atMs, beam }) => ({ time: formatTime(atMs), beam })),
    ...linkOf(plan),
    outline: plan.outline.map((point) => [
      round((point.atMs - plan.aosMs) / 1000, 1),
      roundAzimuth(point.azimuthDeg, 1),
      round(point.elevationDeg, 1),
      round(point.gainDb, 1),
    ]),
  };
});

type Pass = NonNullable<StationState['pass']>;

function linkOf({ link }: PointingPlan): Pick<Pass, 'link' | 'receiveMarginDb'> {
  if (!link) return { link: null };
  const { best, worst } = link;
  if (best.marginDb !== undefined) return { link: { best: roundedLink(best), worst: roundedLink(worst) } };
  const receiveMarginDb = { best: round(best.receiveMarginDb!, 2), worst: round(worst.receiveMarginDb!, 2) };
  return { link: null, receiveMarginDb };
}

/** The figures must include the uplink's. */
function roundedLink(figures: LinkFigures): NonNullable<Pass['link']>['best'] {
  const { eirpDbw, pathLossDb, marginDb, receiveMarginDb } = figures;
  const uplink = { eirpDbw: round(eirpDbw!, 2), pathLossDb: round(pathLossDb!, 2), marginDb: round(marginDb!, 2) };
  return receiveMarginDb === undefined ? uplink : { ...uplink, receiveMarginDb: round(receiveMarginDb, 2) };
}

export function profileInForce(
  rules: PlanRules,
  name: string | undefined,
): NonNullable<StationState['profile']> | undefined {
  if (name === undefined) return undefined;
  const { receiveGhz, transmitGhz } = withProfile(rules, name).carriers;
  return { name, receiveGhz, transmitGhz };
}
