// Plans the bookings that lie beyond the schedule's plan, however far ahead, so that each has its contacts.
import { type Entries, spanOf } from '../../contract/entries.js';
import type { PlannerApi } from '../../core/planner/planner-api.js';
import type { Contact, ContactChoice, LeftOut } from '../../planning/schedule/contacts.js';
import { joinContacts } from '../../planning/schedule/splice.js';
import { entriesIn } from './changes.js';
import { type Stretch, stretchesOf } from './stretches.js';

/** The outlook ends early if it has this many contacts, which bounds its memory. */
export const MOST_CONTACTS_AHEAD = 5000;

export interface Ahead {
  contacts: Contact[];
  /** The passes of bookings that get no time. */
  leftOut: LeftOut[];
  /** The outlook says nothing of the time after this. */
  toMs: number;
}

interface Planned extends Pick<ContactChoice, 'contacts' | 'leftOut'> {
  /** The rules, bookings and skips for which the stretch was planned. */
  madeFor: readonly object[];
}

export class Outlook {
  /** The plan of each stretch, by its start and end. An edit changes few stretches, and the others are kept. */
  #planned = new Map<string, Planned>();

  constructor(private readonly planner: Pick<PlannerApi, 'previewContacts'>) {}

  /** Forgets the plans that were made, for when the catalogue or the sky has changed. */
  forget(): void {
    this.#planned = new Map();
  }

  /** Resolves with undefined as soon as `isWanted` gives false. What has been planned by then is kept. */
  async after(fromMs: number, entries: Entries, isWanted: () => boolean = () => true): Promise<Ahead | undefined> {
    const planned = this.#planned;
    const stretches = stretchesOf(entries.bookings.filter((booking) => spanOf(booking).toMs > fromMs));
    const keys = new Set(stretches.map(keyOf));
    for (const key of planned.keys()) if (!keys.has(key)) planned.delete(key);

    const ahead: Ahead = { contacts: [], leftOut: [], toMs: Infinity };
    for (const stretch of stretches.filter(({ toMs }) => toMs > fromMs)) {
      if (ahead.contacts.length + ahead.leftOut.length >= MOST_CONTACTS_AHEAD)
        return { ...ahead, toMs: stretch.fromMs };
      const { contacts, leftOut } = await this.#planOf(stretch, entries, planned);
      if (!isWanted()) return undefined;
      ahead.contacts.push(...joinContacts(ahead.contacts.splice(-1), contacts, stretch.fromMs));
      ahead.leftOut.push(...leftOut);
    }
    return ahead;
  }

  async #planOf(stretch: Stretch, entries: Entries, planned: Map<string, Planned>): Promise<Planned> {
    const { fromMs, toMs, bookings } = stretch;
    // A rule of much lower priority can take nothing from a booking, and a rule for a large group is slow to plan.
    const lowest = Math.min(...bookings.map(({ firm, priority }) => (firm ? Infinity : priority)));
    const rules = entries.rules.filter(({ priority }) => priority >= lowest / 2);
    const { skips = [] } = entriesIn({ ...entries, bookings: [] }, stretch);
    const madeFor = [...rules, ...bookings, ...skips];
    const known = planned.get(keyOf(stretch));
    if (known?.madeFor.length === madeFor.length && known.madeFor.every((one, index) => one === madeFor[index]))
      return known;

    const plan = await this.planner.previewContacts({ rules, bookings, skips }, { fromMs, toMs, explainsRules: false });
    const names = new Set(bookings.map(({ name }) => name));
    const contacts = plan.contacts.filter(({ entry }) => names.has(entry));
    const fresh = { contacts, leftOut: plan.leftOut.filter(({ displacedBy }) => displacedBy), madeFor };
    planned.set(keyOf(stretch), fresh);
    return fresh;
  }
}

const keyOf = ({ fromMs, toMs }: Stretch): string => `${fromMs} ${toMs}`;
