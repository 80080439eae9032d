// Has the schedule planned whoever has the mount, and for as far ahead as there are bookings. The executor makes the plan
// of the next hours while the schedule runs. Otherwise this file previews that plan.
import { controlModeOf } from '../../../state-machines/supervisor/chart.js';
import { type Entries, entriesByName } from '../../contract/entries.js';
import type { CoreServices } from '../../core/plugin.js';
import { formatTime, MS_PER_HOUR, MS_PER_MINUTE } from '../../geometry/time.js';
import { onGrid } from '../../planning/schedule/contact-plan.js';
import type { Contact, ContactChoice, LeftOut } from '../../planning/schedule/contacts.js';
import { joinContacts } from '../../planning/schedule/splice.js';
import { Deferred } from '../../storage/background.js';
import { Emitter } from '../../support/emitter.js';
import { endsWithin } from '../../support/patience.js';
import { changesBetween, entriesIn, isBeyondPlan } from './changes.js';
import type { PlanNews } from './contacts/matching.js';
import { type Ahead, MOST_CONTACTS_AHEAD, Outlook } from './outlook.js';
import { Pacer } from './pacer.js';

const REFRESH_MS = 30 * MS_PER_MINUTE;
/** The first preview waits this long, so that the command that took the mount is the first to reach the planner. */
const SETTLE_MS = 500;
/** The longest that a question about the contacts waits for the planner. */
const PATIENCE_MS = 8000;
/** A plan may cut a pass at its very end, so it is not the last word on a contact that begins this near that end. */
const EDGE_MS = 2 * MS_PER_MINUTE;

/** Nothing in the outlook is urgent, and each one goes through all the bookings, so it rests longer than a plan does. */
const OUTLOOK_REST_FACTOR = 30;

export type Planned = Pick<PlanNews, 'contacts' | 'leftOut' | 'covers' | 'cutMs' | 'entries'>;

/** The plan of the next hours, joined to the outlook beyond it. It is the last word on the contacts of those hours. */
export function nearNews(near: ContactChoice, ahead: readonly Contact[], entries: Entries): Planned {
  const contacts = joinContacts(near.contacts, ahead, near.toMs);
  const covers: Planned['covers'] = ({ fromMs }) => fromMs < near.toMs - EDGE_MS;
  return { contacts, leftOut: near.leftOut, covers, cutMs: near.toMs, entries };
}

/** The same from the end of those hours on, as the last word on the bookings there. */
export function farNews(near: ContactChoice, ahead: Ahead, entries: Entries): Planned {
  const isFar = ({ toMs }: Contact | LeftOut): boolean => toMs >= near.toMs - EDGE_MS;
  const isBooked = (name: string): boolean => 'to' in (entriesByName(entries).get(name) ?? {});
  return {
    contacts: joinContacts(near.contacts, ahead.contacts, near.toMs).filter((one) => isFar(one) && isBooked(one.entry)),
    leftOut: ahead.leftOut.filter(({ fromMs }) => fromMs >= near.toMs),
    covers: ({ entry, fromMs }) => isBooked(entry) && fromMs >= near.toMs - EDGE_MS && fromMs < ahead.toMs,
    entries,
  };
}

export class Plans {
  /** Fires with each new plan of the next hours, and with each new outlook. */
  readonly planned = new Emitter<Planned>();
  /** What the schedule would do if it had the mount. It is undefined while it has. */
  preview: ContactChoice | undefined;
  readonly #outlook: Outlook;
  readonly #pacers: Record<'preview' | 'outlook', Pacer>;
  readonly #firstPreview: Deferred;
  readonly #nextPreview: Deferred;
  readonly #caughtUp = new Emitter<void>();
  /** Each request takes a number, so that the answer to any but the latest is ignored. */
  readonly #serials = { preview: 0, outlook: 0 };
  /** The plans that do not yet allow for the last edit. */
  readonly #owed = new Set<'near' | 'outlook'>();
  #seen: { entries?: Entries; plan?: ContactChoice; mode?: 'running' | 'previewed' | 'unplanned' } = {};
  #ahead: { contacts: Contact[]; entries: Entries } | undefined;
  #wasOutlookCut = false;

  constructor(private readonly core: CoreServices) {
    const { planner, clock, news } = core;
    this.#outlook = new Outlook(planner);
    this.#pacers = { preview: new Pacer(clock), outlook: new Pacer(clock, OUTLOOK_REST_FACTOR) };
    this.#firstPreview = new Deferred(clock, SETTLE_MS, () => void this.#makePreview());
    this.#nextPreview = new Deferred(clock, REFRESH_MS, () => void this.#makePreview());
    const onNewSky = (): void => {
      this.#outlook.forget();
      void this.#makePreview();
    };
    news.supervisorChanged.on(() => this.#onSupervisorChange());
    news.catalogueChanged.on(onNewSky);
    news.skyChanged.on(onNewSky);
    news.noticed.on(({ type }) => type === 'CLOCK_STEPPED' && void this.#makePreview());
  }

  stop(): void {
    this.#seen.mode = 'unplanned';
    this.#dropPreview();
    this.#serials.outlook++;
    this.#pacers.outlook.stop();
  }

  /** Resolves once the plans allow for every edit so far, or the planner has taken too long. */
  async settled(): Promise<void> {
    this.#firstPreview.hurry();
    if (this.#owed.size === 0) return;
    let stopListening = (): void => {};
    const caughtUp = new Promise<void>((resolve) => {
      stopListening = this.#caughtUp.on(resolve);
    });
    await endsWithin(caughtUp, PATIENCE_MS, this.core.clock);
    stopListening();
  }

  get #near(): ContactChoice | undefined {
    return this.#seen.mode === 'running' ? this.#seen.plan : this.preview;
  }

  #onSupervisorChange(): void {
    const { supervisor, setup, clock } = this.core;
    const { snapshot } = supervisor;
    const { entries, contactPlan } = snapshot.context;
    const isEmpty = entries.rules.length + entries.bookings.length === 0;
    const isUnplanned =
      isEmpty || snapshot.matches({ clock: 'untrusted' }) || snapshot.matches({ recovery: 'shutDown' });
    const mode = isUnplanned ? 'unplanned' : controlModeOf(snapshot) === 'schedule' ? 'running' : 'previewed';
    const before = this.#seen;
    const plan = mode === 'running' ? contactPlan : undefined;
    this.#seen = { entries, plan, mode };

    if (mode !== before.mode) {
      this.#dropPreview();
      if (mode === 'previewed') this.#firstPreview.ask();
      if (mode === 'unplanned') this.#pay('near', 'outlook');
      else this.#owed.add('near');
    } else if (mode !== 'unplanned' && entries !== before.entries) {
      const changes = changesBetween({ kind: 'schedule', ...before.entries! }, { kind: 'schedule', ...entries });
      if (isBeyondPlan(changes, setup, clock.utcMs())) {
        void this.#lookAhead();
      } else {
        this.#owed.add('near');
        void this.#makePreview({ isEdit: true });
      }
    }
    if (plan && plan !== before.plan) this.#takeNear(plan);
  }

  #dropPreview(): void {
    this.preview = undefined;
    this.#serials.preview++;
    this.#pacers.preview.stop();
    this.#firstPreview.cancel();
    this.#nextPreview.cancel();
  }

  async #makePreview({ isEdit } = { isEdit: false }): Promise<void> {
    if (this.#seen.mode !== 'previewed') return;
    const { planner, setup, clock } = this.core;
    this.#serials.preview++;
    const serial = this.#serials.preview;
    this.#firstPreview.cancel();
    this.#nextPreview.cancel();
    this.#nextPreview.ask();
    const make = (): Promise<ContactChoice> => {
      const span = planSpanFrom(clock.utcMs(), setup.schedule.hours);
      return planner.previewContacts(entriesIn(this.#seen.entries!, span), span);
    };
    const plan = await this.#pacers.preview.run(make, isEdit).catch(() => undefined);
    if (!plan || serial !== this.#serials.preview) return;
    this.preview = plan;
    this.#takeNear(plan);
  }

  #takeNear(near: ContactChoice): void {
    const entries = this.#seen.entries!;
    const { contacts = [], entries: plannedFor = entries } = this.#ahead ?? {};
    const stands = ({ entry }: Contact): boolean =>
      entriesByName(entries).get(entry) === entriesByName(plannedFor).get(entry);
    this.planned.emit(nearNews(near, contacts.filter(stands), entries));
    void this.#lookAhead();
    this.#pay('near');
  }

  async #lookAhead(): Promise<void> {
    this.#owed.add('outlook');
    this.#serials.outlook++;
    const serial = this.#serials.outlook;
    const isWanted = (): boolean => serial === this.#serials.outlook;
    const make = async (): Promise<void> => {
      const { entries } = this.#seen;
      const near = this.#near;
      const ahead = near && entries && (await this.#outlook.after(near.toMs - EDGE_MS, entries, isWanted));
      // A plan of the next hours that has gone meanwhile is followed by another, and so by another outlook.
      if (!ahead || near !== this.#near || entries !== this.#seen.entries) return;
      this.#ahead = { contacts: ahead.contacts, entries };
      this.planned.emit(farNews(near, ahead, entries));
      this.#warnIfCut(ahead);
    };
    await this.#pacers.outlook.run(make, true).catch(() => {});
    if (isWanted()) this.#pay('outlook');
  }

  #warnIfCut({ toMs }: Ahead): void {
    const isCut = toMs !== Infinity;
    const many = `The bookings have more than ${MOST_CONTACTS_AHEAD} contacts to come`;
    if (isCut && !this.#wasOutlookCut)
      this.core.raise(
        'SCHEDULE_PROBLEM',
        `${many}, so those after ${formatTime(toMs)} are not listed until their time is nearer`,
      );
    this.#wasOutlookCut = isCut;
  }

  #pay(...plans: ('near' | 'outlook')[]): void {
    for (const plan of plans) this.#owed.delete(plan);
    if (this.#owed.size === 0) this.#caughtUp.emit();
  }
}

export function planSpanFrom(utcMs: number, hours: number): { fromMs: number; toMs: number } {
  const fromMs = onGrid(utcMs);
  return { fromMs, toMs: fromMs + hours * MS_PER_HOUR };
}
