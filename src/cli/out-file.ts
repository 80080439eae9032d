import { statSync, writeFileSync } from 'node:fs';
import { fileError, InputError } from '../support/errors.js';

/** Refuses an output path that is one of the command's own inputs. */
export function checkOutput(path: string | undefined, inputs: (string | undefined)[]): void {
  const identity = (file: string | undefined): string | undefined => {
    try {
      const stats = statSync(file ?? '');
      return stats.isFile() ? `${stats.dev}:${stats.ino}` : undefined;
    } catch {
      return undefined;
    }
  };
  const existing = identity(path);
  if (existing && inputs.some((input) => identity(input) === existing)) {
    throw new InputError(`${path} is one of the inputs; give another file to write`);
  }
}

export function writeOutput(path: string, content: string): void {
  try {
    writeFileSync(path, content);
  } catch (error) {
    throw fileError(path, error);
  }
}
