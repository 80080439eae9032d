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
    const [cause] = messageOf(error).split('\n');
    throw new InputError(
      `the package ${name} did not load (${cause}); install build-essential and python3, then katrack again`,
    );
  }
}
