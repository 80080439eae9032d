import { createHash } from 'node:crypto';
import { mkdir, realpath } from 'node:fs/promises';
import { InputError } from '../../support/errors.js';
import { claim } from '../../support/lock.js';

/** One station to a data folder. Returns the function that lets go of it. */
export async function claimDataDir(dataDir: string): Promise<() => void> {
  const path = await mkdir(dataDir, { recursive: true })
    .then(() => realpath(dataDir))
    .catch(() => dataDir);
  const release = await claim(`data/${createHash('sha256').update(path).digest('hex')}`);
  if (!release)
    throw new InputError(`another katrack is already running on ${dataDir}; stop it, or give this one its own dataDir`);
  return release;
}
