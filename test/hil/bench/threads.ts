// Asks the kernel whether other processes have any work in hand.
import { closeSync, openSync, readdirSync, readSync } from 'node:fs';

const buffer = Buffer.alloc(8192);

/**
 * Undefined unless every thread of these processes is asleep. Otherwise it says how often each has gone to
 * sleep, so two equal answers prove that none ran in between.
 */
export function sleepCounts(pids) {
  const counts = [];
  try {
    for (const pid of pids) {
      for (const thread of readdirSync(`/proc/${pid}/task`)) {
        const status = readStatus(`/proc/${pid}/task/${thread}/status`);
        if (!/^State:\s+S/m.test(status)) return undefined;
        counts.push(/^voluntary_ctxt_switches:\s+(\d+)/m.exec(status)[1]);
      }
    }
  } catch (error) {
    // A thread or a process has just ended.
    if (error.code === 'ENOENT' || error.code === 'ESRCH') return undefined;
    throw error;
  }
  return counts.join();
}

/** This runs thousands of times a second, and readFileSync is several times slower on a file of unknown size. */
function readStatus(path) {
  const descriptor = openSync(path, 'r');
  try {
    return buffer.toString('latin1', 0, readSync(descriptor, buffer));
  } finally {
    closeSync(descriptor);
  }
}
