import { parentPort, workerData } from 'node:worker_threads';
import { InputError, messageOf } from '../support/errors.js';
import { Planner, type PlannerOptions } from './planner.js';

export interface WorkerRequest {
  serial: number;
  method: keyof Planner;
  args: unknown[];
}

export type WorkerAnswer = { serial: number } & ({ value: unknown } | { error: string; isInputError: boolean });

let planner: Planner | undefined;

function answer({ serial, method, args }: WorkerRequest): WorkerAnswer {
  try {
    planner ??= new Planner(workerData as PlannerOptions);
    return { serial, value: (planner[method] as (...args: unknown[]) => unknown)(...args) };
  } catch (error) {
    return { serial, error: messageOf(error), isInputError: error instanceof InputError };
  }
}

parentPort?.on('message', (request: WorkerRequest) => parentPort?.postMessage(answer(request)));
