import { join } from 'node:path';
import { z } from 'zod';
import type { Site } from '../geometry/earth.js';
import type { Alignment } from '../planning/alignment-fit.js';
import { readStored, writeAtomically } from '../support/atomic-file.js';
import { InputError } from '../support/errors.js';
import type { StationSetup } from '../station/setup.js';

const alignmentSchema = z.object({
  headingDeg: z.number(),
  pitchDeg: z.number(),
  rollDeg: z.number(),
  headingSigmaDeg: z.number(),
  tiltSigmaDeg: z.number().nullable(),
});

/** An alignment holds for the installation that it was measured on, and no other. */
function installationOf({ site, axis, platform }: StationSetup): string {
  const place = (['latitudeDeg', 'longitudeDeg'] satisfies (keyof Site)[]).map((key) => site[key].toFixed(4));
  return [...place, axis.homeAzimuthDeg, platform.headingDeg, platform.pitchDeg, platform.rollDeg].join(' ');
}

/** The last alignment, on disk. */
export class AlignmentStore {
  readonly #path: string;
  readonly #installation: string;

  constructor(dataDir: string, setup: StationSetup) {
    this.#path = join(dataDir, 'alignment.json');
    this.#installation = installationOf(setup);
  }

  async load(): Promise<Alignment | undefined> {
    const stored = await readStored<{ installation?: unknown }>(this.#path, 1);
    if (!stored) return undefined;
    const checked = alignmentSchema.safeParse(stored);
    if (!checked.success) throw new InputError(`${this.#path}: the file is damaged`);
    if (stored.installation === this.#installation) return checked.data;
    throw new InputError(
      `${this.#path}: the site, home azimuth or platform has been changed since; run katrack align again`,
    );
  }

  save(alignment: Alignment, time: string): Promise<void> {
    return writeAtomically(
      this.#path,
      JSON.stringify({ version: 1, time, installation: this.#installation, ...alignment }),
    );
  }
}
