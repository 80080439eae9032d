// A bounded log of JSON lines in numbered files. An entry is one append and one sync, and nothing is ever rewritten,
// which spares an SD card.
import { mkdir, readdir, readFile, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import type * as z from 'zod';
import { fileError } from '../support/errors.js';
import { SerialQueue } from '../support/serial-queue.js';
import { jsonIn } from '../support/text.js';
import { synced } from './atomic-file.js';

const SEGMENT_BYTES = 256 * 1024;
const LINES_A_TURN = 100;
const SEGMENT_NAME = /^\d{8}\.jsonl$/;

export class AppendLog<Entry extends { version: number }> {
  readonly #writes = new SerialQueue();

  /** The oldest file is deleted to stay under `maxMb`. */
  constructor(
    private readonly folder: string,
    private readonly schema: z.ZodType<Entry>,
    private readonly maxMb: number,
  ) {}

  /** Resolves once the entry is on the disk. */
  append(entry: Entry): Promise<void> {
    return this.#writes.run(async () => {
      try {
        await this.#write(entry);
      } catch (error) {
        throw fileError(this.folder, error);
      }
    });
  }

  idle(): Promise<void> {
    return this.#writes.idle();
  }

  /** The latest entries that are wanted, oldest first, and how many lines could not be read. */
  async read(
    most = Infinity,
    wanted: (entry: Entry) => boolean = () => true,
  ): Promise<{ records: Entry[]; unreadable: number }> {
    let records: Entry[] = [];
    let unreadable = 0;
    for (const name of (await this.#segments()).reverse()) {
      if (records.length >= most) break;
      // A running station may have deleted the oldest file since it was listed.
      const text = await readFile(join(this.folder, name), 'utf8').catch(() => '');
      const lines = text.split('\n').filter(Boolean);
      const entries = lines.flatMap((line) => this.schema.safeParse(jsonIn(line)).data ?? []);
      unreadable += lines.length - entries.length;
      records = [...entries.filter(wanted), ...records];
    }
    return { records: records.slice(Math.max(0, records.length - most)), unreadable };
  }

  /** For a running station, whose control loop must run meanwhile. Only lines that hold `text` are parsed. */
  async *newestFirst(text = ''): AsyncGenerator<Entry> {
    for (const name of (await this.#segments()).reverse()) {
      const content = await readFile(join(this.folder, name), 'utf8').catch(() => '');
      const lines = content.split('\n').filter((line) => line !== '' && line.includes(text));
      for (const [index, line] of lines.reverse().entries()) {
        if (index % LINES_A_TURN === LINES_A_TURN - 1) await setImmediate();
        const entry = this.schema.safeParse(jsonIn(line)).data;
        if (entry) yield entry;
      }
    }
  }

  async #write(entry: Entry): Promise<void> {
    await mkdir(this.folder, { recursive: true });
    const names = await this.#segments();
    const newest = names.at(-1);
    const startsSegment = !newest || (await stat(join(this.folder, newest))).size >= SEGMENT_BYTES;
    if (startsSegment) names.push(`${String(parseInt(newest ?? '0', 10) + 1).padStart(8, '0')}.jsonl`);
    // The line end comes first, so that a line torn by a power cut cannot spoil this one.
    await synced(join(this.folder, names.at(-1)!), 'a', `\n${JSON.stringify(entry)}`);
    if (startsSegment) await synced(this.folder, 'r');
    const mostSegments = Math.max(2, Math.floor((this.maxMb * 1e6) / SEGMENT_BYTES));
    for (const name of names.slice(0, -mostSegments)) await rm(join(this.folder, name));
  }

  async #segments(): Promise<string[]> {
    const names = await readdir(this.folder).catch((error: NodeJS.ErrnoException) => {
      if (error.code === 'ENOENT') return [];
      throw fileError(this.folder, error);
    });
    return names.filter((name) => SEGMENT_NAME.test(name)).sort();
  }
}
