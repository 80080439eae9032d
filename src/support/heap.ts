import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

const QUIET_MS = 2000;
const WORTH_BYTES = 4e6;

/**
 * Merely loading the station grows the young heap by tens of MB for good, and a tick's garbage needs none of it. This
 * holds for the whole process, until V8 resets it by starting another thread.
 */
export function keepYoungHeapSmall(): void {
  setFlagsFromString('--semi-space-growth-factor=1');
}

/**
 * For a thread that works in bursts and then idles, and so never prompts V8 to give back what a burst took. Call the
 * result after each piece of work. The collection blocks, so this is not for the control loop's thread.
 */
export function heapTidier(): () => void {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc') as () => void;
  const heapBytes = (): number => getHeapStatistics().total_physical_size;
  let tidyBytes = heapBytes();
  const timer = setTimeout(() => {
    if (heapBytes() < tidyBytes + WORTH_BYTES) return;
    // The second frees the pages that the first emptied.
    collect();
    collect();
    tidyBytes = heapBytes();
  }, QUIET_MS).unref();
  return () => void timer.refresh();
}
