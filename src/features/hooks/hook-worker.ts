// The entry point of the hooks' thread: it answers the calls of hook-thread.ts.
import { setMaxListeners } from 'node:events';
import { parentPort } from 'node:worker_threads';
import { createBirpc } from 'birpc';
import type { HookCall, HookResult, HookRunner } from '../host.js';

const shutdown = new AbortController();
// Each run listens to the signal, and the lanes bound the runs. Node would warn of more than ten.
setMaxListeners(Infinity, shutdown.signal);
const underWay = new Set<Promise<unknown>>();

async function carryOut(call: HookCall): Promise<HookResult> {
  const { signal } = shutdown;
  // Each kind is loaded only if it is used, because the modules for HTTPS are large.
  if (call.url === undefined) return (await import('./run-program.js')).runProgram(call, signal);
  return (await import('./post-event.js')).postEvent(call, signal);
}

const runner: HookRunner = {
  run(call) {
    const result = carryOut(call).finally(() => underWay.delete(result));
    underWay.add(result);
    return result;
  },
  async stop() {
    shutdown.abort();
    await Promise.allSettled(underWay);
    // The results are posted a moment after they are known, and the thread is ended as soon as this answer is.
    await new Promise(setImmediate);
  },
};

createBirpc<object, HookRunner>(runner, {
  post: (message) => parentPort?.postMessage(message),
  on: (listener) => parentPort?.on('message', listener),
});
