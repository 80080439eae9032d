// The schedule and constellation mode, from the commands to the records.
import { appendFileSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { formatTime } from '../../../src/geometry/time.js';
import { loadCatalogue } from '../../../src/index.js';
import { handoverSchema, recordSchema, scheduleSchema } from '../../../src/contract/index.js';
import { onCron } from '../../../src/app/cron.js';
import { VirtualClock } from '../../../src/support/virtual-clock.js';
import { HistoryStore } from '../../../src/storage/history-store.js';
import { windowsOf } from '../../../src/planning/schedule/windows.js';
import { simulate } from '../../../src/analysis/simulation.js';
import { optimumShare, skyBySecond } from '../../helpers/constellation.js';
import { fixture, scratchFolder, stationYaml } from '../../helpers/files.js';
import { katrack, katrackJson } from '../../helpers/commands.js';
import { eventually } from '../../helpers/processes.js';
import { ephemerisPath, needsShared } from '../../helpers/shared.js';
import { observer, setupWith, T0 } from '../../helpers/sky.js';
import { idleStation } from '../../helpers/station.js';
import { trueGainDb } from '../../helpers/truth.js';

const at = (seconds) => formatTime(T0 + seconds * 1000);
const HIGH = { name: 'high', targets: '90001', priority: 10, transmit: true };

test('the station parks, wakes in time, transmits only for its leg, records it, and parks again', async () => {
  const { station, simulator, clock, run } = await idleStation({
    startMs: T0 - 900_000,
    rules: [HIGH],
    axis: { parkAzimuthDeg: 30 },
  });
  const records = [];
  station.on('record', (record) => records.push(recordSchema.parse(record)));
  const [leg] = scheduleSchema.parse(station.schedule()).legs;
  await run(500);
  expect([station.state().state, simulator.azimuthDeg]).toEqual(['idle', expect.closeTo(30, 0)]);
  const onMs = [];
  await run(800, () => simulator.transmitting && onMs.push(clock.utcMs()));
  expect(onMs[0] - Date.parse(leg.from)).toSatisfy((ms) => ms >= -1000 && ms <= 500);
  expect(onMs.at(-1)).toBeLessThanOrEqual(Date.parse(leg.to));
  expect(onMs.length / 2).toBeGreaterThanOrEqual(leg.usableSeconds);
  expect(station.state()).toMatchObject({ state: 'idle', transmitRequested: false, control: 'schedule' });

  const [record] = await eventually(() => records.length > 0 && records);
  expect(record).toMatchObject({
    targetId: '90001',
    beamSwitches: 6,
    faults: [],
    maxErrorDeg: expect.toSatisfy((deg) => deg < 0.1),
  });
  expect(Math.abs(record.usableSeconds - record.plannedUsableSeconds)).toBeLessThan(1);
  expect(Math.abs(record.usableSeconds - leg.usableSeconds)).toBeLessThan(1);
});

test('a standing target gives way to a better pass, and each pass left out has its reason', () => {
  const rules = [
    HIGH,
    { name: 'slot', targets: 'geo:9E', windows: [{ cron: '50 13 * * *', minutes: 20 }], timeZone: 'Europe/Paris' },
    { name: 'low', targets: 'made-up l*', priority: 0.1 },
    { name: 'long', targets: 90001, minUsableS: 3000 },
    { name: 'night', targets: 90002, windows: [{ cron: '* 0-4 * * *' }] },
    { name: 'hole', targets: 'geo:50E' },
  ];
  const extra = `ephemerides: { sources: [${fixture('made-up.tle')}] }\nschedule: ${JSON.stringify({ rules })}`;
  const args = [
    'schedule',
    '--config',
    scratchFolder(onTestFinished).write('s.yaml', stationYaml(extra)),
    '--from',
    at(-900),
    '--hours',
    0.5,
  ];
  const { legs, leftOut } = katrackJson(...args);
  expect([legs[0], legs.at(-1)]).toMatchObject([
    { entry: 'slot', from: at(-600) },
    { entry: 'slot', to: at(600) },
  ]);
  expect(legs.filter(({ entry }) => entry === 'high').reduce((sum, leg) => sum + leg.usableSeconds, 0)).toBeGreaterThan(
    260,
  );
  expect(Object.fromEntries(leftOut.map(({ entry, reason }) => [entry, reason]))).toMatchObject({
    long: expect.stringMatching(/under the least of 3000 s/),
    night: 'outside its windows',
    hole: 'never usable: in a hole between beams',
  });
  expect(katrack(...args).stdout).toMatch(/Left out:[^]*outside its windows/);
});

test.each([0, 300, 1000, 1700])('a window is kept whole by a plan that is made at %i ms', async (offsetMs) => {
  const rule = { name: 'slot', targets: 'geo:9E', windows: [{ cron: '*/8 * * * *', minutes: 1 }] };
  const { station, run } = await idleStation({ startMs: T0 - 300_000 + offsetMs, rules: [rule] });
  const comingLeg = () => station.schedule().legs.find(({ to }) => to > at(400));
  expect(comingLeg()).toMatchObject({ from: at(480), to: at(540) });
  await run(1.1);
  station.replan();
  await run(1);
  expect(comingLeg()).toMatchObject({ from: at(480), to: at(540) });
});

test('a booking is stored before its reply, outranks rules, survives a restart, and can be cancelled', async () => {
  const first = await idleStation({ rules: [HIGH] });
  const booking = { name: 'call', target: 'geo:9E', from: at(-200), to: at(400) };
  expect((await first.command('book', booking)).ok).toBe(true);

  const { station, command, run } = await idleStation({ rules: [HIGH], dataDir: first.dataDir });
  await run(300);
  expect(station.state()).toMatchObject({ state: 'tracking', target: { id: 'geo:9E' }, transmitRequested: false });
  expect(station.schedule().bookings).toMatchObject([booking]);
  expect((await command('cancel', { name: 'call' })).ok).toBe(true);
  await run(30);
  expect(station.state()).toMatchObject({ target: { id: '90001' }, transmitRequested: true });
});

test.each([
  ['book', { name: 'x', target: 'nobody', from: at(0), to: at(9) }, /no target "nobody"/],
  ['book', { name: 'x', target: 90001, from: at(9), to: at(0) }, /to must be after from/],
  ['book', { name: 'x', target: 90001, from: at(-9000), to: at(-8000) }, /in the past/],
  ['rule', { name: 'x', targets: 'STARLINK*' }, /no name in the ephemeris fits/],
  ['rule', { name: 'x', targets: 90001, timeZone: 'Paris' }, /timeZone must be a time zone/],
  ['rule', { name: 'high', targets: 90002 }, /a rule of the configuration/],
  ['cancel', { name: 'x' }, /no rule or booking "x"/],
])('%s %j is refused', async (type, fields, cause) => {
  const { command, dataDir } = await idleStation({ rules: [HIGH] });
  expect((await command(type, fields)).error).toMatch(cause);
  expect(readdirSync(dataDir)).not.toContain('schedule.json');
});

test("an operator's command overrides the schedule, across a restart, until released", async () => {
  const first = await idleStation({ rules: [HIGH] });
  await first.run(60);
  expect(first.simulator.transmitting).toBe(true);
  await first.command('point', { azimuthDeg: 170, elevationDeg: 11 });
  await first.run(100, () => expect(first.simulator.transmitting).toBe(false));
  expect(first.station.state()).toMatchObject({ state: 'pointing', control: 'operator' });
  await first.command('stop');
  await eventually(() => readFileSync(`${first.dataDir}/standing.json`, 'utf8').includes('"order":null'));

  const { station, simulator, run, command } = await idleStation({ rules: [HIGH], dataDir: first.dataDir });
  await run(30);
  expect(station.state()).toMatchObject({ state: 'idle', control: 'operator' });
  await command('release');
  await run(30);
  expect([station.state().control, simulator.transmitting]).toEqual(['schedule', true]);
});

test('a fault goes on the record with the time that it cost, and the schedule resumes after reset', async () => {
  const { station, simulator, storage, run, command } = await idleStation({ rules: [HIGH] });
  await run(60);
  simulator.setEmergencyStop(true);
  await run(1);
  await storage.records.history.idle();
  const [record] = (await storage.records.history.read()).records;
  expect(record).toMatchObject({ outcome: 'fault', faults: ['EMERGENCY_STOP'] });
  expect(record.plannedUsableSeconds - record.usableSeconds).toBeGreaterThan(200);
  simulator.setEmergencyStop(false);
  await run(1);
  await command('reset');
  await run(60);
  expect(station.state()).toMatchObject({ state: 'tracking', transmitRequested: true });
});

test('a stored schedule that cannot be read is reported and set aside, not overwritten', async () => {
  const { folder, write, path } = scratchFolder(onTestFinished);
  write('schedule.json', '{"version":2}');
  const { storage, command } = await idleStation({ dataDir: folder });
  expect(storage.found.lost).toMatchObject([
    { file: 'schedule.json', problem: expect.stringMatching(/not version 1/) },
  ]);
  await command('rule', HIGH);
  expect(readFileSync(path('schedule.json.unreadable'), 'utf8')).toBe('{"version":2}');
});

describe('field case 15: daylight saving', () => {
  const opening = (cron, minutes, day) => {
    const span = {
      fromMs: Date.parse(`${day}T00:00Z`) - 86_400_000,
      toMs: Date.parse(`${day}T00:00Z`) + 2 * 86_400_000,
    };
    return windowsOf({ windows: [{ cron, minutes }], timeZone: 'Europe/Paris' }, span).map(
      ({ fromMs, toMs }) => `${formatTime(fromMs).slice(8, 16)} ${(toMs - fromMs) / 60_000}`,
    );
  };

  test('a window opens once a day, whether its time is skipped or comes twice', () => {
    expect(opening('30 2 * * *', 10, '2026-03-29')).toEqual(['28T01:30 10', '29T01:00 10', '30T00:30 10']);
    expect(opening('30 2 * * *', 10, '2026-10-25')).toEqual(['24T00:30 10', '25T00:30 10', '26T01:30 10']);
    expect(opening('* 2-3 * * sun', undefined, '2026-10-25')).toEqual(['25T00:00 180']);
  });

  test.each(['2026-03-29', '2026-10-25'])(
    'a cron job runs once an hour through %s, in a zone that changes then',
    (day) => {
      vi.stubEnv('TZ', 'Europe/Paris');
      onTestFinished(() => vi.unstubAllEnvs());
      const clock = new VirtualClock(Date.parse(`${day}T00:00Z`) - 3_600_000);
      const runs = { daily: [], sundays: [] };
      onCron(clock, '30 * * * *', () => runs.daily.push(new Date(clock.utcMs()).getUTCHours()));
      onCron(clock, '30 * * * sun', () => runs.sundays.push(new Date(clock.utcMs()).getUTCHours()));
      clock.advance(5 * 3_600_000);
      expect(runs).toEqual({ daily: [23, 0, 1, 2, 3], sundays: [0, 1, 2, 3] });
    },
  );

  test('a cron job that a stall has missed runs once, and a long step of the clock sets off none', () => {
    const clock = new VirtualClock(Date.parse('2026-03-30T00:09:50Z'));
    const job = vi.fn();
    const stop = onCron(clock, '* */10 * * * *', job);
    clock.freeze(30_000);
    clock.advance(0);
    expect(job).toHaveBeenCalledTimes(1);
    clock.stepUtc(25 * 60_000);
    clock.advance(1000);
    stop();
    clock.advance(600_000);
    expect(job).toHaveBeenCalledTimes(1);
  });
});

test('the history is bounded, passes over a torn line, and is listed', async () => {
  const scratch = scratchFolder(onTestFinished);
  const store = new HistoryStore(scratch.path('data'), 1);
  const record = (index, name = '=A') => ({
    ...{
      version: 1,
      targetId: String(index),
      name,
      from: at(index),
      to: at(index + 1),
      outcome: 'set',
      plannedUsableSeconds: 60,
    },
    ...{ usableSeconds: 59, transmitSeconds: 0, rmsErrorDeg: 0.02, maxErrorDeg: 0.05, beamSwitches: 2, faults: [] },
  });
  for (let index = 0; index < 60; index++) await store.append(record(index, 'x'.repeat(30_000)));
  const files = () => readdirSync(scratch.path('data/history')).map((name) => scratch.path(`data/history/${name}`));
  expect(files().reduce((bytes, file) => bytes + statSync(file).size, 0)).toSatisfy(
    (bytes) => bytes > 5e5 && bytes < 1e6,
  );
  appendFileSync(files().at(-1), '\n{"version":1,"targ');
  await store.append(record(60));

  writeFileSync(scratch.path('s.yaml'), stationYaml());
  const args = ['history', '--config', scratch.path('s.yaml')];
  expect(katrackJson(...args, '--last', 2).map(({ targetId }) => targetId)).toEqual(['59', '60']);
  expect(katrack(...args, '--target', '60', '--csv')).toMatchObject({
    stdout: expect.stringContaining("\n1,60,'=A,"),
    stderr: expect.stringMatching(/1 lines.*torn/),
  });
  expect(katrack(...args, '--last', 1).stdout).toMatch(/=A +1:00 +0:59/);
});

describe('OneWeb', () => {
  beforeEach(needsShared);
  const source = ephemerisPath('omm/celestrak-oneweb-2026-04.json');
  const window = { fromMs: Date.UTC(2026, 2, 27), toMs: Date.UTC(2026, 2, 27, 2) };

  test('is within 3 dB over 90% of the time, and within 2 points of the optimum', async () => {
    const catalogue = loadCatalogue(source);
    const targets = new Map([...catalogue.targets(window.fromMs)].map((target) => [target.id, target]));
    let usable = 0;
    let worstTransmitDb = 0;
    const onSample = ({ utcMs, targetId, azimuthDeg, beam, tx }) => {
      const look = targetId && observer.look(targets.get(targetId), utcMs);
      const gainDb =
        beam && look?.elevationDeg >= 25 ? trueGainDb(beam, look.elevationDeg, look.azimuthDeg - azimuthDeg) : -99;
      if (gainDb >= -3) usable++;
      if (tx) worstTransmitDb = Math.min(worstTransmitDb, gainDb);
    };
    const result = await simulate({
      setup: setupWith({ tracking: { maskDeg: 25 } }),
      catalogue,
      constellation: ['*'],
      transmit: true,
      onSample,
      ...window,
    });
    const optimum = optimumShare(skyBySecond([...targets.values()], observer, window, 25));
    expect(optimum).toBeCloseTo(0.95, 1.7);
    expect(usable / 72_000).toBeGreaterThan(Math.max(0.9, optimum - 0.02));
    expect([worstTransmitDb > -3.5, result.problems, result.transmitSeconds > 0.95 * result.usableSeconds]).toEqual([
      true,
      [],
      true,
    ]);
  });

  test('each handover is announced ahead and then kept, also across a replan', async () => {
    const { station, clock, run, command } = await idleStation({
      startMs: window.fromMs,
      sources: [source],
      tracking: { maskDeg: 25 },
    });
    const announced = [];
    const made = [];
    station.on('handover', (handover) => announced.push(handoverSchema.parse(handover)));
    station.on(
      'state',
      ({ target }) => target && target.id !== made.at(-1)?.id && made.push({ id: target.id, atMs: clock.utcMs() }),
    );
    expect((await command('constellation', { targets: 'oneweb*' })).ok).toBe(true);
    await run(2400, () => {
      const due = announced.find(({ acquireAt }) => Math.abs(Date.parse(acquireAt) - clock.utcMs()) < 1);
      if (due)
        expect(station.telemetry()).toMatchObject({
          targetId: due.targetId,
          transmitDopplerHz: expect.closeTo(due.transmitDopplerHz, -1),
        });
    });
    expect(made.length).toBeGreaterThan(15);
    expect(announced.slice(0, made.length).map(({ targetId }) => targetId)).toEqual(made.map(({ id }) => id));
    for (const [index, { time, leaveAt }] of announced.slice(0, made.length).entries()) {
      expect(Math.abs(Date.parse(leaveAt) - made[index].atMs)).toBeLessThan(1100);
      if (index > 1) expect(Date.parse(leaveAt) - Date.parse(time)).toBeGreaterThan(9800);
    }
  });
});
