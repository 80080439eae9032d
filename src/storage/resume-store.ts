import { join } from 'node:path';
import { z } from 'zod';
import { FAULTS, type FaultCode } from '../contract/faults.js';
import { readStored, writeAtomically } from '../support/atomic-file.js';
import { InputError } from '../support/errors.js';
import { SerialQueue } from '../support/serial-queue.js';

const standingSchema = z.object({
  /** Who has the mount. */
  control: z.enum(['schedule', 'operator']),
  /** What the operator last told it to follow. */
  order: z
    .union([
      z.object({ type: z.literal('track'), target: z.string() }),
      z.object({ type: z.literal('point'), azimuthDeg: z.number(), elevationDeg: z.number() }),
      z.object({ type: z.literal('constellation'), targets: z.array(z.string()) }),
    ])
    .nullable(),
  transmit: z.boolean(),
  fault: z.object({ code: z.enum(Object.keys(FAULTS) as FaultCode[]), detail: z.string().optional() }).nullable(),
});

export type ResumeState = z.output<typeof standingSchema>;

export const FRESH_START: ResumeState = { control: 'schedule', order: null, transmit: false, fault: null };

/** What the station was doing, kept across restarts. */
export class ResumeStore {
  readonly #path: string;
  readonly #writes = new SerialQueue();
  #stored: string | undefined = JSON.stringify(FRESH_START);
  #latest = FRESH_START;

  constructor(dataDir: string) {
    this.#path = join(dataDir, 'standing.json');
  }

  async load(): Promise<ResumeState> {
    this.#stored = undefined;
    const checked = standingSchema.safeParse((await readStored(this.#path, 1)) ?? FRESH_START);
    if (!checked.success) throw new InputError(`${this.#path}: the file is damaged`);
    this.#stored = JSON.stringify(checked.data);
    return checked.data;
  }

  /** Resolves once this, or something later, is on the disk. What has not changed is not written. */
  save(standing: ResumeState): Promise<void> {
    this.#latest = standing;
    return this.#writes.run(async () => {
      const [latest, json] = [this.#latest, JSON.stringify(this.#latest)];
      if (json === this.#stored) return;
      await writeAtomically(this.#path, JSON.stringify({ version: 1, ...latest }));
      this.#stored = json;
    });
  }
}
