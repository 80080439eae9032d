// The history says why time was lost, and which passes were missed or cut by a crash.
import { expect, test } from 'vitest';
import { HIGH, recordsOf } from '../../helpers/contacts.js';
import { shutDown } from '../../helpers/journal.js';
import { T0 } from '../../helpers/sky.js';
import { idleStation } from '../../helpers/station.js';

const sumOf = (seconds) => Object.values(seconds).reduce((sum, some) => sum + some, 0);
const missedEvents = ({ events }) => events.filter(({ code }) => code === 'PASS_MISSED');

/** The record of the pass when nothing goes wrong. */
async function soundRecord() {
  const parts = await idleStation({ rules: [HIGH] });
  await parts.run(640, undefined, 2000);
  return (await recordsOf(parts))[0];
}

test.each([
  ['a stalled host', 'interrupted', [], ({ clock }) => clock.freeze(8000)],
  ['a fault that is retried', 'fault', ['BOARD_RESET'], ({ simulator }) => simulator.board.restart()],
])('a pass stays one record across %s, which says what that cost', async (_what, cause, faults, upset) => {
  const parts = await idleStation({ rules: [HIGH], recovery: { attempts: 3 } });
  await parts.run(70);
  expect(parts.simulator.transmitting).toBe(true);
  upset(parts);
  await parts.run(570);
  const [record, ...others] = await recordsOf(parts);
  const sound = await soundRecord();
  expect(others).toEqual([]);
  expect(record).toMatchObject({ outcome: sound.outcome, faults });
  expect(record.lostSeconds[cause]).toBeGreaterThan(5);
  expect(Math.abs(record.plannedUsableSeconds - sound.plannedUsableSeconds)).toBeLessThan(3);
  expect(Math.abs(record.usableSeconds + sumOf(record.lostSeconds) - record.plannedUsableSeconds)).toBeLessThan(2);
  expect(missedEvents(parts)).toEqual([]);
});

test("a stall before a pass's first sample is on its record too", async () => {
  const parts = await idleStation();
  await parts.command('track', { target: 'geo:9E' });
  const orderedMs = parts.clock.utcMs();
  parts.clock.freeze(8000);
  await parts.run(20);
  await parts.command('stop');
  const [record] = await recordsOf(parts);
  expect(Math.abs(Date.parse(record.from) - orderedMs)).toBeLessThan(500);
  expect(record.lostSeconds.interrupted).toBeGreaterThan(7.5);
});

test('a fault that a stop keeps from being retried ends the record, and costs the rest of the pass', async () => {
  const parts = await idleStation({ rules: [HIGH], recovery: { attempts: 3 } });
  await parts.run(70);
  parts.simulator.board.restart();
  await parts.run(1);
  expect(await recordsOf(parts)).toEqual([]);
  await parts.command('stop');
  await parts.run(1);
  const [record] = await recordsOf(parts);
  expect(record).toMatchObject({ outcome: 'fault', faults: ['BOARD_RESET'] });
  expect(record.lostSeconds.fault).toBeGreaterThan(200);
});

test('usable time in which the line stayed low is counted by its reason', async () => {
  const parts = await idleStation({ transmit: { permitRequired: true } });
  await parts.command('track', { target: 'geo:9E' });
  await parts.command('transmit', { enabled: true });
  await parts.run(40);
  await parts.command('permit', { seconds: 10 });
  await parts.run(20);
  await parts.command('stop');
  const [record] = await recordsOf(parts);
  expect(record.transmitSeconds).toBeCloseTo(10, 0);
  expect(record.mutedSeconds['no-permit']).toBeCloseTo(record.usableSeconds - 10, 0);
  expect(record.lostSeconds.slewing).toBeGreaterThan(1);
});

test.each([
  ['operator', [], ({ command }) => command('stop')],
  ['fault', ['EMERGENCY_STOP'], ({ simulator }) => simulator.setEmergencyStop(true)],
])('a contact lost to %s is recorded as missed, with PASS_MISSED', async (missed, faults, upset) => {
  const parts = await idleStation({ rules: [HIGH], startMs: T0 - 600_000 });
  const [leg] = parts.station.schedule().legs;
  await upset(parts);
  await parts.run(1000, undefined, 5000);
  const lost = { plannedUsableSeconds: expect.closeTo(leg.usableSeconds, 0), usableSeconds: 0 };
  expect(await recordsOf(parts)).toMatchObject([{ targetId: '90001', entry: 'high', missed, faults, ...lost }]);
  expect(missedEvents(parts)).toHaveLength(1);
});

test('a contact that passed while the station was down is reported once', async () => {
  const first = await idleStation({ rules: [HIGH], startMs: T0 - 900_000 });
  await shutDown(first);
  const { dataDir } = first;
  const second = await idleStation({ rules: [HIGH], startMs: T0 + 900_000, dataDir });
  const third = await idleStation({ rules: [HIGH], startMs: T0 + 1_000_000, dataDir });
  expect(await recordsOf(third)).toMatchObject([{ targetId: '90001', missed: 'station-down' }]);
  expect([second, third].map((parts) => missedEvents(parts).length)).toEqual([1, 0]);
});

test('a contact that was cancelled is not missed', async () => {
  const parts = await idleStation({ startMs: T0 - 600_000 });
  await parts.command('rule', HIGH);
  await parts.run(5);
  expect(parts.station.schedule().legs.length).toBeGreaterThan(0);
  await parts.command('stop');
  await parts.command('cancel', { name: 'high' });
  await parts.run(1000, undefined, 5000);
  expect(await recordsOf(parts)).toEqual([]);
});

test('a pass that a crash cut is written up once, at the next start', async () => {
  const first = await idleStation({ rules: [HIGH] });
  await first.run(150);
  const { dataDir } = first;
  await idleStation({ rules: [HIGH], startMs: T0 + 900_000, dataDir });
  const third = await idleStation({ rules: [HIGH], startMs: T0 + 1_000_000, dataDir });
  const [record, ...others] = await recordsOf(third);
  expect(others).toEqual([]);
  expect(record).toMatchObject({ targetId: '90001', outcome: 'fault', faults: ['UNCLEAN_EXIT'], interrupted: true });
  expect(record.transmitSeconds).toBeGreaterThan(30);
  expect(record.lostSeconds['station-down']).toBeGreaterThan(100);
  expect(first.clock.utcMs() - Date.parse(record.to)).toBeLessThanOrEqual(30_000);
});
