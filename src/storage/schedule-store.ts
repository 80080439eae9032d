import { rename } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import { readStored, writeAtomically } from '../support/atomic-file.js';
import { InputError, messageOf, quote } from '../support/errors.js';
import { SerialQueue } from '../support/serial-queue.js';
import { type Booking, bookingSchema, type Entries, MAX_ENTRIES, type Rule, ruleSchema } from '../contract/entries.js';

const storedSchema = z.object({ rules: z.array(ruleSchema), bookings: z.array(bookingSchema) });

/** The rules of the configuration, and the rules and bookings that operators have sent. A change counts once it is on disk. */
export class ScheduleStore {
  #stored: Entries = { rules: [], bookings: [] };
  readonly #path: string;
  readonly #writes = new SerialQueue();
  #unreadable = false;

  constructor(
    dataDir: string,
    readonly configured: readonly Rule[],
  ) {
    this.#path = join(dataDir, 'schedule.json');
  }

  get entries(): Entries {
    const sent = this.#stored.rules.filter(({ name }) => !this.#isConfigured(name));
    return { rules: [...this.configured, ...sent], bookings: this.#stored.bookings };
  }

  /** Returns what is wrong, if the stored schedule cannot be used. The station then starts without it. */
  async load(): Promise<string | undefined> {
    try {
      const stored = await readStored(this.#path, 1);
      const checked = storedSchema.safeParse(stored ?? this.#stored);
      if (!checked.success) throw new InputError(`${this.#path}: the file is damaged`);
      this.#stored = checked.data;
      return undefined;
    } catch (error) {
      this.#unreadable = true;
      return `${messageOf(error)}. The stored rules and bookings are not in force`;
    }
  }

  /** Adds an entry, or replaces the one of that name. */
  put(entry: Rule | Booking, nowMs: number): Promise<void> {
    return this.#change(entry.name, nowMs, ({ rules, bookings }) => {
      if (rules.length + bookings.length >= MAX_ENTRIES)
        throw new InputError(`the schedule holds ${MAX_ENTRIES} entries; cancel one`);
      return 'targets' in entry ? { rules: [...rules, entry], bookings } : { rules, bookings: [...bookings, entry] };
    });
  }

  cancel(name: string, nowMs: number): Promise<void> {
    return this.#change(name, nowMs, (others) => {
      if ([...this.#stored.rules, ...this.#stored.bookings].some((entry) => entry.name === name)) return others;
      throw new InputError(`the schedule has no rule or booking ${quote(name)}`);
    });
  }

  /** `edit` is given the entries but for that name, and but for bookings that are over. */
  #change(name: string, nowMs: number, edit: (others: Entries) => Entries): Promise<void> {
    return this.#writes.run(async () => {
      if (this.#isConfigured(name))
        throw new InputError(`${quote(name)} is a rule of the configuration; change it there`);
      const next = edit({
        rules: this.#stored.rules.filter((rule) => rule.name !== name),
        bookings: this.#stored.bookings.filter((booking) => booking.name !== name && Date.parse(booking.to) > nowMs),
      });
      // What could not be read is set aside, never overwritten.
      if (this.#unreadable) await rename(this.#path, `${this.#path}.unreadable`).catch(() => {});
      this.#unreadable = false;
      await writeAtomically(this.#path, JSON.stringify({ version: 1, ...next }));
      this.#stored = next;
    });
  }

  #isConfigured(name: string): boolean {
    return this.configured.some((rule) => rule.name === name);
  }
}
