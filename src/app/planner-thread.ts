import { Worker } from 'node:worker_threads';
import { InputError, messageOf } from '../support/errors.js';
import { keepYoungHeapSmall } from '../support/heap.js';
import type { WorkerAnswer, WorkerRequest } from './planner-worker.js';
import type { PlannerCall, PlannerOptions } from '../station/planner/planner.js';

/** The default is 48 MB, which a search soon fills with short-lived objects, and which is never given back. */
const YOUNG_HEAP_MB = 4;

interface Pending {
  resolve: (value: never) => void;
  reject: (error: Error) => void;
}

/** The planner in a worker thread, so that no search or parse holds up a tick. If it dies, the next call restarts it. */
export class PlannerThread {
  #worker: Worker | undefined;
  #serial = 0;
  /** All that a new thread cannot find on the disk. */
  #rebase: WorkerRequest | undefined;
  readonly #pending = new Map<number, Pending>();

  constructor(private readonly options: PlannerOptions) {}

  readonly call: PlannerCall = (method, ...args) =>
    new Promise((resolve, reject) => {
      const request: WorkerRequest = { serial: ++this.#serial, method, args };
      if (method === 'rebase') this.#rebase = request;
      this.#pending.set(request.serial, { resolve, reject });
      if (!this.#worker) {
        this.#worker = this.#spawn();
        if (this.#rebase) this.#worker.postMessage(this.#rebase);
      }
      this.#worker.postMessage(request);
    });

  async stop(): Promise<void> {
    await this.#worker?.terminate();
  }

  #spawn(): Worker {
    let cause = 'it was stopped';
    return new Worker(new URL('./planner-worker.js', import.meta.url), {
      workerData: this.options,
      resourceLimits: { maxYoungGenerationSizeMb: YOUNG_HEAP_MB },
    })
      .on('online', keepYoungHeapSmall)
      .on('message', (answer: WorkerAnswer) => {
        const pending = this.#pending.get(answer.serial);
        this.#pending.delete(answer.serial);
        if ('value' in answer) pending?.resolve(answer.value as never);
        else pending?.reject(answer.isInputError ? new InputError(answer.error) : new Error(answer.error));
      })
      .on('error', (error) => (cause = messageOf(error)))
      .on('exit', () => {
        this.#worker = undefined;
        for (const { reject } of this.#pending.values()) reject(new Error(`the planner thread ended: ${cause}`));
        this.#pending.clear();
      });
  }
}
