// One versioned JSON file. Every JSON file in the data folder is read and written through this.
import { readFile, rename, rm } from 'node:fs/promises';
import { fileError, InputError } from '../support/errors.js';
import { SerialQueue } from '../support/serial-queue.js';
import { jsonIn } from '../support/text.js';
import { writeAtomically } from './atomic-file.js';

export interface StoredFormat<T> {
  version: number;
  /** Gives the fields beside `version`, or undefined if they are not all as they should be. */
  parse: (stored: Record<string, unknown>) => T | undefined;
}

export class JsonStore<T extends object> {
  readonly #writes = new SerialQueue();
  #unreadable = false;

  constructor(
    readonly path: string,
    private readonly format: StoredFormat<T>,
  ) {}

  /** Undefined if there is no file. It throws if the file is damaged, unreadable or of another version. */
  async load(): Promise<T | undefined> {
    try {
      const text = await this.#read();
      const value = text === undefined ? undefined : this.#parse(text);
      this.#unreadable = false;
      return value;
    } catch (error) {
      this.#unreadable = true;
      throw error;
    }
  }

  /** Resolves once the value is on the disk. A file that `load` could not use is set aside, never overwritten. */
  save(value: T): Promise<void> {
    return this.#writes.run(async () => {
      if (this.#unreadable) await this.#setAside();
      await writeAtomically(this.path, JSON.stringify({ version: this.format.version, ...value }));
    });
  }

  remove(): Promise<void> {
    return this.#writes.run(async () => {
      try {
        await rm(this.path, { force: true });
      } catch (error) {
        throw fileError(this.path, error);
      }
    });
  }

  /** Resolves when every write so far has ended. */
  idle(): Promise<void> {
    return this.#writes.idle();
  }

  async #read(): Promise<string | undefined> {
    try {
      return await readFile(this.path, 'utf8');
    } catch (error) {
      if (isMissing(error)) return undefined;
      throw fileError(this.path, error);
    }
  }

  #parse(text: string): T {
    const { version, parse } = this.format;
    const stored = jsonIn(text) as Record<string, unknown> | null | undefined;
    if (typeof stored?.version === 'number' && stored.version !== version) {
      const problem = `${this.path}: its format is not version ${version}; a later katrack may have written it`;
      throw new InputError(problem, { code: 'UNKNOWN_FORMAT_VERSION' });
    }
    const value = stored?.version === version ? parse(stored) : undefined;
    if (value) return value;
    throw new InputError(`${this.path}: the file is damaged`, { code: 'DAMAGED_FILE' });
  }

  async #setAside(): Promise<void> {
    try {
      await rename(this.path, `${this.path}.unreadable`);
    } catch (error) {
      if (!isMissing(error)) throw fileError(this.path, error);
    }
    this.#unreadable = false;
  }
}

function isMissing(error: unknown): boolean {
  const { code } = error as NodeJS.ErrnoException;
  return code === 'ENOENT' || code === 'ENOTDIR';
}
