// Makes the `telemetry` report from what the control loop measures.
import type { Telemetry, TxOffReason } from '../../contract/telemetry.js';
import { trueAzimuthDeg } from '../control/loop.js';
import { rulesFor, targetOf } from '../control/orders.js';
import type { Vantage } from '../pointing/platform.js';
import { roundAzimuth } from '../../geometry/angles.js';
import { roundedDopplerHz } from '../../geometry/doppler.js';
import { formatTime } from '../../geometry/time.js';
import { isBeyondTravel } from '../../geometry/travel.js';
import type { PlanRules } from '../../planning/rules.js';
import { clamp, round, roundOrNull } from '../../support/numbers.js';
import type { AntennaView } from '../control/controller.js';

export function telemetryOf(antenna: AntennaView, stationRules: PlanRules, utcMs: number): Telemetry {
  const measurement = antenna.measure();
  const { azimuthDeg, velocityDegS, travel, beam, vantage, aim, gainDb, correction } = measurement;
  const target = aim?.target;
  const { goal, encoderZeroDeg } = antenna.orders;
  const rules = rulesFor(goal, stationRules);
  const look = target && 'rangeKm' in target ? target : undefined;
  const doppler = (ghz: number): number | null => roundedDopplerHz(look?.rangeRateKmS, ghz);
  const served = aim && rules.antenna.beamFor(aim.seen.elevationDeg, beam, rules.hysteresisDeg).number === beam;
  const connected = rules.antenna.beams[(beam ?? 0) - 1];
  const link =
    look?.rangeKm && gainDb !== undefined ? rules.link?.at(gainDb, look.rangeKm, look.elevationDeg) : undefined;
  const offReason: TxOffReason | undefined = antenna.offReason();
  return {
    time: formatTime(utcMs),
    state: antenna.state,
    homed: encoderZeroDeg !== undefined,
    azimuthDeg: roundAzimuth(trueAzimuthDeg(measurement), 3),
    mountAzimuthDeg: roundAzimuth(azimuthDeg, 3),
    pose: vantage ? poseOf(vantage) : null,
    elevationDeg: roundOrNull(served ? aim.target.elevationDeg : connected && clamp(connected.elevationDeg, 0, 90), 3),
    velocityDegS: round(velocityDegS, 3),
    beam: beam ?? null,
    gainDb: roundOrNull(gainDb, 2),
    tx: antenna.transmitting,
    txOffReason: offReason ?? null,
    targetId: targetOf(goal)?.id ?? null,
    targetAzimuthDeg: target ? roundAzimuth(target.azimuthDeg, 3) : null,
    targetElevationDeg: roundOrNull(target?.elevationDeg, 3),
    ...(travel && aim && { beyondEndStops: isBeyondTravel(aim.seen.azimuthDeg, travel) }),
    rangeKm: roundOrNull(look?.rangeKm, 3),
    rangeRateKmS: roundOrNull(look?.rangeRateKmS, 5),
    transmitDopplerHz: doppler(rules.carriers.transmitGhz),
    receiveDopplerHz: doppler(rules.carriers.receiveGhz),
    marginDb: roundOrNull(link?.marginDb, 2),
    receiveMarginDb: roundOrNull(link?.receiveMarginDb, 2),
    levelDb: roundOrNull(measurement.levelDb, 2),
    locked: measurement.locked ?? null,
    peaking: correction ? antenna.orders.peaking : null,
    offsetDeg: roundOrNull(correction?.offsetDeg, 3),
    lateS: roundOrNull(correction?.lateS, 2),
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
