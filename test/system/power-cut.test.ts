import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { HistoryStore } from '../../src/storage/history-store.js';
import { scratchFolder, stationYaml } from '../helpers/files.js';
import { startMosquitto } from '../helpers/mosquitto.js';
import { connectOperator } from '../helpers/operator.js';
import { background, CLI, eventually, startKatrack } from '../helpers/processes.js';
import { seededRandom } from '../helpers/random.js';

// A stop and a fresh track end one pass record and begin the next, so a fast clock makes records quickly.
const FAST_CLOCK = `data:text/javascript,${encodeURIComponent(`
  import { systemClock } from '${new URL('../../dist/src/control/clock.js', import.meta.url)}';
  const [origin, rate] = [Date.now(), 20];
  systemClock.monoMs = () => performance.now() * rate;
  systemClock.utcMs = () => origin + performance.now() * rate;
  systemClock.setTimeout = (callback, delayMs) => setTimeout(callback, delayMs / rate);
`)}`;

test(
  '100 SIGKILLs during writes lose no acknowledged booking or record, and every start succeeds',
  { timeout: 900_000 },
  async () => {
    const { url } = await startMosquitto(onTestFinished, { settings: 'allow_anonymous true\nset_tcp_nodelay true' });
    const scratch = scratchFolder(onTestFinished);
    const config = scratch.write(
      's.yaml',
      stationYaml(`mqtt: { url: "${url}" }\nsimulator: { startFromHomeDeg: 1 }\naxis: { homeAzimuthDeg: 169 }`),
    );
    const operator = await connectOperator(onTestFinished, url);
    const random = seededRandom(10);
    const sent = new Map();
    const send = (command) => {
      const id = randomUUID();
      sent.set(id, command);
      return operator.publish(JSON.stringify({ id, ...command }));
    };
    // Each booking's priority counts its revisions.
    let [revision, kills] = [0, 0];
    const acknowledged = () =>
      operator.seen.reply
        .filter(({ ok }) => ok)
        .map(({ id }) => sent.get(id))
        .filter(({ type }) => type === 'book');

    for (; kills < 100; kills++) {
      const heard = operator.seen.schedule.length;
      const station = background(onTestFinished, process.execPath, [
        '--import',
        FAST_CLOCK,
        CLI,
        'run',
        '--config',
        config,
      ]);
      const { bookings } = await eventually(() => operator.seen.schedule[heard]);
      const stored = new Map(bookings.map(({ name, priority }) => [name, priority]));
      expect(acknowledged().filter(({ name, priority }) => !(stored.get(name) >= priority))).toEqual([]);

      await send({ type: 'reset' });
      await send({ type: 'track', target: 'geo:9E' });
      await operator.next('telemetry', ({ state }) => state === 'tracking');
      for (let rounds = 8 + Math.floor(random() * 12); rounds > 0; rounds--) {
        if (rounds % 4 < 2) await send(rounds % 4 === 1 ? { type: 'stop' } : { type: 'track', target: 'geo:9E' });
        await send({
          type: 'book',
          name: `b${++revision % 20}`,
          target: 'geo:9E',
          from: '2099-01-01',
          to: '2099-01-02',
          priority: revision,
        });
        await sleep(rounds === 1 ? random() * 4 : 20);
      }
      expect(await station.end('SIGKILL')).toBe('SIGKILL');
      expect(station.output).not.toMatch(/"DISK"/);
      await eventually(() => operator.seen.availability.at(-1) === 'offline');
    }

    const { records } = await new HistoryStore(scratch.path('data'), 20).read();
    expect(records).toEqual(expect.arrayContaining(operator.seen.record));
    console.log(
      `${kills} kills; ${acknowledged().length} bookings and ${operator.seen.record.length} records were acknowledged`,
    );
    expect([acknowledged().length > 500, operator.seen.record.length > 30]).toEqual([true, true]);
    const last = startKatrack(onTestFinished, 'run', '--config', config);
    await eventually(() => operator.seen.availability.at(-1) === 'online');
    expect(await last.end()).toBe(0);
  },
);
