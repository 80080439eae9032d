import type { Beam } from '../../antenna/beam.js';
import { turnDeg } from '../../geometry/angles.js';
import { MS_PER_DAY } from '../../geometry/time.js';
import type { PlanRules } from '../../planning/rules.js';
import type { Aim } from '../pointing/aim.js';
import type { ControlSettings } from '../settings.js';
import type { Orders } from '../signals.js';

export type TransmitInhibit =
  | 'fault'
  | 'not-requested'
  | 'clock-untrusted'
  | 'not-homed'
  | 'pose-unknown'
  | 'no-target'
  | 'stale-ephemeris'
  | 'below-mask'
  | 'below-horizon'
  | 'slewing'
  | 'switching'
  | 'keep-out'
  | 'off-beam';

/** What an encoder count, the backlash and a tick's acceleration can hide. */
const POSITION_DOUBT_DEG = 0.1;

/** Where the target and the mount are at one moment. */
export interface Sighting {
  aim: Aim;
  /** By the encoder. */
  mountDeg: number;
}

export interface GateInput {
  orders: Orders;
  utcMs: number;
  poseKnown: boolean;
  /** The beam that the switch itself reports. */
  connected: Beam | undefined;
  /** Now and at the next tick, because the decision stands until then. Empty if either direction is unknown. */
  sightings: readonly Sighting[];
  /** By how much the motor's steps disagree with the encoder; either could be the wrong one. */
  doubtDeg: number;
}

/** Why transmit must be off; undefined only if it is proven safe. Comparisons are written so that NaN inhibits. */
export function transmitInhibit(
  input: GateInput,
  settings: ControlSettings,
  rules: PlanRules,
): TransmitInhibit | undefined {
  const { orders, connected, sightings } = input;
  if (orders.faulted) return 'fault';
  if (!orders.transmitRequested) return 'not-requested';
  if (!orders.clockTrusted) return 'clock-untrusted';
  if (orders.encoderZeroDeg === undefined) return 'not-homed';
  if (!input.poseKnown) return 'pose-unknown';
  if (sightings.length === 0 || (orders.goal?.kind === 'point' && orders.goal.onMount)) return 'no-target';
  const epochMs = orders.goal?.kind === 'track' ? orders.goal.target.epochMs : undefined;
  if (Math.abs(input.utcMs - (epochMs ?? input.utcMs)) > settings.ephemerides.maxAgeDays * MS_PER_DAY)
    return 'stale-ephemeris';
  for (const { aim } of sightings) {
    const { target } = aim;
    if (!(target.elevationDeg >= settings.tracking.maskDeg)) return 'below-mask';
    if (target.elevationDeg < rules.horizon.elevationDeg(target.azimuthDeg)) return 'below-horizon';
  }
  if (!orders.aiming) return 'slewing';
  if (!orders.switchSettled || !connected || connected.number !== orders.beam) return 'switching';
  for (const { aim, mountDeg } of sightings) {
    const { seen, attitude, observer } = aim;
    if (rules.keepOuts.blocks(connected, mountDeg, input.doubtDeg + POSITION_DOUBT_DEG, attitude, observer.site))
      return 'keep-out';
    const offsetDeg = turnDeg(mountDeg, seen.azimuthDeg);
    // To both sides, since a measured beam may squint.
    const gainDb = Math.min(
      connected.mainLobeGainDb(seen.elevationDeg, offsetDeg - input.doubtDeg),
      connected.mainLobeGainDb(seen.elevationDeg, offsetDeg + input.doubtDeg),
    );
    if (!(gainDb >= -settings.transmit.thresholdDb)) return 'off-beam';
  }
  return undefined;
}
