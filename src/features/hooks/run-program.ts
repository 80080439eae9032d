// Runs a hook's program, with no shell. Names reach it only on standard input and in its environment.
import { spawn } from 'node:child_process';
import { writeFile } from 'node:fs/promises';
import { setPriority } from 'node:os';
import type { HookCall, HookResult } from '../host.js';

/** A program that ignores the request to end is killed after this long. */
const KILL_AFTER_MS = 2000;
/** The last of a program's output may arrive just after it has exited. */
const LAST_OUTPUT_MS = 50;
const KEPT_CHARACTERS = 300;
/** The service runs at a high priority and is spared when memory runs out. A hook must inherit neither. */
const NICENESS = 10;
const OUT_OF_MEMORY_SCORE = '500';
/** With these, a hook could tell systemd that the station is alive. */
const OF_SYSTEMD = /^(NOTIFY_SOCKET|WATCHDOG_\w+)$/;

const SPAWN_PROBLEMS: Partial<Record<string, string>> = {
  ENOENT: 'there is no such program',
  EACCES: 'permission to run it is denied',
};

export function runProgram(call: HookCall, shutdown: AbortSignal): Promise<HookResult> {
  if (shutdown.aborted) return Promise.resolve({ ok: false, outcome: 'did not run, because the station shut down' });
  const { run: [program = '', ...args] = [], folder, event, timeoutS } = call;
  const beganMonoMs = performance.now();
  // The program leads a process group of its own, so that all that it has started can be ended with it.
  const child = spawn(program, args, { cwd: folder, env: environmentOf(call), detached: true });
  if (child.pid !== undefined) yieldToStation(child.pid);
  child.stdin.on('error', () => {}).end(`${JSON.stringify(event)}\n`);
  // The pipes are read for as long as they are open, since a recorder in the background may go on writing to them.
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text: string) => {
      output = (output + text).slice(-KEPT_CHARACTERS);
    });
  }

  return new Promise((resolve) => {
    let whyEnded: string | undefined;
    let kill: NodeJS.Timeout | undefined;
    /** Returns whether anything is left of the group. */
    const signalGroup = (signal: NodeJS.Signals | 0): boolean => {
      try {
        return process.kill(-child.pid!, signal);
      } catch {
        return false;
      }
    };
    const end = (why: string): void => {
      whyEnded = why;
      unwatch();
      signalGroup('SIGTERM');
      kill = setTimeout(() => {
        signalGroup('SIGKILL');
        finish(false, why);
      }, KILL_AFTER_MS);
    };
    const onShutdown = (): void => end('was ended, because the station shut down');
    const limit = setTimeout(() => end(`was ended at its time limit of ${timeoutS} s`), timeoutS * 1000);
    const unwatch = (): void => {
      clearTimeout(limit);
      shutdown.removeEventListener('abort', onShutdown);
    };
    const finish = (ok: boolean, outcome: string): void => {
      const said = output.replace(/[\s\p{Cc}]+/gu, ' ').trim();
      unwatch();
      resolve({ ok, outcome: ok || said === '' ? outcome : `${outcome}. Its last output was: ${said}` });
    };
    shutdown.addEventListener('abort', onShutdown);
    child.on('error', ({ code = '', message }: NodeJS.ErrnoException) =>
      finish(false, `could not be started: ${SPAWN_PROBLEMS[code] ?? message}`),
    );
    child.on('exit', (status, signal) => {
      const after = `after ${((performance.now() - beganMonoMs) / 1000).toFixed(1)} s`;
      const outcome = status === null ? `was ended by ${signal} ${after}` : `exited with status ${status} ${after}`;
      unwatch();
      setTimeout(() => {
        // The result waits for the kill of any child that is left, because a shutdown ends this thread once it has the result.
        if (whyEnded !== undefined && signalGroup(0)) return;
        clearTimeout(kill);
        finish(status === 0 && whyEnded === undefined, whyEnded ?? outcome);
      }, LAST_OUTPUT_MS);
    });
  });
}

function environmentOf({ event, stationId, dataDir }: HookCall): NodeJS.ProcessEnv {
  const own = {
    KATRACK_EVENT: event.code,
    KATRACK_TARGET_ID: event.targetId,
    KATRACK_ENTRY: event.entry,
    KATRACK_CONTACT_ID: event.contactId,
    KATRACK_PROFILE: event.profile,
    KATRACK_STATION_ID: stationId,
    KATRACK_DATA_DIR: dataDir,
  };
  return Object.fromEntries([
    ...Object.entries(process.env).filter(([name]) => !OF_SYSTEMD.test(name)),
    ...Object.entries(own).map(([name, value = '']) => [name, value.replaceAll('\0', '')] as const),
  ]);
}

/** A host that allows neither change still runs the hook. */
function yieldToStation(pid: number): void {
  writeFile(`/proc/${pid}/oom_score_adj`, OUT_OF_MEMORY_SCORE).catch(() => {});
  try {
    setPriority(pid, NICENESS);
  } catch {
    // The program has exited already, or the station itself runs at a lower priority.
  }
}
