import { mkdir, open, readFile, rename, rm } from 'node:fs/promises';
import { dirname } from 'node:path';
import { fileError, InputError } from './errors.js';

/** After a power cut the file holds the old content or the new, whole. Writes to one path must not overlap. */
export async function writeAtomically(path: string, content: string | Uint8Array): Promise<void> {
  const draft = `${path}.draft`;
  try {
    await mkdir(dirname(path), { recursive: true });
    await synced(draft, 'w', content);
    await rename(draft, path);
    await synced(dirname(path), 'r');
  } catch (error) {
    await rm(draft, { force: true }).catch(() => {});
    throw fileError(path, error);
  }
}

/** Opens, writes if given something to write, and waits for the disk. */
export async function synced(path: string, flags: string, content?: string | Uint8Array): Promise<void> {
  const file = await open(path, flags);
  try {
    if (content !== undefined) await file.writeFile(content);
    await file.sync();
  } finally {
    await file.close();
  }
}

/** A stored JSON object of that format version; undefined if there is no such file. */
export async function readStored<T>(path: string, version: number): Promise<T | undefined> {
  let stored: { version?: unknown } | null;
  try {
    stored = JSON.parse(await readFile(path, 'utf8')) as typeof stored;
  } catch (error) {
    const { code = '' } = error as NodeJS.ErrnoException;
    if (['ENOENT', 'ENOTDIR'].includes(code)) return undefined;
    throw error instanceof SyntaxError ? new InputError(`${path}: the file is damaged`) : fileError(path, error);
  }
  if (stored?.version === version) return stored as T;
  throw new InputError(`${path}: its format is not version ${version}; a later katrack may have written it`);
}
