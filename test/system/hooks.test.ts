// The hooks of a real `katrack run`: through a contact, a hook that hangs, a kill and a clean shutdown.
import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { describe, test } from 'vitest';
import { isRunning } from '../features/hooks/harness.js';
import { scratchFolder, stationYaml } from '../helpers/files.js';
import { readJournal } from '../helpers/journal.js';
import { eventually, startKatrack } from '../helpers/processes.js';

// The station homes beside geo:9E. A busy host may stall it, and it must then come back by itself.
const SETTINGS = `
web: { port: 0 }
simulator: { startFromHomeDeg: 1 }
axis: { homeAzimuthDeg: 169 }
recovery: { attempts: 3 }
schedule: { prepareS: 2 }
hooks:
  - { on: CONTACT_PREPARE, run: [sh, note.sh] }
  - { on: CONTACT_START, run: [sh, note.sh] }
  - { on: CONTACT_END, run: [sh, note.sh] }`;

async function stationWith(onEnd, moreHooks = '') {
  const { path, write } = scratchFolder(onEnd);
  write('note.sh', 'cat >> noted');
  write('noted', '');
  const config = write('station.yaml', stationYaml(`${SETTINGS}\n${moreHooks}`));
  const station = {
    path,
    write,
    /** Runs another command on the same station file, and resolves with its output. */
    async ask(...args) {
      const asking = startKatrack(onEnd, ...args, '--config', config);
      await asking.exited;
      return asking.output;
    },
    /** The events for which the hooks have run. */
    noted: () =>
      readFileSync(path('noted'), 'utf8')
        .split('\n')
        .slice(0, -1)
        .map((line) => JSON.parse(line)),
    hasNoted: (wanted) => eventually(() => station.noted().find(({ code }) => code === wanted)),
    journal: (kind) => readJournal(path('data'), { kinds: [kind] }),
    async start() {
      station.process = startKatrack(onEnd, 'run', '--config', config);
      await eventually(() => station.process.output.includes('HOMED'));
      return station;
    },
    async command(type, fields) {
      const { page } = station.process.logs().find((line) => line.page);
      const body = JSON.stringify({ id: randomUUID(), type, ...fields });
      const request = { method: 'POST', headers: { 'content-type': 'application/json' }, body };
      return (await fetch(`${page}api/command`, request)).json();
    },
    /** Books a contact that starts in a few seconds, and resolves with its start once that hook has run. */
    async beginContact(seconds) {
      const [from, to] = [4, 4 + seconds].map((aheadS) => new Date(Date.now() + aheadS * 1000).toISOString());
      const reply = await station.command('book', { name: 'call', target: 'geo:9E', from, to, transmit: true });
      if (!reply.ok) throw new Error(reply.error);
      return station.hasNoted('CONTACT_START');
    },
  };
  return station.start();
}

describe.concurrent('katrack run', () => {
  test('runs the hooks of a short booking in order, and journals them', async ({ expect, onTestFinished }) => {
    const station = await stationWith(onTestFinished);
    const { contactId } = await station.beginContact(5);
    await station.hasNoted('CONTACT_END');
    expect(await station.process.end()).toBe(0);
    const named = { contactId, entry: 'call' };
    expect(station.noted()).toMatchObject([
      { code: 'CONTACT_PREPARE', targetId: 'geo:9E', ...named },
      { code: 'CONTACT_START', targetId: 'geo:9E', ...named },
      { code: 'CONTACT_END', targetId: 'geo:9E', ...named, reason: 'ended' },
    ]);
    const results = (await station.journal('event')).filter(({ code }) => code.startsWith('HOOK_'));
    expect(results).toMatchObject(Array(3).fill({ code: 'HOOK_DONE', ...named }));
  });

  test('answers a stop and drops the line while hooks hang, and ends them at its own end', async ({
    expect,
    onTestFinished,
  }) => {
    // There are enough of them for Node to warn of their listeners, which would spoil the log.
    const count = 12;
    const hook = `  - { on: CONTACT_START, run: [sh, -c, "echo $$ >> pids; exec sleep 100"], timeoutS: 600 }\n`;
    const station = await stationWith(onTestFinished, hook.repeat(count));
    station.write('pids', '');
    const pids = () => readFileSync(station.path('pids'), 'utf8').split('\n').slice(0, -1).map(Number);
    const lastEdge = async () => (await station.journal('transmit')).at(-1);
    await station.beginContact(600);
    await eventually(async () => pids().length >= count && (await lastEdge())?.on);

    expect(await station.command('stop')).toMatchObject({ ok: true });
    await eventually(async () => !(await lastEdge()).on);
    expect(await station.hasNoted('CONTACT_END')).toMatchObject({ reason: 'stop' });
    expect(pids().filter(isRunning)).toHaveLength(count);
    expect(await station.process.end()).toBe(0);
    expect(pids().filter(isRunning)).toEqual([]);
    expect(station.process.logs().filter(({ code }) => code === 'HOOK_FAILED')).toHaveLength(count);
  });

  test('runs the hook of the end exactly once after SIGKILL during a contact', async ({ expect, onTestFinished }) => {
    const station = await stationWith(onTestFinished);
    const { contactId } = await station.beginContact(600);
    expect(await station.process.end('SIGKILL')).toBe('SIGKILL');
    expect(await station.ask('contacts')).toMatch(new RegExp(`${contactId}.* failed `));
    const ends = () => station.noted().filter((event) => event.code === 'CONTACT_END' && event.contactId === contactId);
    expect(ends()).toEqual([]);
    // The second restart would show an end that is run again.
    for (let restarts = 0; restarts < 2; restarts++) {
      await station.start();
      expect(await station.process.end()).toBe(0);
      expect(ends()).toMatchObject([{ entry: 'call', reason: 'station-down' }]);
    }
  });

  test('gives its own plan to katrack schedule, and refuses a query with a slip', async ({
    expect,
    onTestFinished,
  }) => {
    const station = await stationWith(onTestFinished);
    await station.beginContact(600);
    const { page } = station.process.logs().find((line) => line.page);
    const { legs } = await (await fetch(`${page}api/schedule`)).json();
    expect(JSON.parse(await station.ask('schedule', '--json')).legs).toEqual(legs);
    expect(await station.ask('schedule', '--hours', '1')).toContain('made afresh');
    expect(await station.ask('send', 'book', 'name=x', 'target=moon', 'from=+1h', 'to=+2h', 'dryRun=on')).toContain(
      'nothing is booked',
    );
    for (const query of ['status=active&status=failed', 'entri=call'])
      expect((await fetch(`${page}api/contacts?${query}`)).status).toBe(400);
  });

  test('runs the hook of the end before a clean shutdown is over', async ({ expect, onTestFinished }) => {
    const station = await stationWith(onTestFinished);
    const { contactId } = await station.beginContact(600);
    expect(await station.process.end()).toBe(0);
    expect(station.noted().at(-1)).toMatchObject({ code: 'CONTACT_END', contactId, reason: 'shutdown' });
    const results = (await station.journal('event')).filter(({ code }) => code === 'HOOK_DONE');
    expect(results.at(-1)).toMatchObject({ contactId, message: expect.stringContaining('For CONTACT_END') });
  });
});
