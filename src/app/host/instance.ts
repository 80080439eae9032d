// Keeps a second station from running on the same data folder.
import { createHash } from 'node:crypto';
import { mkdir, realpath } from 'node:fs/promises';
import { InputError } from '../../support/errors.js';
import { claim } from '../../support/lock.js';

/** Returns the function that releases the folder. */
export async function claimDataDir(dataDir: string): Promise<() => void> {
  // A folder that cannot be made is claimed by its name as given. The disk check reports it.
  const path = await mkdir(dataDir, { recursive: true })
    .then(() => realpath(dataDir))
    .catch(() => dataDir);
  const release = await claim(`data/${createHash('sha256').update(path).digest('hex')}`);
  if (!release) {
    throw new InputError(`another katrack is already running on ${dataDir}`, {
      remedy: 'stop it, or give this one its own dataDir',
    });
  }
  return release;
}
