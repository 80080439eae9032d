// Keeps V8's heap small, so that the station fits a small computer's memory.
import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

const QUIET_MS = 2000;
const WORTH_BYTES = 4e6;

/**
 * Stops the young heap from growing. Loading the station would otherwise enlarge it by tens of MB for good, far more
 * than the control loop needs. The setting holds for the whole process, but V8 resets it when another thread starts.
 */
export function keepYoungHeapSmall(): void {
  setFlagsFromString('--semi-space-growth-factor=1');
}

/**
 * Collects garbage once a thread falls idle, since V8 does not return memory after a burst of work by itself. Call the
 * result after each piece of work. The collection blocks, so never use this on the control loop's thread.
 */
export function heapTidier(): () => void {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc') as () => void;
  const heapBytes = (): number => getHeapStatistics().total_physical_size;
  let tidyBytes = heapBytes();
  const timer = setTimeout(() => {
    if (heapBytes() < tidyBytes + WORTH_BYTES) return;
    // The second collection frees the pages that the first emptied.
    collect();
    collect();
    tidyBytes = heapBytes();
  }, QUIET_MS).unref();
  return () => {
    timer.refresh();
  };
}
