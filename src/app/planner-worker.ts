import { parentPort, workerData } from 'node:worker_threads';
import { InputError, messageOf } from '../support/errors.js';
import { heapTidier } from '../support/heap.js';
import { Planner, type PlannerOptions } from '../station/planner/planner.js';

export interface WorkerRequest {
  serial: number;
  method: keyof Planner;
  args: unknown[];
}

export type WorkerAnswer = { serial: number } & ({ value: unknown } | { error: string; isInputError: boolean });

const planner = new Planner(workerData as PlannerOptions);
const tidyLater = heapTidier();
let loaded: Promise<unknown> | undefined;

async function answer({ serial, method, args }: WorkerRequest): Promise<WorkerAnswer> {
  try {
    // A thread that replaces one that died has yet to read its sources.
    loaded ??=
      method === 'refresh'
        ? Promise.resolve()
        : planner.refresh({ nowMs: Date.now(), download: false }).catch(() => {});
    await loaded;
    return { serial, value: await (planner[method] as (...args: unknown[]) => unknown)(...args) };
  } catch (error) {
    return { serial, error: messageOf(error), isInputError: error instanceof InputError };
  }
}

parentPort?.on(
  'message',
  (request: WorkerRequest) =>
    void answer(request)
      .then((done) => parentPort?.postMessage(done))
      .then(tidyLater),
);
