// The journal of a real `katrack run` that is killed, and its replay to real Mosquitto.
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { eventSchema } from '../../src/contract/index.js';
import { scratchFolder, stationYaml } from '../helpers/files.js';
import { readJournal } from '../helpers/journal.js';
import { startMosquitto } from '../helpers/mosquitto.js';
import { connectOperator } from '../helpers/operator.js';
import { eventually, freePort, katrackJson, startKatrack } from '../helpers/processes.js';
import { seededRandom } from '../../src/support/random.js';

/** A station that homes beside geo:9E, and is commanded through its page. */
async function stationWith(extra = '') {
  const port = await freePort();
  const scratch = scratchFolder(onTestFinished);
  const beside = 'simulator: { startFromHomeDeg: 1 }\naxis: { homeAzimuthDeg: 169 }';
  // A busy host may stall the station, which must then come back by itself.
  const config = scratch.write(
    's.yaml',
    stationYaml(`web: { port: ${port} }\nrecovery: { attempts: 3 }\n${beside}\n${extra}`),
  );
  const entries = (kind) => readJournal(scratch.path('data'), { kinds: [kind] });
  async function command(id, type, fields) {
    const request = { method: 'POST', headers: { 'content-type': 'application/json' } };
    const body = JSON.stringify({ id, type, ...fields });
    return (await fetch(`http://127.0.0.1:${port}/api/command`, { ...request, body })).json();
  }
  async function start() {
    const running = startKatrack(onTestFinished, 'run', '--config', config);
    await eventually(() => running.output.includes('HOMED'));
    return running;
  }
  async function keyUp(name) {
    expect(await command(`${name} track`, 'track', { target: 'geo:9E' })).toMatchObject({ ok: true });
    expect(await command(`${name} transmit`, 'transmit', { enabled: true })).toMatchObject({ ok: true });
    await eventually(async () => (await entries('transmit')).at(-1)?.on);
  }
  return { config, entries, command, start, keyUp };
}

test(
  'after SIGKILL the journal is whole, and each transmission that was cut is closed',
  { timeout: 600_000 },
  async () => {
    const { config, entries, command, start, keyUp } = await stationWith();
    const random = seededRandom('journal');
    const kills = 4;
    const written = [];
    for (let run = 0; run < kills; run++) {
      const running = await start();
      await keyUp(run);
      written.push(`${run} track`, `${run} transmit`);
      expect(katrackJson('journal', '--config', config).map(({ id }) => id)).toContain(`${run} transmit`);
      await eventually(async () => (await entries('transmit')).at(-1).on);
      // The kill lands among writes.
      for (let count = 0; count < 20; count++) command(`${run} ${count}`, 'nonsense').catch(() => {});
      await sleep(random() * 30);
      expect(await running.end('SIGKILL')).toBe('SIGKILL');
    }
    const last = await start();
    await keyUp('last');
    expect(await last.end()).toBe(0);

    const all = katrackJson('journal', '--config', config);
    const edges = all.filter(({ kind, continues }) => kind === 'transmit' && !continues);
    expect(all.filter(({ ok }) => ok).map(({ id }) => id)).toEqual([...written, 'last track', 'last transmit']);
    expect(edges.map(({ on }) => on)).toEqual(edges.map((_, index) => index % 2 === 0));
    expect(edges.at(-1).on).toBe(false);
    expect(edges.some(({ reason }) => reason === 'unclean-exit')).toBe(true);
    expect(all.filter(({ code }) => code === 'UNCLEAN_EXIT')).toHaveLength(kills);
  },
);

test(
  'events and records that Mosquitto missed are replayed in order, also across a kill',
  { timeout: 600_000 },
  async () => {
    const brokerPort = await freePort();
    const { config, entries, command, start, keyUp } = await stationWith(
      `mqtt: { url: "mqtt://127.0.0.1:${brokerPort}" }`,
    );
    const first = await start();
    await keyUp('first');
    await eventually(async () => {
      await command('stop', 'stop');
      if (katrackJson('history', '--config', config).length > 0) return true;
      await keyUp(String(performance.now()));
      await sleep(500);
    });
    await command('park', 'park');
    await eventually(async () => (await entries('event')).some(({ code }) => code === 'PARKED'));
    await first.end('SIGKILL');

    const { url } = await startMosquitto(onTestFinished, { port: brokerPort });
    const { seen } = await connectOperator(onTestFinished, url);
    await start();
    const events = (await entries('event')).map((entry) => eventSchema.parse(entry));
    await eventually(() => seen.event.length >= events.length);
    expect(events.map(({ code }) => code)).toEqual(expect.arrayContaining(['PASS_STARTED', 'PARKED', 'UNCLEAN_EXIT']));
    expect(seen.event.slice(0, events.length)).toEqual(events);
    expect(seen.record).toEqual(katrackJson('history', '--config', config));
  },
);
