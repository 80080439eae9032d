// Writes a journal entry each time the transmit line goes on or off, and at intervals while it stays on.
import { isAboutSighting } from '../../compliance/transmit-rules.js';
import type { TransmitFacts } from '../../contract/journal.js';
import { every } from '../../support/clock.js';
import { type Orders, rulesFor, targetOf, termsOfGoal } from '../../core/control/orders.js';
import { aimAt } from '../../core/pointing/aim.js';
import type { CoreServices } from '../../core/plugin.js';
import type { Logs } from '../../storage/records.js';
import { roundOrNull } from '../../support/numbers.js';

/**
 * The licence rules ask for a record every five minutes. An entry every four minutes allows for a timer that is late.
 */
const KEYED_LINE_MS = 240_000;

export class TransmitRecorder {
  /**
   * The antenna's orders while the transmit line is on. They are kept for the entry that records the line going off,
   * because the goal and the request may be gone by then.
   */
  #keyed: Orders | undefined;
  #last: TransmitFacts | undefined;
  #stopRepeating: (() => void) | undefined;

  constructor(
    private readonly core: CoreServices,
    private readonly logs: Logs,
  ) {}

  /**
   * Writes an entry if the transmit line or its target has changed. This must run within the chart's step, because a
   * moment later the reason for a short mute has cleared.
   */
  onChange(): void {
    const { antenna } = this.core.supervisor;
    const before = this.#keyed;
    this.#keyed = antenna.transmitting ? antenna.orders : undefined;
    if (this.#keyed && !before) {
      this.#enter(this.#keyed, { on: true });
      const repeat = (): void => this.#enter(this.#keyed!, { on: true, continues: true });
      this.#stopRepeating = every(this.core.clock, KEYED_LINE_MS, repeat);
    } else if (before && !this.#keyed) {
      this.#stopRepeating?.();
      this.#enter(before, { on: false, reason: this.#offReason(before), fault: antenna.snapshot.context.fault?.code });
    } else if (this.#keyed && targetOf(this.#keyed.goal)?.id !== targetOf(before?.goal)?.id) {
      this.#enter(this.#keyed, { on: true, continues: true });
    }
  }

  /** Writes an entry if a modem has moved its carrier while the transmit line stays on. */
  onCarrierChange(): void {
    if (!this.#keyed || !this.core.carrier()) return;
    const { frequencyGhz, bandwidthMhz } = this.#carrier();
    if (frequencyGhz === this.#last?.frequencyGhz && bandwidthMhz === this.#last.bandwidthMhz) return;
    this.#enter(this.#keyed, { on: true, continues: true });
  }

  /** Writes an entry if one contact has followed another while the transmit line stays on. */
  onContactChange(): void {
    const contact = this.core.contact();
    if (this.#keyed?.request?.owner === 'schedule' && contact && contact.id !== this.#last?.contactId)
      this.#enter(this.#keyed, { on: true, continues: true });
  }

  /**
   * The gate judges the present goal. Just after a handover that is the next target, whose place in the sky is not why
   * the transmission to the last one has ended.
   */
  #offReason({ goal }: Orders): string | undefined {
    const { antenna } = this.core.supervisor;
    if (antenna.state === 'shutting-down') return 'shutdown';
    const reason = antenna.offReason();
    const { goal: next, request, orderId } = antenna.orders;
    // An operator's request passes to the next order a moment before that order's goal is given.
    if (reason === 'no-target' && request?.orderId !== orderId) return 'slewing';
    const hasMovedOn = next !== undefined && targetOf(next)?.id !== targetOf(goal)?.id;
    return hasMovedOn && reason && isAboutSighting(reason) ? 'slewing' : reason;
  }

  #carrier(): Pick<TransmitFacts, 'frequencyGhz' | 'bandwidthMhz'> {
    const { transmitGhz, transmitBandwidthMhz } = rulesFor(this.#keyed?.goal, this.core.rules).carriers;
    const { frequencyGhz = transmitGhz, bandwidthMhz = transmitBandwidthMhz } = this.core.carrier() ?? {};
    return { frequencyGhz, bandwidthMhz };
  }

  #enter({ goal, request, beam }: Orders, edge: Pick<TransmitFacts, 'on' | 'reason' | 'fault' | 'continues'>): void {
    const { setup, platform, clock } = this.core;
    const { azimuthDeg, elevationDeg, homed, pose } = this.core.telemetry();
    const wanted = aimAt(goal, platform, clock.utcMs())?.target;
    const { powerW } = setup.transmit;
    // When the line goes off, the entry repeats the last entry's carrier. The modem's present carrier may be one that
    // has just been refused, and was never on the air.
    const { frequencyGhz, bandwidthMhz } = (edge.on ? undefined : this.#last) ?? this.#carrier();
    // If the pose is unknown, the entry repeats the last entry's position.
    const { latitudeDeg = null, longitudeDeg = null, altitudeM = null } = pose ?? this.#last ?? {};
    const served = edge.on && request?.owner === 'schedule' ? this.core.contact() : undefined;
    const { entry, contactId } = (edge.on ? served && { entry: served.entry, contactId: served.id } : this.#last) ?? {};
    this.#last = {
      ...edge,
      requestedBy: request?.owner ?? null,
      targetId: targetOf(goal)?.id ?? null,
      targetName: targetOf(goal)?.name ?? null,
      // A `home` command forgets the mount's position in the same step in which it mutes. The beam was on its target
      // until then, so the target's azimuth is recorded instead.
      azimuthDeg: homed && pose ? azimuthDeg : roundOrNull(wanted?.azimuthDeg, 3),
      elevationDeg: roundOrNull(wanted?.elevationDeg ?? elevationDeg, 3),
      beam: beam ?? null,
      latitudeDeg,
      longitudeDeg,
      altitudeM,
      frequencyGhz,
      bandwidthMhz,
      powerW,
      spot: (setup.spots && this.core.state().spot) ?? undefined,
      entry,
      contactId,
      profile: termsOfGoal(goal).profile,
    };
    this.logs.commands.enterUnanswered();
    this.logs.journal.addTransmit(this.#last);
  }
}
