import { readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { readEphemeris } from '../read.js';
import type { Reading } from '../records.js';
import { readStored, writeAtomically } from '../../support/atomic-file.js';
import { fileError, InputError, messageOf, quote } from '../../support/errors.js';
import { diskAlarm, type Note, notesOn, type Source, warning } from './source.js';

const MAX_SENT = 32;

interface Stored {
  version: 1;
  name: string;
  content: string;
}

/** The ephemerides that operators have sent as commands, each under its name. */
export class SentSource implements Source {
  readonly #byName = new Map<string, Reading>();
  #started = false;

  constructor(private readonly folder: string) {}

  get readings(): Reading[] {
    return [...this.#byName.values()];
  }

  async refresh(notes: Note[]): Promise<boolean> {
    if (this.#started) return false;
    this.#started = true;
    for (const file of await readdir(this.folder).catch(() => [])) {
      try {
        const stored = file.endsWith('.json') ? await readStored<Stored>(join(this.folder, file), 1) : undefined;
        if (stored) this.#take(stored.name, readEphemeris(stored.content, stored.name), notes);
      } catch (error) {
        notes.push(warning('SOURCE_FAILED', messageOf(error)));
      }
    }
    return this.#byName.size > 0;
  }

  /** Content that cannot be read changes nothing. Null removes the name. */
  async put(name: string, content: string | null, notes: Note[]): Promise<void> {
    // In hexadecimal, no name can be a path, and none differs from another only by letter case.
    const path = join(this.folder, `${Buffer.from(name).toString('hex')}.json`);
    if (content === null) {
      if (!this.#byName.has(name)) throw new InputError(`no ephemeris was sent as ${quote(name)}`);
      await rm(path, { force: true }).catch((error) => Promise.reject(fileError(path, error)));
      return void this.#byName.delete(name);
    }
    if (!this.#byName.has(name) && this.#byName.size >= MAX_SENT) {
      throw new InputError(
        `${MAX_SENT} sent ephemerides are kept already; reuse a name, or send one with content null`,
      );
    }
    this.#take(name, readEphemeris(content, name), notes);
    const stored: Stored = { version: 1, name, content };
    await writeAtomically(path, JSON.stringify(stored)).catch((error) => {
      notes.push(diskAlarm(`${messageOf(error)}. ${quote(name)} is in use, but will not survive a restart`));
    });
  }

  #take(name: string, reading: Reading, notes: Note[]): void {
    this.#byName.delete(name);
    this.#byName.set(name, reading);
    notes.push(...notesOn(reading, name));
  }
}
