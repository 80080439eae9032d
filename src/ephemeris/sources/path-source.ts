// A source that is a file, or a folder of them. Each is read again when it changes.
import { statSync } from 'node:fs';
import { filesIn, readEphemerisFile } from '../read.js';
import type { Reading } from '../records.js';
import { fileError, InputError } from '../../support/errors.js';
import { type Note, notesOn, type Source, warning } from './source.js';

export class PathSource implements Source {
  #files = new Map<string, { stamp: string; reading: Reading | undefined }>();
  #started = false;
  #complaint: string | undefined;

  constructor(private readonly path: string) {}

  get readings(): Reading[] {
    return [...this.#files.values()].flatMap(({ reading }) => reading ?? []);
  }

  /** The first time, a bad path or a bad file named outright is an error; afterwards it must not stop the station. */
  refresh(notes: Note[]): boolean {
    const before = this.readings;
    try {
      const inFolder = filesIn(this.path);
      const strict = !inFolder && !this.#started;
      this.#files = new Map((inFolder ?? [this.path]).map((file) => [file, this.#read(file, notes, strict)]));
      this.#complaint = undefined;
    } catch (error) {
      if (!this.#started || !(error instanceof InputError)) throw error;
      if (error.message !== this.#complaint)
        notes.push(warning('SOURCE_FAILED', `${error.message}. Its last content is kept`));
      this.#complaint = error.message;
    }
    this.#started = true;
    const after = this.readings;
    return after.length !== before.length || after.some((reading, index) => reading !== before[index]);
  }

  #read(file: string, notes: Note[], strict: boolean): { stamp: string; reading: Reading | undefined } {
    const known = this.#files.get(file);
    const stamp = stampOf(file);
    if (known?.stamp === stamp) return known;
    try {
      const reading = readEphemerisFile(file);
      notes.push(...notesOn(reading, file));
      return { stamp, reading };
    } catch (error) {
      if (strict || !(error instanceof InputError)) throw error;
      notes.push(warning('SOURCE_FAILED', error.message + (known?.reading ? '. Its last content is kept' : '')));
      return { stamp, reading: known?.reading };
    }
  }
}

function stampOf(file: string): string {
  try {
    const { ino, size, ctimeMs } = statSync(file);
    return `${ino} ${size} ${ctimeMs}`;
  } catch (error) {
    throw fileError(file, error);
  }
}
