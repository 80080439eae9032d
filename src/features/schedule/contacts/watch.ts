// Watches the time and the mount, and so prepares, starts and ends each contact, or finds that it was missed.
import { targetOf } from '../../../core/control/orders.js';
import type { CoreServices } from '../../../core/plugin.js';
import { formatTime } from '../../../geometry/time.js';
import { round } from '../../../support/numbers.js';
import { hindranceOf } from '../standing.js';
import type { ContactLedger, KeptContact } from './ledger.js';
import { LAST_MOMENTS_MS } from './matching.js';
import { missedRecord } from './report.js';

/** A contact that starts less than this late has only been put off, and no part of it counts as missed. */
const LEAST_MISSED_MS = 10_000;
/** A record names a stop or a lockout as the operator's doing. */
const RECORDED_AS: Partial<Record<string, string>> = {
  stop: 'operator',
  lockout: 'operator',
  shutdown: 'station-down',
};

interface Cause {
  cause: string;
  fault?: string;
}

export class ContactWatch {
  /** What first kept the antenna from each contact that is due and has not started. */
  readonly #causes = new WeakMap<KeptContact, Cause>();
  #hasWatched = false;

  constructor(
    private readonly core: CoreServices,
    private readonly ledger: ContactLedger,
  ) {}

  /** The contact that the mount serves, or has set off for. */
  served(): KeptContact | undefined {
    const { supervisor, clock } = this.core;
    const contact = this.ledger.due.find(({ toMs }) => toMs > clock.utcMs());
    // A feed is booked in any letter case, and served under the name that it reports.
    const isOnIt = contact?.targetId.toLowerCase() === targetOf(supervisor.antenna.orders.goal)?.id.toLowerCase();
    return contact && isOnIt && !hindranceOf(this.core) ? contact : undefined;
  }

  /** Called a few times a second, and on each change of the supervisor chart. */
  look(): void {
    const { ledger } = this;
    const { clock, supervisor, setup } = this.core;
    const nowMs = clock.utcMs();
    const [first] = ledger.due;
    const { clockTrusted, encoderZeroDeg } = supervisor.antenna.orders;
    if (!first) {
      this.#hasWatched ||= clockTrusted;
      return;
    }
    const hindrance = hindranceOf(this.core);
    if (first.phase === 'active') this.#watchActive(first, hindrance, nowMs);
    if (!clockTrusted) return;

    for (const contact of ledger.due) {
      if (contact.fromMs - setup.schedule.prepareS * 1000 > nowMs) break;
      if (contact.phase === 'active') continue;
      if (!this.#hasWatched && contact.fromMs <= nowMs) this.#causes.set(contact, { cause: 'station-down' });
      if (contact.toMs <= nowMs) {
        this.#fail(contact);
        continue;
      }
      if (!hindrance && contact.phase === 'scheduled') ledger.change(contact, 'PREPARE');
      if (contact.fromMs > nowMs) continue;
      if (contact === this.served() && encoderZeroDeg !== undefined) this.#start(contact, nowMs);
      else if (!this.#causes.has(contact)) this.#causes.set(contact, hindrance ?? { cause: supervisor.antenna.state });
    }
    this.#hasWatched = true;
  }

  /** Records the first part of a contact as missed, if the contact has been due for long. */
  putOff(contact: KeptContact): boolean {
    const nowMs = this.core.clock.utcMs();
    const isMissed = nowMs - contact.fromMs >= LEAST_MISSED_MS;
    if (isMissed) this.#record(contact, nowMs);
    this.#causes.delete(contact);
    return isMissed;
  }

  /** Adds to what a contact has delivered. The journal hears too, so that a crash can end the contact with its figures. */
  deliver(
    contactId: string,
    { usableSeconds, transmitSeconds }: NonNullable<KeptContact['delivered']>,
    isSaved: boolean,
  ): void {
    const contact = this.ledger.find(contactId);
    if (!contact) return;
    contact.delivered ??= { usableSeconds: 0, transmitSeconds: 0 };
    contact.delivered.usableSeconds += usableSeconds;
    contact.delivered.transmitSeconds += transmitSeconds;
    // The journal is told only as the pass's open record is saved, so that a crash leaves both with the same figures.
    if (contact.phase !== 'active' || !isSaved) return;
    const { storage, clock } = this.core;
    storage.records.logs.journal.noteProgress('CONTACT_START', {
      usableSeconds: round(contact.delivered.usableSeconds, 2),
      transmitSeconds: round(contact.delivered.transmitSeconds, 2),
      to: formatTime(clock.utcMs()),
    });
  }

  #start(contact: KeptContact, nowMs: number): void {
    const { fromMs, toMs, usableSeconds, transmitSeconds } = contact;
    const share = (toMs - nowMs) / (toMs - fromMs);
    const rest = { fromMs: nowMs, usableSeconds: share * usableSeconds, transmitSeconds: share * transmitSeconds };
    this.ledger.change(contact, 'START', this.putOff(contact) ? rest : {});
  }

  #watchActive(contact: KeptContact, hindrance: Cause | undefined, nowMs: number): void {
    const { ledger } = this;
    // An untrusted clock says nothing of whether the contact has run to its end.
    const isLeft = contact.toMs - nowMs <= LAST_MOMENTS_MS && !hindrance && contact !== this.served();
    const isOver = (nowMs >= contact.toMs || isLeft) && hindrance?.cause !== 'clock-untrusted';
    const endedMs = Math.max(contact.fromMs, Math.min(nowMs, contact.toMs));
    if (!isOver) {
      if (hindrance) ledger.change(contact, 'FAIL', { reason: hindrance.cause, endedMs });
    } else if (contact.reason === 'displaced') {
      ledger.change(contact, 'UNPLANNED', { endedMs });
    } else if (contact.delivered?.usableSeconds) {
      ledger.change(contact, 'COMPLETE', { reason: 'ended', endedMs });
    } else {
      ledger.change(contact, 'FAIL', { reason: 'nothing-usable', endedMs });
    }
  }

  #fail(contact: KeptContact): void {
    this.ledger.change(contact, 'FAIL', { reason: this.#causeOf(contact).cause });
    this.#record(contact, contact.toMs);
  }

  #record(contact: KeptContact, untilMs: number): void {
    if (this.#followsFault(contact)) return;
    const { cause, fault } = this.#causeOf(contact);
    this.core.storage.records.logs.passes.add(missedRecord(contact, untilMs, RECORDED_AS[cause] ?? cause, fault));
  }

  /** Whether a fault has cut short an earlier contact in the same pass. That contact's record counts the lost time. */
  #followsFault({ entry, targetId, fromMs }: KeptContact): boolean {
    const isSame = (other: KeptContact): boolean => other.entry === entry && other.targetId === targetId;
    const cutShort = this.ledger.all.filter((other) => isSame(other) && other.reason === 'fault' && other.delivered);
    return cutShort.some(({ toMs }) => toMs > fromMs);
  }

  /** A contact has no known cause if the clock stepped over it, or was not trusted while it lasted. */
  #causeOf(contact: KeptContact): Cause {
    return this.#causes.get(contact) ?? { cause: 'clock-untrusted' };
  }
}
