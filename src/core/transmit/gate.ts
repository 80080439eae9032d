// The transmit gate: it gathers what is measured, and puts it to the transmit rules.
import type { Beam } from '../../antenna/beam.js';
import { firstInhibit, type Readiness, type Sighting, type TransmitInhibit } from '../../compliance/transmit-rules.js';
import { isCatalogued } from '../../ephemeris/records.js';
import { ageDays } from '../../ephemeris/staleness.js';
import type { Direction } from '../../geometry/angles.js';
import type { PositionSensor } from '../control/position.js';
import type { LoopParts } from '../control/parts.js';
import { type Orders, rulesFor, targetOf } from '../control/orders.js';
import { aimAt } from '../pointing/aim.js';
import { TICK_MS } from '../control/settings.js';
import type { Corrector } from '../pointing/corrector.js';
import type { Correction } from '../pointing/correction.js';
import { uncertaintyOf, leavesEphemeris } from './correction-uncertainty.js';

/** The gate works from the ephemeris, the drive's position and the switch's own report, so a wrong plan cannot open it. */
export class TransmitGate {
  constructor(
    private readonly parts: LoopParts,
    private readonly position: PositionSensor,
    private readonly corrector: Corrector | undefined,
  ) {}

  /**
   * Why transmit must be off. The answer is undefined only if transmitting is proven safe both now and at the next
   * tick, because the decision stands until then.
   */
  inhibit(orders: Orders, connectedBeam: number | undefined, utcMs: number): TransmitInhibit | undefined {
    return this.#inhibitAt(orders, connectedBeam, utcMs, 0) ?? this.#inhibitAt(orders, connectedBeam, utcMs, TICK_MS);
  }

  #inhibitAt(
    orders: Orders,
    connectedBeam: number | undefined,
    nowMs: number,
    aheadMs: number,
  ): TransmitInhibit | undefined {
    const { platform, clock, polarisation } = this.parts;
    const { request, goal } = orders;
    const rules = rulesFor(goal, this.parts.rules);
    const utcMs = nowMs + aheadMs;
    const requested = request !== undefined && utcMs <= request.untilMs;
    const beam = rules.antenna.beams[(connectedBeam ?? 0) - 1];
    const sighting = requested ? this.#sighting(orders, beam, utcMs, aheadMs) : undefined;
    const station: Readiness = {
      faulted: orders.faulted,
      requested,
      scheduled: request?.owner === 'schedule',
      catalogued: goal?.kind === 'track' && isCatalogued(goal.ephemeris),
      permitted: clock.monoMs() + aheadMs <= orders.permitUntilMonoMs,
      held: orders.held,
      clockTrusted: orders.clockTrusted,
      interrupted: orders.interrupted,
      homed: orders.encoderZeroDeg !== undefined,
      tilted: this.position.isTilted ?? false,
      poseKnown: sighting !== undefined || platform.at(utcMs) !== undefined,
      spotSet: polarisation?.isSet ?? true,
      hasTarget: sighting !== undefined && request?.orderId === orders.orderId,
      coarselySteered: goal?.kind === 'point' && goal.coarse === true,
      aiming: orders.aiming,
      switchSettled: orders.switchSettled && connectedBeam !== undefined && connectedBeam === orders.beam,
      searching: orders.peaking === 'searching',
      correctionAtLimit: this.corrector?.isAtLimit ?? false,
      signalHeard:
        (orders.downlinkHeard || !this.#needsSignal(orders, sighting, utcMs)) && !this.corrector?.isLockUncertain,
    };
    return firstInhibit(station, sighting, rules);
  }

  #needsSignal(orders: Orders, sighting: Sighting | undefined, utcMs: number): boolean {
    if (this.parts.settings.transmit.muteOnSignalLoss) return true;
    if (!sighting || !this.corrector?.estimate) return false;
    if (this.parts.receiver.locked === false) return true;
    return leavesEphemeris(sighting.seen, this.#seenWith(orders, utcMs), this.corrector.beamwidthDeg);
  }

  #seenWith({ goal }: Orders, utcMs: number): (correction?: Correction) => Direction | undefined {
    return (correction) => aimAt(goal, this.parts.platform, utcMs, correction)?.seen;
  }

  /** Where the goal and the mount are. It is undefined if the direction of either is unknown. */
  #sighting(orders: Orders, beam: Beam | undefined, utcMs: number, aheadMs: number): Sighting | undefined {
    const { goal, encoderZeroDeg } = orders;
    const { isAnswering, uncertaintyDeg } = this.position;
    if (!isAnswering || encoderZeroDeg === undefined || goal?.kind === 'scan') return undefined;
    const { estimate, proven } = this.corrector?.knowledge ?? {};
    const aim = aimAt(goal, this.parts.platform, utcMs, estimate);
    if (!aim) return undefined;
    const seenWith = this.#seenWith(orders, utcMs);
    const step = goal?.kind === 'point' ? goal.step : estimate && uncertaintyOf(estimate, aim.seen, seenWith);
    const provenSeen = proven && seenWith(proven);
    // A correction may put the target at a time for which its ephemeris has no position.
    if ((estimate && goal?.kind !== 'point' && !step) || (proven && !provenSeen)) return undefined;
    const target = targetOf(goal);
    return {
      target: aim.target,
      seen: aim.seen,
      ageDays: target ? ageDays(target, utcMs) : 0,
      receiveOnly: target?.receiveOnly === true,
      site: aim.observer.site,
      attitude: aim.attitude,
      attitudeUncertainty: this.parts.platform.uncertaintyAt(utcMs, aheadMs, orders.keyed),
      beam,
      mountDeg: this.position.azimuthDeg(encoderZeroDeg, aheadMs),
      uncertaintyDeg,
      elevationErrorDeg: this.position.elevationErrorDeg,
      step,
      offsetDeg: estimate?.offsetDeg,
      provenSeen,
      keyed: orders.keyed,
    };
  }
}
