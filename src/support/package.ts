// Finds the files that ship with katrack, wherever it is installed.
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

/** `name` is relative to the package's root. */
export function packagePath(name: string): string {
  return join(dirname(createRequire(import.meta.url).resolve('katrack/package.json')), name);
}
