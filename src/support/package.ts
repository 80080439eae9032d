import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

/** A file that ships with katrack, wherever it is installed. */
export function packagePath(name: string): string {
  return join(dirname(createRequire(import.meta.url).resolve('katrack/package.json')), name);
}
