// The transmit gate: it gathers what is measured, and puts it to the transmit rules.
import { firstInhibit, type Readiness, type Sighting, type TransmitInhibit } from '../../compliance/transmit-rules.js';
import { ageDays } from '../../ephemeris/staleness.js';
import type { PlanRules } from '../../planning/rules.js';
import type { PositionSensor } from '../axis/position.js';
import { type Orders, targetOf } from '../orders.js';
import { aimAt } from '../pointing/aim.js';
import type { Platform } from '../pointing/platform.js';
import { TICK_MS } from '../settings.js';

/** A decision stands until the next tick, so it must hold then as well as now. */
const AHEAD_MS = [0, TICK_MS];

/** It works from the ephemeris, the encoder and the switch's own report. A wrong plan therefore cannot open it. */
export class TransmitGate {
  constructor(
    private readonly rules: PlanRules,
    private readonly platform: Platform,
    private readonly position: PositionSensor,
  ) {}

  /** Why transmit must be off. Undefined only if it is proven safe. */
  inhibit(orders: Orders, connectedBeam: number | undefined, utcMs: number): TransmitInhibit | undefined {
    const { request } = orders;
    const requested = request !== undefined && utcMs + TICK_MS <= request.untilMs;
    const sightings = requested ? this.#sightings(orders, connectedBeam, utcMs) : [];
    const sighted = sightings.length === AHEAD_MS.length;
    const station: Readiness = {
      faulted: orders.faulted,
      requested,
      clockTrusted: orders.clockTrusted,
      homed: orders.encoderZeroDeg !== undefined,
      poseKnown: sighted || AHEAD_MS.every((aheadMs) => this.platform.at(utcMs + aheadMs)),
      hasTarget: sighted && request?.orderId === orders.orderId,
      aiming: orders.aiming,
      switchSettled: orders.switchSettled && connectedBeam !== undefined && connectedBeam === orders.beam,
    };
    return firstInhibit(station, sightings, this.rules);
  }

  /** One for each moment at which the directions of both the goal and the mount are known. */
  #sightings({ goal, encoderZeroDeg }: Orders, connectedBeam: number | undefined, utcMs: number): Sighting[] {
    const { reading, doubtDeg } = this.position;
    if (!reading || encoderZeroDeg === undefined || goal?.kind === 'scan') return [];
    const beam = this.rules.antenna.beams[(connectedBeam ?? 0) - 1];
    const target = targetOf(goal);
    const sightings: Sighting[] = [];
    for (const aheadMs of AHEAD_MS) {
      const aim = aimAt(goal, this.platform, utcMs + aheadMs);
      if (!aim) continue;
      sightings.push({
        target: aim.target,
        seen: aim.seen,
        ageDays: target ? ageDays(target, utcMs + aheadMs) : 0,
        site: aim.observer.site,
        attitude: aim.attitude,
        beam,
        mountDeg: encoderZeroDeg + this.position.encoderDeg(reading, aheadMs),
        doubtDeg,
      });
    }
    return sightings;
  }
}
