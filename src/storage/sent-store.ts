// sent/: the ephemerides that operators have sent as commands, one file for each name.
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { JsonStore } from './json-store.js';

interface Sent {
  name: string;
  content: string;
}

type SentFile = JsonStore<Sent>;

/** By hand, because loading zod into the planner's thread would cost 6 MB. */
function parseSent({ name, content }: Record<string, unknown>): Sent | undefined {
  return typeof name === 'string' && typeof content === 'string' ? { name, content } : undefined;
}

export class SentStore {
  readonly #folder: string;
  /** Kept, because each remembers whether its file could be read. */
  readonly #files = new Map<string, SentFile>();

  constructor(dataDir: string) {
    this.#folder = join(dataDir, 'sent');
  }

  async list(): Promise<SentFile[]> {
    const fileNames = await readdir(this.#folder).catch(() => []);
    return fileNames.filter((fileName) => fileName.endsWith('.json')).map((fileName) => this.#file(fileName));
  }

  save(name: string, content: string): Promise<void> {
    return this.#file(fileNameOf(name)).save({ name, content });
  }

  async remove(name: string): Promise<void> {
    await this.#file(fileNameOf(name)).remove();
    this.#files.delete(fileNameOf(name));
  }

  #file(fileName: string): SentFile {
    const file =
      this.#files.get(fileName) ?? new JsonStore(join(this.#folder, fileName), { version: 1, parse: parseSent });
    this.#files.set(fileName, file);
    return file;
  }
}

/** In hexadecimal, no name can be a path, and none differs from another only by letter case. */
function fileNameOf(name: string): string {
  return `${Buffer.from(name).toString('hex')}.json`;
}
