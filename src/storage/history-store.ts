import { mkdir, readdir, readFile, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { synced } from '../support/atomic-file.js';
import { fileError } from '../support/errors.js';
import { SerialQueue } from '../support/serial-queue.js';
import { type PassRecord, recordSchema } from '../contract/index.js';

const SEGMENT_BYTES = 256 * 1024;
const SEGMENT_NAME = /^\d{8}\.jsonl$/;

/**
 * Pass records as JSON lines in numbered files. Each is one append and one sync, and nothing is ever rewritten, which
 * spares an SD card. The oldest file goes when there are too many.
 */
export class HistoryStore {
  readonly #folder: string;
  readonly #writes = new SerialQueue();

  constructor(
    dataDir: string,
    private readonly maxMb: number,
  ) {
    this.#folder = join(dataDir, 'history');
  }

  /** Resolves once the record is on the disk. */
  append(record: PassRecord): Promise<void> {
    return this.#writes.run(async () => {
      try {
        await mkdir(this.#folder, { recursive: true });
        const names = await this.#segments();
        const newest = names.at(-1);
        const fresh = !newest || (await stat(join(this.#folder, newest))).size >= SEGMENT_BYTES;
        if (fresh) names.push(`${String(parseInt(newest ?? '0', 10) + 1).padStart(8, '0')}.jsonl`);
        // The line end comes first, so that a line torn by a power cut cannot spoil this one.
        await synced(join(this.#folder, names.at(-1)!), 'a', `\n${JSON.stringify(record)}`);
        if (fresh) await synced(this.#folder, 'r');
        const most = Math.max(2, Math.floor((this.maxMb * 1e6) / SEGMENT_BYTES));
        for (const name of names.slice(0, -most)) await rm(join(this.#folder, name));
      } catch (error) {
        throw fileError(this.#folder, error);
      }
    });
  }

  idle(): Promise<void> {
    return this.#writes.idle();
  }

  /** The latest records that pass the test, oldest first, and how many lines could not be read. */
  async read(
    most = Infinity,
    wanted: (record: PassRecord) => boolean = () => true,
  ): Promise<{ records: PassRecord[]; unreadable: number }> {
    let [records, unreadable] = [[] as PassRecord[], 0];
    for (const name of (await this.#segments()).reverse()) {
      if (records.length >= most) break;
      const lines = (await readFile(join(this.#folder, name), 'utf8').catch(() => '')).split('\n').filter(Boolean);
      const read = lines.flatMap(recordIn);
      unreadable += lines.length - read.length;
      records = [...read.filter(wanted), ...records];
    }
    return { records: records.slice(Math.max(0, records.length - most)), unreadable };
  }

  async #segments(): Promise<string[]> {
    const names = await readdir(this.#folder).catch((error: NodeJS.ErrnoException) => {
      if (error.code === 'ENOENT') return [];
      throw fileError(this.#folder, error);
    });
    return names.filter((name) => SEGMENT_NAME.test(name)).sort();
  }
}

function recordIn(line: string): PassRecord[] {
  try {
    return [recordSchema.parse(JSON.parse(line))];
  } catch {
    return [];
  }
}
