// Follows the Doppler shifts that the radio must make up for, through passes and handovers.
import type { HandoverReport, StationApi, Telemetry } from '../../contract/index.js';
import type { Clock } from '../../support/clock.js';
import type { Link } from './options.js';
import { Trend } from './trend.js';

/** A handover that has not happened this long after its time was cancelled. */
const HANDOVER_GRACE_MS = 5000;
const MAX_HANDOVERS = 16;

type Shifts = Record<Link, number>;

export interface Doppler {
  /** How far above its frequency each carrier arrives. */
  shiftHz: Shifts;
  /** The rates are undefined until a target has given two samples. */
  rateHzPerMs: Record<Link, number | undefined>;
  /** The profile of the target that the shifts are of. Without one, they are of the antenna's own carriers. */
  profile?: HandoverReport['profile'];
}

type Choice = Pick<Doppler, 'shiftHz' | 'profile'> & { source: string };

const NO_SHIFTS: Shifts = { receive: 0, transmit: 0 };

function shiftsOf({ receiveDopplerHz, transmitDopplerHz }: Telemetry | HandoverReport): Shifts | undefined {
  if (receiveDopplerHz === null || transmitDopplerHz === null) return undefined;
  return { receive: receiveDopplerHz, transmit: transmitDopplerHz };
}

export class DopplerWatch {
  #handovers: HandoverReport[] = [];
  #lastKnown: { targetId: string | null; shiftHz: Shifts } | undefined;
  #source = '';
  #trends = { receive: new Trend(), transmit: new Trend() };

  constructor(
    private readonly station: Pick<StationApi, 'telemetry'>,
    private readonly clock: Clock,
    private readonly profileInForce: () => Doppler['profile'] = () => undefined,
  ) {}

  /**
   * A new plan announces its handovers again, in order. So each announcement replaces the stored ones that do not end
   * before it.
   */
  expect(handover: HandoverReport): void {
    const earlier = this.#handovers.filter(({ until }) => Date.parse(until) <= Date.parse(handover.leaveAt));
    this.#handovers = [...earlier, handover].slice(-MAX_HANDOVERS);
  }

  forgetHandovers(): void {
    this.#handovers = [];
  }

  now(): Doppler {
    const monoMs = this.clock.monoMs();
    const { source: chosen, shiftHz, profile } = this.#choose(this.station.telemetry());
    const source = `${chosen} ${profile?.name}`;
    if (source !== this.#source) {
      this.#source = source;
      this.#trends = { receive: new Trend(), transmit: new Trend() };
    }
    const { receive, transmit } = this.#trends;
    receive.add(monoMs, shiftHz.receive);
    transmit.add(monoMs, shiftHz.transmit);
    return { shiftHz, profile, rateHzPerMs: { receive: receive.perMs, transmit: transmit.perMs } };
  }

  /**
   * Telemetry has the next target from the moment that the mount leaves for it, risen or not. An announcement is used
   * only where telemetry has nothing, so it can never take the radio off a link that is still up.
   */
  #choose(telemetry: Telemetry): Choice {
    const { targetId } = telemetry;
    const profile = this.profileInForce();
    const live = shiftsOf(telemetry);
    if (live) {
      this.#lastKnown = { targetId, shiftHz: live };
      return { source: `live ${targetId}`, shiftHz: live, profile };
    }
    const handover = this.#comingHandover(telemetry);
    if (handover)
      return {
        source: `announced ${handover.acquireAt}`,
        shiftHz: shiftsOf(handover) ?? NO_SHIFTS,
        profile: handover.profile,
      };
    // If the platform's pose or the target's position is missing for a moment, the radio stays on the last known shift.
    if (this.#lastKnown?.targetId !== targetId) this.#lastKnown = undefined;
    return this.#lastKnown
      ? { source: 'held', shiftHz: this.#lastKnown.shiftHz, profile }
      : { source: 'none', shiftHz: NO_SHIFTS, profile };
  }

  #comingHandover({ time, targetId, tx }: Telemetry): HandoverReport | undefined {
    const next = this.#handovers.find(({ acquireAt }) => Date.parse(time) < Date.parse(acquireAt) + HANDOVER_GRACE_MS);
    const isFree = !tx && (targetId === null || targetId === next?.targetId);
    return isFree ? next : undefined;
  }
}
