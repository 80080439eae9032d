// schedule.json: the rules and bookings that operators have sent. A new one counts once it is on the disk.
import { join } from 'node:path';
import * as z from 'zod';
import {
  type Booking,
  bookingSchema,
  type Entries,
  MAX_BOOKINGS,
  MAX_RULES,
  MAX_SKIPS,
  type Rule,
  ruleSchema,
  type Skip,
  skipSchema,
  spanOf,
} from '../contract/entries.js';
import { InputError, quote } from '../support/errors.js';
import { SerialQueue } from '../support/serial-queue.js';
import { JsonStore } from './json-store.js';

const entriesSchema = z.object({
  rules: z.array(ruleSchema),
  bookings: z.array(bookingSchema),
  skips: z.array(skipSchema).optional(),
});

export class ScheduleStore {
  #stored: Entries = { rules: [], bookings: [] };
  readonly file: JsonStore<Entries>;
  readonly #edits = new SerialQueue();
  /**
   * The names of rules that the station file has held. A stored rule of such a name stays out of force, even after a
   * reload removes the station file's rule.
   */
  readonly #shadowed = new Set<string>();

  /** `configured` are the rules of the station file, which only a reload can change. */
  constructor(
    dataDir: string,
    public configured: readonly Rule[],
  ) {
    this.file = new JsonStore(join(dataDir, 'schedule.json'), {
      version: 1,
      parse: (stored) => entriesSchema.safeParse(stored).data,
    });
  }

  /** The entries that came as commands, and are in force. */
  get sent(): Entries {
    const rules = this.#stored.rules.filter(({ name }) => !this.#isConfigured(name) && !this.#shadowed.has(name));
    return { ...this.#stored, rules };
  }

  get entries(): Entries {
    const { sent } = this;
    return { ...sent, rules: [...this.configured, ...sent.rules] };
  }

  reconfigure(rules: readonly Rule[]): void {
    for (const { name } of this.configured) this.#shadowed.add(name);
    this.configured = rules;
  }

  async load(): Promise<void> {
    this.#stored = (await this.file.load()) ?? this.#stored;
  }

  /** Throws the reason why `put` would refuse the entry, if there is one. Without `mayReplace`, its name must be free. */
  requireRoom(entry: Rule | Booking, nowMs: number, mayReplace = true): void {
    const { name } = entry;
    const isTaken = ({ rules, bookings }: Entries): boolean => [...rules, ...bookings].some((one) => one.name === name);
    if (!mayReplace && isTaken(withoutPast(this.entries, nowMs)))
      throw new InputError(`a rule or booking is named ${quote(name)}`, {
        code: 'NAME_TAKEN',
        remedy: 'choose another name',
      });
    this.#requireSent(name);
    const { rules, bookings } = without(name, withoutPast(this.#stored, nowMs));
    if ('targets' in entry && rules.length >= MAX_RULES)
      throw new InputError(`the schedule holds ${MAX_RULES} rules`, { remedy: 'cancel one' });
    if ('target' in entry && bookings.length >= MAX_BOOKINGS)
      throw new InputError(`the schedule holds ${MAX_BOOKINGS} bookings`, { remedy: 'cancel one' });
  }

  /** Adds an entry, or replaces the one of that name. The passes that were skipped stay so. */
  put(entry: Rule | Booking, nowMs: number): Promise<void> {
    return this.#change(nowMs, undefined, (stored) => {
      this.requireRoom(entry, nowMs);
      const others = without(entry.name, stored);
      return 'targets' in entry
        ? { ...others, rules: [...others.rules, entry] }
        : { ...others, bookings: [...others.bookings, entry] };
    }).then(() => void this.#shadowed.delete(entry.name));
  }

  cancel(name: string, nowMs: number, onDiskError: (error: unknown) => void): Promise<void> {
    return this.#change(nowMs, onDiskError, (stored) => {
      this.#requireSent(name);
      if (![...this.#stored.rules, ...this.#stored.bookings].some((entry) => entry.name === name))
        throw new InputError(`the schedule has no rule or booking ${quote(name)}`);
      return withSkips(without(name, stored), (skips) => skips.filter(({ entry }) => entry !== name));
    });
  }

  /** The limit does not apply to a pass that has begun, because that skip may end a transmission. */
  skip(skip: Skip, nowMs: number, onDiskError: (error: unknown) => void): Promise<void> {
    return this.#change(nowMs, onDiskError, (stored) =>
      withSkips(stored, (skips) => {
        const others = skips.filter(({ contactId }) => contactId !== skip.contactId);
        if (others.length < MAX_SKIPS || spanOf(skip).fromMs <= nowMs) return [...others, skip];
        throw new InputError(`the schedule holds ${MAX_SKIPS} skips`, { remedy: 'give the rule windows instead' });
      }),
    );
  }

  unskip(contactId: string, nowMs: number): Promise<void> {
    return this.#change(nowMs, undefined, (stored) =>
      withSkips(stored, (skips) => {
        if (skips.some((skip) => skip.contactId === contactId))
          return skips.filter((skip) => skip.contactId !== contactId);
        throw new InputError(`no coming contact ${quote(contactId)} is skipped`);
      }),
    );
  }

  giveUp(): Promise<void> {
    return this.file.giveUp();
  }

  async idle(): Promise<void> {
    await this.#edits.idle();
    await this.file.idle();
  }

  /**
   * `edit` is given the entries without what is over. An edit that may end a transmission gives `onDiskError`, and then
   * takes effect even if the disk does not store it.
   */
  #change(
    nowMs: number,
    onDiskError: ((error: unknown) => void) | undefined,
    edit: (stored: Entries) => Entries,
  ): Promise<void> {
    return this.#edits.run(async () => {
      const next = edit(withoutPast(this.#stored, nowMs));
      await (onDiskError ? this.file.replace(next).catch(onDiskError) : this.file.save(next));
      this.#stored = next;
    });
  }

  #requireSent(name: string): void {
    if (this.#isConfigured(name))
      throw new InputError(`${quote(name)} is a rule of the configuration`, { remedy: 'change it there' });
  }

  #isConfigured(name: string): boolean {
    return this.configured.some((rule) => rule.name === name);
  }
}

function without(name: string, entries: Entries): Entries {
  const isOther = (entry: Rule | Booking): boolean => entry.name !== name;
  return { ...entries, rules: entries.rules.filter(isOther), bookings: entries.bookings.filter(isOther) };
}

function withoutPast(entries: Entries, nowMs: number): Entries {
  const isToCome = (one: Booking | Skip): boolean => spanOf(one).toMs > nowMs;
  return withSkips({ ...entries, bookings: entries.bookings.filter(isToCome) }, (skips) => skips.filter(isToCome));
}

/** An empty list is left out, so that a schedule without skips is stored as it always was. */
function withSkips({ rules, bookings, skips: before = [] }: Entries, edit: (skips: Skip[]) => Skip[]): Entries {
  const skips = edit(before);
  return { rules, bookings, ...(skips.length > 0 && { skips }) };
}
