// Keeps V8's heap and its optimiser small, so that the station fits a small computer's memory.
import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

const QUIET_MS = 2000;
const WORTH_BYTES = 2e6;

const heapBytes = (): number => getHeapStatistics().total_physical_size;

/**
 * Stops the young heap from growing. Loading the station would otherwise enlarge it by tens of MB for good, far more
 * than the control loop needs. The setting holds for the whole process, but V8 resets it when another thread starts.
 */
export function keepYoungHeapSmall(): void {
  setFlagsFromString('--semi-space-growth-factor=1');
}

/**
 * Has V8 collect the old heap once it has grown by a little. V8 would let it grow fourfold during a burst of commands. The
 * marking runs on other threads, so a collection holds up the control loop for only a few milliseconds.
 */
export function keepOldHeapSmall(): void {
  setFlagsFromString('--heap-growing-percent=10');
  setFlagsFromString('--optimize-for-size');
}

/**
 * Lets V8's optimiser inline a third as much as usual. Each of its threads keeps the memory of its largest job for good,
 * and the largest jobs are the planner's loops.
 */
export function keepOptimiserSmall(): void {
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=300');
}

/**
 * V8 does not return memory after a burst of work by itself, and lets the garbage of several bursts pile up. A collection
 * blocks, so never use this on the control loop's thread.
 */
export class HeapTidier {
  readonly #collect: () => void;
  #tidyBytes = heapBytes();
  readonly #timer = setTimeout(() => this.now(), QUIET_MS).unref();

  constructor() {
    setFlagsFromString('--expose-gc');
    this.#collect = runInNewContext('gc') as () => void;
  }

  /** Collects the garbage, if there is enough to gain. */
  now(): void {
    if (heapBytes() < this.#tidyBytes + WORTH_BYTES) return;
    // The second collection frees the pages that the first emptied.
    this.#collect();
    this.#collect();
    this.#tidyBytes = heapBytes();
  }

  whenIdle(): void {
    this.#timer.refresh();
  }
}
