// alignment.json: how the platform was last measured to lie.
import { join } from 'node:path';
import { z } from 'zod';
import { InputError } from '../support/errors.js';
import { JsonStore } from './json-store.js';

const alignmentSchema = z.object({
  headingDeg: z.number(),
  pitchDeg: z.number(),
  rollDeg: z.number(),
  headingSigmaDeg: z.number(),
  tiltSigmaDeg: z.number().nullable(),
});

const fileSchema = z.object({ time: z.string(), installation: z.string(), ...alignmentSchema.shape });

export type StoredAlignment = z.output<typeof alignmentSchema>;

export class AlignmentStore {
  readonly #file: JsonStore<z.output<typeof fileSchema>>;

  /** An alignment holds only for the `installation` that it was measured on. */
  constructor(
    dataDir: string,
    private readonly installation: string,
  ) {
    this.#file = new JsonStore(join(dataDir, 'alignment.json'), {
      version: 1,
      parse: (stored) => fileSchema.safeParse(stored).data,
    });
  }

  async load(): Promise<StoredAlignment | undefined> {
    const stored = await this.#file.load();
    if (!stored) return undefined;
    if (stored.installation === this.installation) return alignmentSchema.parse(stored);
    throw new InputError(`${this.#file.path}: the site, home azimuth or platform has been changed since`, {
      remedy: 'run katrack align again',
    });
  }

  save(alignment: StoredAlignment, time: string): Promise<void> {
    return this.#file.save({ time, installation: this.installation, ...alignment });
  }

  idle(): Promise<void> {
    return this.#file.idle();
  }
}
