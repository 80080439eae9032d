// Keeps a running station's contacts: it gives the ledger each plan and each edit, raises its events, and stores it.
import type { ContactReport } from '../../../contract/contacts.js';
import type { Entries, Skip } from '../../../contract/entries.js';
import type { EventCode } from '../../../contract/events.js';
import type { CoreServices } from '../../../core/plugin.js';
import { formatTime, MS_PER_HOUR } from '../../../geometry/time.js';
import { Deferred } from '../../../storage/background.js';
import { every } from '../../../support/clock.js';
import { InputError, quote } from '../../../support/errors.js';
import type { Plans } from '../plans.js';
import { hindranceOf, scheduleStanding } from '../standing.js';
import { ContactLedger, type KeptContact } from './ledger.js';
import { followEntries, followPlan } from './matching.js';
import { contactEvent, contactReport } from './report.js';
import { ContactWatch } from './watch.js';

const WATCH_MS = 250;
/** A moving station plans often, so a new plan is saved at most this often, to spare an SD card. */
const SAVE_PLAN_MS = 60_000;
/** The journal has each change of status, so the file may wait this long for one. */
const SAVE_STATUS_MS = MS_PER_HOUR;

export class ContactKeeper {
  readonly watch: ContactWatch;
  readonly #ledger: ContactLedger;
  /** The pause after each save. A new plan is not saved until it ends. */
  readonly #pause: Deferred;
  readonly #saveStatus: Deferred;
  readonly #stopReplaying: () => void;
  #stopWatching: (() => void) | undefined;
  #entries: Entries | undefined;
  #hasUnsavedPlan = false;
  /** The ids and times of the contacts that were to come at the last save. */
  #savedPlan = '';

  constructor(
    private readonly core: CoreServices,
    private readonly plans: Plans,
  ) {
    const { storage, clock, news, publisher } = core;
    this.#ledger = new ContactLedger(storage.records.takeContacts(), (code, contact) => this.#announce(code, contact));
    this.watch = new ContactWatch(core, this.#ledger);
    this.#pause = new Deferred(clock, SAVE_PLAN_MS, () => this.#hasUnsavedPlan && this.#savePlan());
    this.#saveStatus = new Deferred(clock, SAVE_STATUS_MS, () => this.#save());
    // As the journal starts, it ends the contact that the last run died in.
    this.#stopReplaying = publisher.on('event', (event) => this.#ledger.replay(event));
    news.supervisorChanged.on(() => this.#look());
    news.contactDelivered.on(({ contactId, isSaved, ...more }) => this.watch.deliver(contactId, more, isSaved));
    plans.planned.on((plan) => {
      this.#look();
      const present = { nowMs: clock.utcMs(), isHindered: hindranceOf(core) !== undefined };
      followPlan(this.#ledger, { ...plan, ...present, onPutOff: (contact) => this.watch.putOff(contact) });
      this.#ledger.prune(present.nowMs);
      this.#savePlan();
    });
  }

  get active(): KeptContact | undefined {
    const [first] = this.#ledger.due;
    return first?.phase === 'active' ? first : undefined;
  }

  start(): void {
    this.#stopReplaying();
    // This is left only if the journal has lost the contact's start, and so could not end it.
    const { active } = this;
    if (active) this.#ledger.change(active, 'FAIL', { reason: 'station-down', endedMs: active.fromMs });
    // A station that has just recovered contacts from its journal may not get to save them for an hour otherwise.
    if (this.#ledger.all.length > 0) this.#save();
    this.#stopWatching = every(this.core.clock, WATCH_MS, () => this.watch.look());
  }

  stop(): void {
    this.#look();
    this.#stopWatching?.();
    this.#stopWatching = undefined;
    if (this.#hasUnsavedPlan || this.#saveStatus.isWaiting) this.#save();
    this.#pause.cancel();
  }

  async list(): Promise<ContactReport[]> {
    await this.plans.settled();
    const { supervisor, clock } = this.core;
    if (supervisor.antenna.orders.clockTrusted) this.#ledger.prune(clock.utcMs());
    const standing = scheduleStanding(this.core);
    const hindrance = hindranceOf(this.core)?.cause;
    return this.#ledger.all.map((contact) => contactReport(contact, standing, hindrance));
  }

  /** What a skip of this contact drops. It throws unless the contact is to come, or is under way. */
  skipOf(contactId: string): Skip {
    const contact = this.#ledger.find(contactId);
    const remedy = 'list the contacts with katrack contacts';
    if (!contact) throw new InputError(`there is no contact ${quote(contactId)}`, { remedy });
    if (!this.#ledger.open.includes(contact)) throw new InputError(`the contact ${quote(contactId)} is over`);
    const { entry, targetId, pass = contact } = contact;
    const from = formatTime(Math.min(pass.fromMs, contact.fromMs));
    return { contactId, entry, targetId, from, to: formatTime(Math.max(pass.toMs, contact.toMs)) };
  }

  #look(): void {
    if (!this.#stopWatching) return;
    const { supervisor, clock } = this.core;
    const { entries, lost } = supervisor.snapshot.context;
    if (entries !== this.#entries) {
      const isLost = lost.some(({ kind }) => kind === 'schedule-lost');
      followEntries(this.#ledger, { before: this.#entries, entries, nowMs: clock.utcMs(), isLost });
      this.#entries = entries;
      this.#savePlan();
    }
    this.watch.look();
  }

  #announce(code: EventCode, contact: KeptContact): void {
    const { core } = this;
    const report = contactReport(contact, scheduleStanding(core), hindranceOf(core)?.cause);
    if (code === 'CONTACT_START' || code === 'CONTACT_END') {
      core.publishState();
      core.news.contactChanged.emit();
    }
    core.raise(code, ...contactEvent(code, report));
    this.#saveStatus.ask();
  }

  #savePlan(): void {
    if (!this.#stopWatching) return;
    this.#hasUnsavedPlan = this.#pause.isWaiting;
    if (this.#pause.isWaiting || this.#planKey() === this.#savedPlan) return;
    this.#pause.ask();
    this.#save();
  }

  #planKey(): string {
    return this.#ledger.due.map(({ id, fromMs, toMs }) => `${id} ${fromMs} ${toMs}`).join();
  }

  #save(): void {
    this.#savedPlan = this.#planKey();
    this.#hasUnsavedPlan = false;
    this.#saveStatus.cancel();
    // The contacts are copied, because they may change before the write has its turn.
    this.core.storage.records.logs.saveContacts(this.#ledger.all.map((contact) => ({ ...contact })));
  }
}
