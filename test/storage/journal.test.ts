// The journal's files: their bounds, what damage costs, and the replay from them.
import { appendFileSync, readFileSync, rmSync, symlinkSync, truncateSync, writeFileSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { VirtualClock } from '../../src/support/virtual-clock.js';
import { Outbox } from '../../src/remote/mqtt/outbox.js';
import { DEFAULT_JOURNAL, openRecords } from '../../src/storage/records.js';
import { scratchFolder } from '../helpers/files.js';
import { bytesOf, journalFiles, readJournal } from '../helpers/journal.js';
import { seededRandom } from '../../src/support/random.js';
import { SITE, T0 } from '../helpers/sky.js';

const DAY_MS = 86_400_000;
const EDGE = {
  ...{ requestedBy: 'operator', targetId: '1', targetName: 'one', azimuthDeg: 1, elevationDeg: 11, beam: 1 },
  ...{ ...SITE, frequencyGhz: 28.75, powerW: 50 },
};
const upTo = (count) => Array.from({ length: count }, (_, index) => index);

/** The logs of one run, with no station around them. */
async function startLogs({
  dataDir = scratchFolder(onTestFinished).folder,
  startMs = T0,
  bounds,
  trusted = true,
} = {}) {
  const clock = new VirtualClock(startMs);
  const records = await openRecords({ dataDir, history: { maxMb: 1 }, journal: { ...DEFAULT_JOURNAL, ...bounds } });
  const diskErrors = [];
  const raise = (code, message) =>
    logs.journal.addEvent({ time: new Date(clock.utcMs()).toISOString(), severity: 'info', code, message });
  const onDiskError = (error) => diskErrors.push(error.message);
  const logs = records.connect({ clock, raise, onDiskError, isClockTrusted: () => trusted, publish: () => {} });
  logs.start();
  await records.idle();
  const send = (id, ok = true) =>
    logs.commands.arrive({ id, type: 'point', azimuthDeg: 20 }, { source: 'rotctld' })({ id, ok });
  const burst = () => {
    logs.journal.addTransmit({ ...EDGE, on: true });
    logs.journal.addTransmit({ ...EDGE, on: false, reason: 'switching' });
  };
  return { ...logs, dataDir, clock, diskErrors, raise, send, burst, idle: records.idle };
}

describe('bounds', () => {
  test('a flood of commands and events stays within maxMb, and pushes out no transmission', async () => {
    const { dataDir, clock, send, burst, raise, idle } = await startLogs({ bounds: { maxMb: 1 } });
    for (let count = 0; count < 100; count++) burst();
    for (let round = 0; round < 200; round++) {
      clock.advance(10_000);
      for (const index of upTo(30)) raise('BAD_INPUT', String(index));
      await Promise.all(upTo(100).map((index) => send(round * 100 + index)));
      await idle();
      expect(bytesOf(journalFiles(dataDir))).toBeLessThan(1e6);
    }
    const commands = await readJournal(dataDir, { kinds: ['command'] });
    expect(commands.length).toSatisfy((count) => count > 1000 && count < 20_000);
    expect(commands.at(-1).id).toBe(19_999);
    expect(await readJournal(dataDir, { kinds: ['transmit'] })).toHaveLength(200);
  });

  test('a flood of junk is summed up, with every message counted, and an accepted command still has its line', async () => {
    const { dataDir, send, stop } = await startLogs();
    await Promise.all(upTo(10_000).map((id) => send(id, false)));
    await send('wanted');
    await stop();
    const entries = await readJournal(dataDir, { kinds: ['command'] });
    expect(entries.length).toBeLessThan(2100);
    expect(entries.reduce((sum, { count = 1 }) => sum + count, 0)).toBe(10_001);
    expect(entries.filter(({ ok }) => ok)).toMatchObject([{ id: 'wanted' }]);
  });

  const daysKept = async (dataDir) =>
    (await readJournal(dataDir)).filter(({ on }) => on).map(({ time }) => Math.round((Date.parse(time) - T0) / DAY_MS));

  test.each([
    [true, [6, 7, 8, 9]],
    [false, upTo(10)],
  ])('old days are deleted only by a clock that is trusted: %s', async (trusted, kept) => {
    const { dataDir, clock, burst, idle } = await startLogs({ bounds: { days: 3 }, trusted });
    for (let day = 0; day < 10; day++) {
      burst();
      await idle();
      clock.advance(DAY_MS);
    }
    expect(await daysKept(dataDir)).toEqual(kept);
    expect(journalFiles(dataDir, 'checkpoint')).toHaveLength(1);
  });

  test('a clock that leaps ten years ahead deletes nothing', async () => {
    const { dataDir, clock, burst, idle } = await startLogs();
    for (const stepDays of [1, 3650, -3650, 0]) {
      burst();
      await idle();
      clock.stepUtc(stepDays * DAY_MS);
    }
    expect(await daysKept(dataDir)).toEqual([0, 1, 3651, 1]);
  });
});

describe('damage', () => {
  test.each(upTo(20))('a power cut at any byte costs only what follows it in that file, seed %i', async (seed) => {
    const random = seededRandom(`cut ${seed}`);
    const first = await startLogs();
    const { dataDir } = first;
    for (const id of upTo(12)) {
      await first.send(id);
      first.burst();
      first.raise('HOMED', `é ${id}`);
    }
    await first.idle();
    const whole = await readJournal(dataDir);
    const lostSeqs = new Set();
    for (const path of journalFiles(dataDir)) {
      const bytes = readFileSync(path);
      const cutAt = Math.floor(random() * bytes.length);
      const left = bytes.subarray(0, cutAt).toString();
      const lines = bytes.toString().split('\n').filter(Boolean);
      for (const line of lines.filter((one) => !left.includes(one))) lostSeqs.add(JSON.parse(line).seq);
      truncateSync(path, cutAt);
      // Some file systems keep the length, with zeros for what was not written.
      if (random() < 0.5) truncateSync(path, bytes.length);
    }

    const second = await startLogs({ dataDir, startMs: T0 + 60_000 });
    await second.send('after');
    await second.stop();
    const kept = whole.filter(({ seq }) => !lostSeqs.has(seq));
    const entries = await readJournal(dataDir);
    expect(entries.slice(0, kept.length)).toEqual(kept);
    expect(entries.slice(-2)).toMatchObject([{ id: 'after' }, { code: 'STATION_STOPPED' }]);
    const edges = entries.filter(({ kind }) => kind === 'transmit');
    expect(edges.map(({ on }) => on)).toEqual(edges.map((_, index) => index % 2 === 0));
    expect(edges.length % 2).toBe(0);
  });

  test('a whole line is kept although zeros follow it', async () => {
    const { dataDir, send } = await startLogs();
    await send(1);
    const [path] = journalFiles(dataDir, 'command');
    writeFileSync(path, readFileSync(path, 'utf8').trimEnd());
    appendFileSync(path, Buffer.alloc(100));
    await send(2);
    expect(await readJournal(dataDir, { kinds: ['command'] })).toMatchObject([{ id: 1 }, { id: 2 }]);
  });

  test('on a full disk the newest lines wait in bounded memory, and the rest are counted', async () => {
    const { dataDir, clock, burst, diskErrors, idle } = await startLogs();
    burst();
    await idle();
    const [path] = journalFiles(dataDir, 'transmit');
    rmSync(path);
    symlinkSync('/dev/full', path);
    for (let round = 0; round < 10; round++) {
      for (let count = 0; count < 250; count++) burst();
      await idle();
    }
    expect(diskErrors).toEqual([expect.stringMatching(/full|space/)]);

    rmSync(path);
    clock.advance(5000);
    await idle();
    const edges = await readJournal(dataDir, { kinds: ['transmit'] });
    const event = (await readJournal(dataDir, { kinds: ['event'] })).at(-1);
    expect(edges.length).toBeGreaterThan(2000);
    expect(event).toMatchObject({ code: 'EVENTS_DROPPED' });
    expect(edges.length + parseInt(event.message, 10)).toBe(5000);
  });
});

describe('replay', () => {
  test.each(upTo(6))('through outages and restarts, every event arrives, in order, seed %i', async (seed) => {
    const random = seededRandom(`replay ${seed}`);
    const dataDir = scratchFolder(onTestFinished).folder;
    const arrived = new Set();
    let raised = 0;
    let mostUnacknowledged = 0;
    for (let runs = 0; runs < 4; runs++) {
      const logs = await startLogs({ dataDir, startMs: T0 + runs * DAY_MS, bounds: { maxMb: 8 } });
      const outbox = new Outbox(logs);
      const unacknowledged = [];
      const publish = (message, done) => {
        mostUnacknowledged = Math.max(mostUnacknowledged, unacknowledged.push({ message, done }));
      };
      const deliver = async (most) => {
        for (let count = 0; count < most; count++) {
          if (unacknowledged.length === 0) await logs.idle();
          if (unacknowledged.length === 0) return;
          const { message, done } = unacknowledged.shift();
          const { code, message: text } = JSON.parse(message.payload);
          if (code === 'NO_SPOT') arrived.add(Number(text));
          done(true);
        }
      };
      outbox.start();
      for (let outages = 0; outages < 4; outages++) {
        for (let count = random() * 900; count > 0; count--) logs.raise('NO_SPOT', String(raised++));
        outbox.open(publish);
        await deliver(random() * 600);
        outbox.close();
        unacknowledged.length = 0;
        logs.clock.advance(random() * 2000);
      }
      if (runs === 3) outbox.open(publish);
      await deliver(Infinity);
      await (random() < 0.5 ? logs.stop() : logs.idle());
    }
    expect([...arrived]).toEqual(upTo(raised));
    expect(mostUnacknowledged).toBe(4);
  });

  test('what the broker has acknowledged is not sent again after a restart', async () => {
    const sentBy = async (logs, message) => {
      const sent = [];
      const outbox = new Outbox(logs);
      outbox.start();
      outbox.open(({ payload }, done) => {
        const { code, message: text } = JSON.parse(payload);
        if (code === 'NO_SPOT') sent.push(text);
        done(true);
      });
      logs.raise('NO_SPOT', message);
      await logs.stop();
      return sent;
    };
    const first = await startLogs();
    first.raise('NO_SPOT', 'before there was a broker');
    expect(await sentBy(first, 'one')).toEqual(['one']);
    expect(await sentBy(await startLogs({ dataDir: first.dataDir }), 'two')).toEqual(['two']);
  });
});
