// Loads the hardware packages lazily, since their native parts may not have built.
import { createRequire } from 'node:module';
import { InputError, messageOf } from '../../support/errors.js';

const require = createRequire(import.meta.url);

/**
 * Loads a hardware package when it is first needed. Callers declare the few members that they use, so that katrack
 * builds and runs on a laptop where the package's native part did not.
 */
export function loadNative<T>(name: string): T {
  try {
    return require(name) as T;
  } catch (error) {
    throw new InputError(`the package ${name} did not load (${reasonFor(error)})`, {
      remedy: 'install build-essential and python3, then katrack again',
      cause: error,
    });
  }
}

function reasonFor(error: unknown): string {
  // npm leaves out an optional package whose build fails.
  if ((error as NodeJS.ErrnoException).code === 'MODULE_NOT_FOUND') return 'it, or a part of it, is not installed';
  // Only the first line is shown, because a loader goes on to list every path that it tried.
  const [firstLine = ''] = messageOf(error).split('\n');
  return firstLine;
}
