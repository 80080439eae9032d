// Holds the contacts of the last day and those to come. Every change of a contact's status goes through the contact chart
// here, and is announced.
import { createHash } from 'node:crypto';
import { advance, type ContactChange, type ContactPhase } from '../../../../state-machines/schedule/contact.js';
import type { EventCode, StationEvent } from '../../../contract/events.js';
import { formatTime, MS_PER_DAY } from '../../../geometry/time.js';
import type { StoredContact } from '../../../storage/contact-store.js';
import type { FoundContacts } from '../../../storage/records.js';

/** The oldest of the last day's contacts are forgotten beyond this many. */
const MOST_PAST = 5000;

export type KeptContact = StoredContact & { id: string };

const OPEN: readonly ContactPhase[] = ['scheduled', 'prepared', 'displaced', 'active'];

/** The state that each event of the journal leaves a contact in. The end of a contact says that by its `status`. */
const PHASE_AFTER: Partial<Record<string, ContactPhase>> = {
  CONTACT_SCHEDULED: 'scheduled',
  CONTACT_PREPARE: 'prepared',
  CONTACT_START: 'active',
  CONTACT_DISPLACED: 'displaced',
  CONTACT_CANCELLED: 'cancelled',
  CONTACT_FAILED: 'failed',
  'CONTACT_END completed': 'completed',
  'CONTACT_END failed': 'failed',
  'CONTACT_END cancelled': 'cancelled',
  'CONTACT_END displaced': 'cutShort',
};

export class ContactLedger {
  readonly #contacts = new Map<string, KeptContact>();
  /** The sorted lists are kept until a contact changes. */
  #all: KeptContact[] | undefined;
  #due: KeptContact[] | undefined;

  constructor(
    { contacts, events }: FoundContacts,
    private readonly announce: (code: EventCode, contact: KeptContact) => void,
  ) {
    for (const contact of contacts) this.add(contact);
    for (const event of events) this.replay(event);
  }

  /** Every contact, in order of time. */
  get all(): readonly KeptContact[] {
    this.#all ??= [...this.#contacts.values()].sort((a, b) => a.fromMs - b.fromMs);
    return this.#all;
  }

  /** The contacts that a plan can still change. */
  get open(): KeptContact[] {
    return this.all.filter(({ phase }) => OPEN.includes(phase));
  }

  /** The contacts that the station means to serve, in order of time. The active one is first. */
  get due(): readonly KeptContact[] {
    this.#due ??= this.open
      .filter(({ phase }) => phase !== 'displaced')
      .sort((a, b) => Number(b.phase === 'active') - Number(a.phase === 'active'));
    return this.#due;
  }

  find(id: string): KeptContact | undefined {
    return this.#contacts.get(id);
  }

  /** Keeps a contact, and gives it an id if it has none. With `code`, that event is raised for it. */
  add(stored: StoredContact, code?: EventCode): KeptContact {
    const contact = { ...stored, id: stored.id ?? this.#newId(stored) };
    this.#contacts.set(contact.id, contact);
    this.#forgetOrder();
    if (code) this.announce(code, contact);
    return contact;
  }

  /** Changes what is known of a contact, but not its status. With `code`, that event is raised for it. */
  amend(contact: KeptContact, details: Partial<Omit<StoredContact, 'phase' | 'id'>>, code?: EventCode): void {
    Object.assign(contact, details);
    this.#forgetOrder();
    if (code) this.announce(code, contact);
  }

  /** A change that the contact's state does not allow is ignored. */
  change(contact: KeptContact, change: ContactChange, details: Partial<StoredContact> = {}): void {
    const next = advance(contact.phase, change);
    if (!next) return;
    contact.phase = next.phase;
    this.amend(contact, details, next.code);
  }

  /** Forgets a contact without a word. This is only for one that has never been announced. */
  drop({ id }: KeptContact): void {
    this.#contacts.delete(id);
    this.#forgetOrder();
  }

  /** Forgets the contacts that ended more than a day ago. */
  prune(nowMs: number): void {
    const isOver = ({ phase, toMs }: KeptContact): boolean =>
      !OPEN.includes(phase) || (phase === 'displaced' && toMs < nowMs);
    const over = this.all.filter(isOver);
    for (const [index, contact] of over.entries()) {
      const isOld = (contact.endedMs ?? contact.toMs) < nowMs - MS_PER_DAY;
      if (isOld || index < over.length - MOST_PAST) this.drop(contact);
    }
  }

  /** Takes an event that the stored contacts do not allow for, because they were saved before it. */
  replay(event: StationEvent): void {
    const { contactId: id, code, status, entry, targetId, targetName: name, from, to, reason, displacedBy } = event;
    if (!code.startsWith('CONTACT_') || !id || !entry || !targetId || !name || !from || !to) return;
    const { usableSeconds = 0, transmitSeconds = 0, profile } = event;
    const figures = { usableSeconds, transmitSeconds };
    const times = { fromMs: Date.parse(from), toMs: Date.parse(to) };
    const contact = this.find(id) ?? this.add({ id, entry, targetId, name, phase: 'scheduled', ...times, ...figures });
    contact.phase = PHASE_AFTER[code] ?? PHASE_AFTER[`${code} ${status}`] ?? contact.phase;
    const ending = { endedMs: times.toMs, delivered: figures };
    const isOver = code === 'CONTACT_END' || code === 'CONTACT_FAILED';
    const hasLostItsTime = code === 'CONTACT_DISPLACED' || code === 'CONTACT_CANCELLED';
    this.amend(contact, {
      ...(isOver ? ending : !hasLostItsTime && { ...times, ...figures }),
      reason: isOver || hasLostItsTime ? reason : undefined,
      displacedBy,
      profile,
    });
  }

  #forgetOrder(): void {
    this.#all = undefined;
    this.#due = undefined;
  }

  /** The id begins with the time at which the contact was first planned to begin, so that ids sort by time. */
  #newId({ entry, targetId, fromMs }: StoredContact): string {
    const time = formatTime(fromMs).replace(/[-:]|\.\d+/g, '');
    for (let attempt = 0; ; attempt++) {
      const digest = createHash('sha256')
        .update(JSON.stringify([entry, targetId, attempt]))
        .digest('hex');
      const id = `${time}-${digest.slice(0, 6)}`;
      if (!this.#contacts.has(id)) return id;
    }
  }
}
