// The source that holds the ephemerides that operators have sent as commands, each under its name.
import { readEphemeris } from '../read.js';
import type { Reading } from '../records.js';
import { InputError, messageOf, quote } from '../../support/errors.js';
import { diskAlarm, type Note, notesOn, type Source, warning } from './source.js';

const MAX_SENT = 32;

export interface SentArchive {
  list(): Promise<{ load(): Promise<{ name: string; content: string } | undefined> }[]>;
  save(name: string, content: string): Promise<void>;
  remove(name: string): Promise<void>;
}

export class SentSource implements Source {
  readonly #byName = new Map<string, Reading>();
  #started = false;

  constructor(private readonly archive: SentArchive) {}

  get readings(): Reading[] {
    return [...this.#byName.values()];
  }

  async refresh(notes: Note[]): Promise<boolean> {
    if (this.#started) return false;
    this.#started = true;
    for (const file of await this.archive.list()) {
      try {
        const stored = await file.load();
        if (stored) this.#take(stored.name, readEphemeris(stored.content, stored.name), notes);
      } catch (error) {
        notes.push(warning('SOURCE_FAILED', messageOf(error)));
      }
    }
    return this.#byName.size > 0;
  }

  /** Content that cannot be read changes nothing. Null removes the name. */
  async put(name: string, content: string | null, notes: Note[]): Promise<void> {
    if (content === null) {
      if (!this.#byName.has(name)) throw new InputError(`no ephemeris was sent as ${quote(name)}`);
      await this.archive.remove(name);
      this.#byName.delete(name);
      return;
    }
    if (!this.#byName.has(name) && this.#byName.size >= MAX_SENT) {
      throw new InputError(
        `${MAX_SENT} sent ephemerides are kept already; reuse a name, or send one with content null`,
      );
    }
    this.#take(name, readEphemeris(content, name), notes);
    await this.archive.save(name, content).catch((error) => {
      notes.push(diskAlarm(`${messageOf(error)}. ${quote(name)} is in use, but will not survive a restart`));
    });
  }

  #take(name: string, reading: Reading, notes: Note[]): void {
    this.#byName.delete(name);
    this.#byName.set(name, reading);
    notes.push(...notesOn(reading, name));
  }
}
