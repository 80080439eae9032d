// What the station says will happen is what happens, and every surface says the same.
import { expect, onTestFinished, test } from 'vitest';
import { statusText } from '../../../src/cli/status.js';
import { loadMask } from '../../../src/config/eirp-mask.js';
import { ReportCache } from '../../../src/remote/http/report-cache.js';
import { metricsOf } from '../../../src/remote/http/metrics.js';
import { katrack, katrackJson } from '../../helpers/commands.js';
import { at, booking, contactsOf, DAY_S, eventsOf, HIGH, recordsOf } from '../../helpers/contacts.js';
import { fixture, scratchFolder, stationYaml } from '../../helpers/files.js';
import { readJournal } from '../../helpers/journal.js';
import { orbit, T0 } from '../../helpers/sky.js';
import { idleStation } from '../../helpers/station.js';
import { ommOf } from '../../helpers/write-elements.js';

const MASKED = { transmit: { mask: loadMask('fcc-25.218', '.'), bandwidthMhz: 100 } };
const sumOf = (seconds) => Object.values(seconds).reduce((sum, some) => sum + some, 0);

function sourceOf(shapes) {
  const records = shapes.map((shape, index) => ({ ...orbit(shape), id: String(91_000 + index), name: `SAT ${index}` }));
  return scratchFolder(onTestFinished).write('sats.json', JSON.stringify(records.map(ommOf)));
}

test('a booking that a restart has disarmed is silent on every surface, until release', async () => {
  const { path, write } = scratchFolder(onTestFinished);
  const dataDir = path('data');
  await (await idleStation({ dataDir })).command('book', booking('call', 0, 60, { transmit: true }));
  const site = await idleStation({ dataDir });
  const { station } = site;
  const silent = { transmit: false, transmitSeconds: 0, disarmed: true };
  expect(station.schedule().legs).toMatchObject([silent]);
  expect(await contactsOf(site)).toMatchObject([{ transmitSeconds: 0, reason: 'disarmed' }]);
  const args = ['schedule', '--config', write('station.yaml', stationYaml()), '--from', at(-290)];
  expect(katrackJson(...args).legs).toEqual(station.schedule().legs);
  expect(katrack(...args)).toMatchObject({
    stdout: expect.stringContaining('no: disarmed'),
    stderr: expect.stringContaining('disarmed call'),
  });
  const state = station.state();
  const telemetry = station.telemetry();
  expect(statusText([{ id: 'roof', online: true, state, telemetry }])).toContain('A restart has disarmed call');
  const reports = new ReportCache(site.clock);
  reports.set({ topic: 'state', station: 'roof', report: state });
  reports.addTelemetry('roof', telemetry);
  expect(metricsOf(reports)).toContain('katrack_disarmed_entries{station="roof"} 1');

  await site.command('release');
  expect(await contactsOf(site)).toMatchObject([{ transmitSeconds: 60, reason: null }]);
  expect([station.state().disarmed, station.schedule().legs[0].transmit]).toEqual([null, true]);
});

test("a constellation's contacts transmit exactly while the request stands, and a handover gives its own reason", async () => {
  const site = await idleStation({
    sources: [sourceOf([{}, { peakMs: T0 + 480_000 }])],
    startMs: T0 + 100_000,
    tracking: { maskDeg: 0 },
  });
  const published = [];
  site.station.on('schedule', ({ legs }) => published.push(legs.map(({ transmit }) => transmit).join()));
  await site.command('constellation', { targets: 'SAT*' });
  await site.run(1);
  expect(published.at(-1)).toMatch(/^(false,?)+$/);
  await site.command('transmit', { enabled: true });
  await site.run(200);
  expect(published.at(-1)).toMatch(/^(true,?)+$/);
  const falls = (await readJournal(site.dataDir, { kinds: ['transmit'] })).filter(({ on }) => !on);
  expect(falls.filter(({ targetId }) => targetId === '91000').at(-1).reason).toMatch(/slewing|off-beam/);
  await site.command('transmit', { enabled: false });
  expect(published.at(-1)).toMatch(/^(false,?)+$/);
});

test('the line that falls as the mount leaves for a target that has not risen says that the mount was slewing', async () => {
  const site = await idleStation({ startMs: T0 - 900_000 });
  await site.command('track', { target: 'geo:9E' });
  await site.command('transmit', { enabled: true });
  await site.run(20);
  await site.command('track', { target: '90001' });
  await site.run(1);
  expect((await readJournal(site.dataDir, { kinds: ['transmit'] })).at(-1)).toMatchObject({
    targetId: 'geo:9E',
    reason: 'slewing',
  });
});

test.each([
  ['in the open', {}],
  ['under the off-axis mask', { transmit: { ...MASKED.transmit, bandwidthMhz: 400 } }],
])('a scheduled pass %s transmits for the time that was forecast, and ends as set', async (_where, keys) => {
  const site = await idleStation({ rules: [HIGH], startMs: T0 - 400_000, ...keys });
  const [{ transmitSeconds }] = await contactsOf(site);
  let trueS = 0;
  const count = () => {
    if (site.simulator.transmitting) trueS += 0.1;
  };
  await site.run(720, count, 100);
  expect(transmitSeconds).toBeGreaterThan(40);
  expect(Math.abs(transmitSeconds / trueS - 1)).toBeLessThan(0.02);
  expect(eventsOf(site, /^PASS_(STARTED|ENDED)/)).toMatchObject([
    { entry: 'high' },
    { code: 'PASS_ENDED', reason: 'set' },
  ]);
  expect(await recordsOf(site)).toMatchObject([{ outcome: 'set', entry: 'high' }]);
});

test('a transmitting rule avoids the satellite that the off-axis mask will mute', async () => {
  const sources = [sourceOf([-900, -500, -200, 200, 500, 900].map((missKm) => ({ missKm, altitudeKm: 1200 })))];
  const planned = async (transmit) => {
    const { station } = await idleStation({
      sources,
      rules: [{ name: 'all', targets: 'SAT*', transmit }],
      schedule: { hours: 1 },
      ...MASKED,
    });
    return station.schedule().legs;
  };
  const blind = await planned(false);
  const site = await idleStation({ sources, ...MASKED });
  for (const [index, { targetId, from, to }] of blind.entries())
    await site.command('book', { name: `b${index}`, target: targetId, from, to, transmit: true });
  const secondsOf = (legs) => sumOf(legs.map(({ transmitSeconds }) => transmitSeconds));
  expect(secondsOf(await planned(true))).toBeGreaterThan(1.5 * secondsOf(await contactsOf(site)));
});

test.each([
  [-251, -220],
  [-250, -219],
  [-250.3, -220.1],
])('a booking from %f s to %f s is planned, transmitted and recorded whole, beside a rule', async (fromS, toS) => {
  const site = await idleStation({ rules: [{ name: 'west', targets: 'geo:30W' }] });
  const call = booking('call', fromS, toS, { transmit: true });
  await site.command('book', call);
  expect(await contactsOf(site, 'call')).toMatchObject([{ from: call.from, to: call.to }]);
  await site.run(90);
  const record = (await recordsOf(site)).find(({ entry }) => entry === 'call');
  for (const field of ['plannedUsableSeconds', 'usableSeconds', 'transmitSeconds'])
    expect(Math.abs(record[field] - (toS - fromS)), field).toBeLessThanOrEqual(0.3);
});

test('two bookings that follow each other on one target are one transmission, and two contacts and records', async () => {
  const site = await idleStation();
  await site.command('book', booking('a', -250, -229, { transmit: true }));
  await site.command('book', booking('b', -229, -200, { transmit: true }));
  await site.run(100);
  expect(await recordsOf(site)).toMatchObject([
    { entry: 'a', usableSeconds: 21 },
    { entry: 'b', usableSeconds: 29 },
  ]);
  const lines = await readJournal(site.dataDir, { kinds: ['transmit'] });
  expect(lines).toMatchObject([
    { on: true, entry: 'a' },
    { continues: true, entry: 'b' },
    { on: false, entry: 'b' },
  ]);
});

test.each([
  ['for tomorrow', DAY_S],
  ['for this evening', 6 * 3600],
])('a booking %s, made between two beams, neither parks the antenna nor splits the contact', async (_when, aheadS) => {
  const site = await idleStation({ rules: [HIGH] });
  await site.run(100);
  const [{ id, usableSeconds }] = await contactsOf(site);
  while (site.simulator.transmitting) await site.run(0.5);
  await site.command('book', booking('later', aheadS, aheadS + 60));
  await site.run(60, () => expect(site.station.state().state).toBe('tracking'));
  expect((await contactsOf(site))[0]).toMatchObject({ id, status: 'active', usableSeconds });
  await site.run(450, undefined, 2000);
  expect(await recordsOf(site)).toMatchObject([{ contactId: id, outcome: 'set' }]);
});

test('a pass that straddles the look-ahead is listed whole, and a list says what it leaves out', async () => {
  const { station } = await idleStation({ startMs: T0 - 1_810_000 - 200_000 });
  const [whole] = (await station.passesOf('90001', 2)).passes;
  const cut = await station.passesOf('90001', 0.5);
  expect(cut).toMatchObject({
    omitted: 0,
    passes: [{ maxElevationDeg: whole.maxElevationDeg, usableSeconds: whole.usableSeconds }],
  });
  expect(Math.abs(Date.parse(cut.passes[0].los) - Date.parse(whole.los))).toBeLessThan(100);
  expect((await station.passesOf('geo:9E', 0.5)).passes).toMatchObject([{ staysUp: true }]);

  const many = await idleStation({ sources: [sourceOf([0, 300, 600, 900].map((missKm) => ({ missKm })))] });
  const { passes, omitted, completeUntil } = await many.station.passesOf('SAT*', 120);
  expect([passes.length, omitted > 0, completeUntil >= passes.at(-1).aos]).toEqual([60, true, true]);
});

test('`katrack passes --json` has the usable windows that the station gives', async () => {
  const { station } = await idleStation({ startMs: T0 - 900_000 });
  const [{ usable }] = (await station.passesOf('90001', 1)).passes;
  const [pass] = katrackJson(
    'passes',
    '--ephemeris',
    fixture('made-up.tle'),
    '--site',
    '43.56,1.48,150',
    '--from',
    at(-890),
    '--hours',
    1,
    '--target',
    90001,
  );
  expect(pass.usable).toHaveLength(usable.length);
  for (const [index, { from }] of usable.entries())
    expect(Math.abs(Date.parse(pass.usable[index].from) - Date.parse(from))).toBeLessThan(50);
  expect(sumOf(pass.usable.map(({ from, to }) => Date.parse(to) - Date.parse(from))) / 1000).toBeCloseTo(
    pass.usableSeconds,
    0,
  );
});
