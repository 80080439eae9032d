// Hooks that run real programs: what a program is given, how it is ended, and what is said of it.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { getPriority } from 'node:os';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { HookThread } from '../../../src/features/hooks/hook-thread.js';
import { runProgram } from '../../../src/features/hooks/run-program.js';
import { needsBuild } from '../../helpers/build.js';
import { booking } from '../../helpers/contacts.js';
import { scratchFolder } from '../../helpers/files.js';
import { readJournal } from '../../helpers/journal.js';
import { eventually } from '../../helpers/processes.js';
import { callOf, EVENT, hookedStation, isRunning } from './harness.js';

const sh = (script) => ['sh', '-c', script];
const run = (fields, scratch) => runProgram(callOf(fields, scratch), new AbortController().signal);
/** Starts a child that ignores SIGTERM, and that writes its id to the file `child` once it does. */
const STUBBORN_CHILD = `sh -c 'trap "" TERM; echo $$ > child; exec sleep 100' &`;

/** Waits for the id that a hook writes to a file. The process is killed if the test leaves it running. */
async function pidIn(path) {
  const pid = await eventually(() => existsSync(path) && Number(readFileSync(path, 'utf8')));
  onTestFinished(() => void (isRunning(pid) && process.kill(pid, 'SIGKILL')));
  return pid;
}

/** Makes a time limit pass only when the test says so, however slowly a program starts. */
function withHeldLimit(start) {
  const timers = vi.fn();
  vi.stubGlobal('setTimeout', timers);
  const result = start();
  const [[passLimit, limitMs]] = timers.mock.calls;
  vi.unstubAllGlobals();
  return { result, passLimit, limitMs };
}

describe('a station', () => {
  test('gives a program the event on standard input and in its environment, and a name stays data', async () => {
    needsBuild();
    const { folder, path } = scratchFolder(onTestFinished);
    const name = '$(touch x); "é';
    const hook = {
      on: 'CONTACT_START',
      run: [...sh('cat > event; env > env; printf %s "$0" > word'), '$KATRACK_ENTRY; *'],
    };
    const site = await hookedStation([hook], { folder });
    expect(await site.command('book', booking(name, -280, -200))).toMatchObject({ ok: true });
    await site.run(20);
    await eventually(() => site.results().length > 0);

    const start = site.events.find(({ code }) => code === 'CONTACT_START');
    expect(start.entry).toBe(name);
    expect(JSON.parse(readFileSync(path('event'), 'utf8'))).toEqual(start);
    expect(readFileSync(path('env'), 'utf8').split('\n')).toEqual(
      expect.arrayContaining([
        'KATRACK_EVENT=CONTACT_START',
        'KATRACK_TARGET_ID=geo:9E',
        `KATRACK_ENTRY=${name}`,
        `KATRACK_CONTACT_ID=${start.contactId}`,
        'KATRACK_PROFILE=',
        'KATRACK_STATION_ID=roof',
        `KATRACK_DATA_DIR=${site.dataDir}`,
      ]),
    );
    expect(readFileSync(path('word'), 'utf8')).toBe('$KATRACK_ENTRY; *');
    expect(readdirSync(folder).sort()).toEqual(['env', 'event', 'word']);
  });

  test('journals the result of each hook with its contact, and keeps the arguments out of it', async () => {
    needsBuild();
    const programs = [['true', 'hunter2'], sh('echo the disk is full >&2; exit 3'), ['./absent', 'hunter2']];
    const site = await hookedStation(programs.map((words) => ({ on: 'CONTACT_START', run: words })));
    await site.command('book', booking('call', -280, -200));
    await site.run(20);
    await eventually(() => site.results().length === programs.length);
    await site.run(1);

    const { contact } = site.station.state();
    const lines = (await readJournal(site.dataDir)).filter(({ code }) => code?.startsWith('HOOK_'));
    expect(lines).toMatchObject(programs.map(() => ({ contactId: contact.id, entry: 'call' })));
    expect(lines.map(({ code, message }) => `${code} ${message.replace(/[\d.]+ s\b/, 'N s')}`).sort()).toEqual([
      'HOOK_DONE For CONTACT_START, the hook true exited with status 0 after N s',
      'HOOK_FAILED For CONTACT_START, the hook ./absent could not be started: there is no such program',
      'HOOK_FAILED For CONTACT_START, the hook sh exited with status 3 after N s. Its last output was: the disk is full',
    ]);
  });
});

describe('a program', () => {
  test('that may not be run is told from one that a signal ends', async () => {
    const scratch = scratchFolder(onTestFinished);
    scratch.write('plain.sh', '#!/bin/sh\n');
    expect(await run({ run: ['./plain.sh'] }, scratch)).toEqual({
      ok: false,
      outcome: 'could not be started: permission to run it is denied',
    });
    expect(await run({ run: sh('kill -USR1 $$') })).toEqual({
      ok: false,
      outcome: expect.stringMatching(/^was ended by SIGUSR1 after/),
    });
  });

  test('may leave its input unread', async () => {
    const event = { ...EVENT, message: 'x'.repeat(2 ** 20) };
    expect(await run({ run: ['true'], event })).toMatchObject({ ok: true });
  });

  test('that writes much is quoted by its last words, on one line', async () => {
    const { outcome } = await run({ run: sh('seq 100000; printf "the\\a\\nend"; exit 1') });
    expect(outcome).toMatch(/Its last output was: [\d ]{200,300} 100000 the end$/);
  });

  test('runs at a low priority, and cannot speak to systemd for the station', async () => {
    vi.stubEnv('NOTIFY_SOCKET', 'made-up');
    vi.stubEnv('WATCHDOG_USEC', '1');
    onTestFinished(() => void vi.unstubAllEnvs());
    // The priority has been set by the time that the input arrives.
    const { outcome } = await run({ run: sh('read event; echo "$(nice) [$NOTIFY_SOCKET$WATCHDOG_USEC]"; exit 1') });
    const [, niceness, ofSystemd] = /was: (\d+) \[(.*)\]$/.exec(outcome);
    expect([Number(niceness), ofSystemd]).toEqual([expect.toBeOneOf([10, Math.max(10, getPriority())]), '']);
  });

  test('may leave a recorder running in the background', async () => {
    const scratch = scratchFolder(onTestFinished);
    expect(await run({ run: sh('sleep 100 & echo $! > child') }, scratch)).toMatchObject({ ok: true });
    expect(isRunning(await pidIn(scratch.path('child')))).toBe(true);
  });

  test.each([
    ['gives way', ''],
    ['exits with status 0', 'trap "exit 0" TERM;'],
    ['ignores the request', 'trap "" TERM;'],
  ])('that %s at its time limit is ended with its children', async (_what, trap) => {
    const scratch = scratchFolder(onTestFinished);
    const script = `${trap} echo $$ > own; ${STUBBORN_CHILD} wait`;
    const { result, passLimit, limitMs } = withHeldLimit(() => run({ run: sh(script), timeoutS: 7 }, scratch));
    const pids = [await pidIn(scratch.path('own')), await pidIn(scratch.path('child'))];
    passLimit();
    expect([limitMs, await result]).toEqual([7000, { ok: false, outcome: 'was ended at its time limit of 7 s' }]);
    await eventually(() => !pids.some(isRunning));
  });
});

describe("stopping the hooks' thread", () => {
  const ENDED = { ok: false, outcome: expect.stringContaining('because the station shut down') };

  test('ends a program, and a child of it that ignores the request', async () => {
    needsBuild();
    const scratch = scratchFolder(onTestFinished);
    const thread = new HookThread();
    const result = thread.run(callOf({ run: sh(`${STUBBORN_CHILD} wait`) }, scratch));
    const child = await pidIn(scratch.path('child'));
    await thread.stop();
    expect(await result).toEqual(ENDED);
    await eventually(() => !isRunning(child), 10_000);
  });

  test('does not wait for a program that was only about to start', async () => {
    needsBuild();
    const thread = new HookThread();
    const result = thread.run(callOf({ run: ['sleep', '10'] }));
    await thread.stop();
    expect(await result).toEqual(ENDED);
  });
});
