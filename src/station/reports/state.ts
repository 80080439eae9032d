import type { AntennaDesign } from '../../antenna/design.js';
import { describeFault } from '../../contract/faults.js';
import { trueAzimuthDeg } from '../../control/loop.js';
import type { Vantage } from '../../control/pointing/platform.js';
import type { Goal, PointingPlan } from '../../control/signals.js';
import { roundAzimuth } from '../../geometry/angles.js';
import { roundedDopplerHz } from '../../geometry/doppler.js';
import { formatTime, totalSeconds } from '../../geometry/time.js';
import type { LinkFigures } from '../../planning/link-budget.js';
import type { PlanRules } from '../../planning/rules.js';
import { clamp, round, roundOrNull } from '../../support/numbers.js';
import type { EventCode, RaisedEvent, StationState, Telemetry } from '../../contract/index.js';
import type { Controller, ControllerNotice } from '../controller.js';

export function stateOf(
  controller: Controller,
): Omit<
  StationState,
  'time' | 'simulated' | 'control' | 'constellation' | 'diskAlarm' | 'aligning' | 'alignment' | 'spot'
> {
  const { goal, plan, encoderZeroDeg, transmitRequested, clockTrusted } = controller.orders;
  const { fault } = controller.snapshot.context;
  return {
    state: controller.mode,
    homed: encoderZeroDeg !== undefined,
    transmitRequested,
    clockTrusted,
    emergencyStop: controller.snapshot.matches({ mode: { fault: 'emergencyStop' } }),
    target: goal?.kind === 'track' ? { id: goal.target.id, name: goal.target.name } : null,
    direction:
      goal?.kind === 'point' && !goal.onMount ? { azimuthDeg: goal.azimuthDeg, elevationDeg: goal.elevationDeg } : null,
    pass: plan ? passOf(plan) : null,
    fault: fault ? describeFault(fault) : null,
  };
}

function passOf(plan: PointingPlan): StationState['pass'] {
  return {
    aos: formatTime(plan.aosMs),
    los: plan.losMs === null ? null : formatTime(plan.losMs),
    maxElevationDeg: round(plan.maxElevationDeg, 2),
    plannedUntil: formatTime(plan.endMs),
    usableSeconds: round(totalSeconds(plan.usable), 1),
    usable: plan.usable.map(({ fromMs, toMs }) => ({ from: formatTime(fromMs), to: formatTime(toMs) })),
    switches: plan.switches.map(({ atMs, beam }) => ({ time: formatTime(atMs), beam })),
    link: plan.link ? { best: roundedLink(plan.link.best), worst: roundedLink(plan.link.worst) } : null,
    outline: plan.outline.map((point) => [
      round((point.atMs - plan.aosMs) / 1000, 1),
      roundAzimuth(point.azimuthDeg, 1),
      round(point.elevationDeg, 1),
      round(point.gainDb, 1),
    ]),
  };
}

function poseOf({ attitude, observer: { site } }: Vantage): Telemetry['pose'] {
  return {
    headingDeg: roundAzimuth(attitude.headingDeg, 2),
    pitchDeg: round(attitude.pitchDeg, 2),
    rollDeg: round(attitude.rollDeg, 2),
    latitudeDeg: round(site.latitudeDeg, 6),
    longitudeDeg: round(site.longitudeDeg, 6),
    altitudeM: round(site.altitudeM, 1),
  };
}

function roundedLink({ eirpDbw, pathLossDb, marginDb }: LinkFigures): LinkFigures {
  return { eirpDbw: round(eirpDbw, 2), pathLossDb: round(pathLossDb, 2), marginDb: round(marginDb, 2) };
}

export function telemetryOf(
  controller: Controller,
  antenna: AntennaDesign,
  rules: PlanRules,
  utcMs: number,
): Telemetry {
  const measurement = controller.measure();
  const { azimuthDeg, velocityDegS, beam, vantage, aim, gainDb, inhibit } = measurement;
  const target = aim?.target;
  const { goal, encoderZeroDeg } = controller.orders;
  const look = target && 'rangeKm' in target ? target : undefined;
  const doppler = (ghz: number): number | null => roundedDopplerHz(look?.rangeRateKmS, ghz);
  const served = aim && rules.antenna.beamFor(aim.seen.elevationDeg, beam, rules.hysteresisDeg).number === beam;
  const connected = rules.antenna.beams[(beam ?? 0) - 1];
  const tx = controller.transmitting;
  return {
    time: formatTime(utcMs),
    state: controller.mode,
    homed: encoderZeroDeg !== undefined,
    azimuthDeg: roundAzimuth(trueAzimuthDeg(measurement), 3),
    mountAzimuthDeg: roundAzimuth(azimuthDeg, 3),
    pose: vantage ? poseOf(vantage) : null,
    elevationDeg: roundOrNull(served ? aim.target.elevationDeg : connected && clamp(connected.elevationDeg, 0, 90), 3),
    velocityDegS: round(velocityDegS, 3),
    beam: beam ?? null,
    gainDb: roundOrNull(gainDb, 2),
    tx,
    // Between two ticks the gate may have cleared while the line is still low.
    txOffReason: tx ? null : (inhibit ?? 'off-beam'),
    targetId: goal?.kind === 'track' ? goal.target.id : null,
    targetAzimuthDeg: target ? roundAzimuth(target.azimuthDeg, 3) : null,
    targetElevationDeg: roundOrNull(target?.elevationDeg, 3),
    rangeKm: roundOrNull(look?.rangeKm, 3),
    rangeRateKmS: roundOrNull(look?.rangeRateKmS, 5),
    transmitDopplerHz: doppler(antenna.transmitGhz),
    receiveDopplerHz: doppler(antenna.receiveGhz),
    marginDb: roundOrNull(
      look?.rangeKm && gainDb !== undefined ? rules.link?.at(gainDb, look.rangeKm, look.elevationDeg).marginDb : null,
      2,
    ),
  };
}

export function eventOf(notice: ControllerNotice): Omit<RaisedEvent, 'time'> {
  const info = (code: EventCode, message: string) => ({ severity: 'info' as const, code, message });
  switch (notice.type) {
    case 'homed':
      return info('HOMED', 'Found the home switch');
    case 'parked':
      return info('PARKED', 'Parked');
    case 'reset':
      return info('RESET', 'The fault was reset');
    case 'planned':
      return info('PASS_PLANNED', `${nameOf(notice.goal)}: ${notice.plan ? describePlan(notice.plan) : ''}`);
    case 'risen':
      return info('PASS_STARTED', `Tracking ${nameOf(notice.goal)}`);
    case 'set':
      return info('PASS_ENDED', `${nameOf(notice.goal)} has set`);
    case 'noPass':
      return { severity: 'warning', code: 'NO_PASS', message: `Stopped following: ${notice.reason}` };
    case 'CLOCK_STEPPED':
      return {
        severity: 'warning',
        code: notice.type,
        message: `The clock stepped by ${round(notice.stepMs / 1000, 1)} s`,
      };
    case 'fault': {
      const { code, message, mend } = describeFault(notice.fault);
      return { severity: 'error', code, message: `${message}. ${mend}` };
    }
  }
}

function nameOf(goal: Goal | undefined): string {
  return goal?.kind === 'track' ? goal.target.name : 'the target';
}

function describePlan({ aosMs, losMs, endMs, maxElevationDeg, usable }: PointingPlan): string {
  const span = `up from ${formatTime(aosMs)}${losMs === null ? '' : ` to ${formatTime(losMs)}`}`;
  const plannedS = Math.round((endMs - aosMs) / 1000);
  const share = `usable for ${Math.round(totalSeconds(usable))} s of ${endMs === losMs ? '' : 'the first '}${plannedS} s`;
  return `${span}, peak ${maxElevationDeg.toFixed(1)}°, ${share}`;
}
