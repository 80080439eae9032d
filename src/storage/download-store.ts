// downloads/: for each address, its last good content, and a ledger of when it was last asked and with what outcome.
import { readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import { writeAtomically } from './atomic-file.js';
import { JsonStore } from './json-store.js';

const ledgerSchema = z.object({
  url: z.string(),
  askedMs: z.number(),
  outcome: z.enum(['asking', 'content', 'unreached', 'broken', 'refused']),
  cause: z.string().optional(),
});

export class DownloadStore {
  readonly ledger: JsonStore<z.output<typeof ledgerSchema>>;
  readonly #contentPath: string;

  /** `key` names the address's two files. */
  constructor(dataDir: string, key: string) {
    const stem = join(dataDir, 'downloads', key);
    this.ledger = new JsonStore(`${stem}.json`, { version: 1, schema: ledgerSchema });
    this.#contentPath = `${stem}.data`;
  }

  async contentStamp(): Promise<number | undefined> {
    const status = await stat(this.#contentPath).catch(() => undefined);
    return status?.ctimeMs;
  }

  readContent(): Promise<Uint8Array> {
    return readFile(this.#contentPath);
  }

  writeContent(bytes: Uint8Array): Promise<void> {
    return writeAtomically(this.#contentPath, bytes);
  }
}
