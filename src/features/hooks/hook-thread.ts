// Runs the hooks in a worker thread. Starting a program holds its thread up until the program is loaded, and on a slow
// disk that would delay a tick.
import { Worker } from 'node:worker_threads';
import { type BirpcReturn, createBirpc } from 'birpc';
import { keepYoungHeapSmall } from '../../support/heap.js';
import { packagePath } from '../../support/package.js';
import type { HookCall, HookResult, HookRunner } from '../host.js';

const YOUNG_HEAP_MB = 1;
/** Each hook has a time limit of its own. */
const NO_TIMEOUT = -1;

export class HookThread implements HookRunner {
  #thread: { worker: Worker; remote: BirpcReturn<HookRunner, object> } | undefined;

  /** The first hook starts the thread, and so does the next one after the thread has died. */
  async run(call: HookCall): Promise<HookResult> {
    this.#thread ??= this.#spawn();
    return await this.#thread.remote.run(call);
  }

  async stop(): Promise<void> {
    const { worker, remote } = this.#thread ?? {};
    await remote?.stop().catch(() => {});
    await worker?.terminate();
  }

  #spawn() {
    const worker = new Worker(packagePath('dist/src/features/hooks/hook-worker.js'), {
      resourceLimits: { maxYoungGenerationSizeMb: YOUNG_HEAP_MB },
    });
    const remote = createBirpc<HookRunner, object>(
      {},
      {
        post: (message) => worker.postMessage(message),
        on: (listener) => worker.on('message', listener),
        timeout: NO_TIMEOUT,
      },
    );
    let cause = new Error("the hooks' thread has ended");
    worker.on('online', keepYoungHeapSmall);
    worker.on('error', (error) => {
      cause = error;
    });
    worker.on('exit', () => {
      this.#thread = undefined;
      remote.$close(cause);
    });
    return { worker, remote };
  }
}
