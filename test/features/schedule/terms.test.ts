// A profile gives an order its own carriers, and `offsetS` its own time.
import { describe, expect, onTestFinished, test } from 'vitest';
import { loadConfig } from '../../../src/config/config.js';
import { loadMask } from '../../../src/config/eirp-mask.js';
import { tuningOf } from '../../../src/features/radio/frequencies.js';
import { loadCatalogue } from '../../../src/index.js';
import { at, booking, contactsOf, eventsOf, recordsOf } from '../../helpers/contacts.js';
import { fixture, scratchFolder, stationYaml } from '../../helpers/files.js';
import { readJournal } from '../../helpers/journal.js';
import { observer, T0 } from '../../helpers/sky.js';
import { idleStation } from '../../helpers/station.js';

const DOWNLINK = {
  lossesDb: 1,
  zenithLossDb: 0,
  bandwidthHz: 1e6,
  requiredSnrDb: 5,
  farEndEirpDbw: 30,
  systemNoiseK: 300,
};
const configOf = (lines) => loadConfig(scratchFolder(onTestFinished).write('station.yaml', stationYaml(lines)));

async function keyed(site, fields) {
  expect(await site.command('track', fields)).toMatchObject({ ok: true });
  await site.command('transmit', { enabled: true });
  await site.run(20);
  return site.station.telemetry();
}

describe('a profile', () => {
  const profiles = {
    mission: {
      receive: { frequencyGhz: 20, bitRateMbps: 8 },
      transmit: { frequencyGhz: 29.5, bandwidthMhz: 5, bitRateMbps: 2 },
    },
  };

  test('gives a booking its carriers in the journal, and its data volume in the contact, the pass and the record', async () => {
    const site = await idleStation({ profiles });
    await site.command('book', booking('call', -250, -190, { transmit: true, profile: 'mission' }));
    const volume = { receiveMegabytes: 60, transmitMegabytes: 15 };
    expect(await contactsOf(site)).toMatchObject([{ profile: 'mission', ...volume }]);
    expect(site.station.schedule().legs).toMatchObject([volume]);
    const [pass] = (await site.station.passesOf('90001', 1, 'mission')).passes;
    expect(pass.receiveMegabytes).toBeCloseTo(pass.usableSeconds, 0);
    await site.run(110);
    expect(await recordsOf(site)).toMatchObject([
      { profile: 'mission', receiveMegabytes: 60, transmitMegabytes: expect.closeTo(15, 0) },
    ]);
    expect((await readJournal(site.dataDir, { kinds: ['transmit'] }))[0]).toMatchObject({
      frequencyGhz: 29.5,
      bandwidthMhz: 5,
      profile: 'mission',
    });
  });

  test('tunes the radio to its carriers, with their own Doppler shifts', async () => {
    const site = await idleStation({ profiles });
    const { rangeRateKmS, receiveDopplerHz, transmitDopplerHz } = await keyed(site, {
      target: '90001',
      profile: 'mission',
    });
    const shiftHz = { receive: receiveDopplerHz, transmit: transmitDopplerHz };
    const doppler = { shiftHz, rateHzPerMs: {}, profile: site.station.state().profile };
    const radio = { receiveGhz: 18.75, transmitGhz: 28.75, receiveOscillatorGhz: 18, transmitOscillatorGhz: 28 };
    const share = -rangeRateKmS / 299_792.458;
    expect(tuningOf('receive', doppler, radio, null).hertz).toBeCloseTo(2e9 + 20e9 * share, -2);
    expect(tuningOf('transmit', doppler, radio, null).hertz).toBeCloseTo(1.5e9 - 29.5e9 * share, -2);
  });

  test('is judged against the off-axis mask by its own bandwidth, also after a restart and under an operator', async () => {
    const keys = {
      transmit: { mask: loadMask('fcc-25.218', '.'), bandwidthMhz: 2000, resume: true },
      profiles: { narrow: { transmit: { bandwidthMhz: 1 } } },
    };
    const first = await idleStation(keys);
    expect((await keyed(first, { target: 'geo:9E' })).tx).toBe(true);
    await first.command('release');
    await first.command('book', booking('call', -290, 600, { transmit: true, profile: 'narrow' }));
    expect(await contactsOf(first)).toMatchObject([{ transmitSeconds: 0, reason: 'off-axis' }]);
    await first.run(10);
    await first.command('transmit', { enabled: true });
    await first.run(1);
    const second = await idleStation({ ...keys, dataDir: first.dataDir });
    await second.run(20);
    for (const { station } of [first, second]) expect(station.telemetry().txOffReason).toBe('off-axis');
  });

  test('is judged against the keep-outs by the pattern at its own frequency', async () => {
    // Beam 2 has a grating lobe high in the sky, which a higher frequency brings nearer to the main lobe.
    const sector = { fromAzimuthDeg: 168, toAzimuthDeg: 170, fromElevationDeg: 64, toElevationDeg: 66 };
    const site = await idleStation({
      keepOut: { sectors: [sector] },
      profiles: { high: { transmit: { frequencyGhz: 31.6 } } },
    });
    expect((await keyed(site, { target: 'geo:9E' })).tx).toBe(true);
    expect((await keyed(site, { target: 'geo:9E', profile: 'high' })).txOffReason).toBe('keep-out');
  });

  test('with a bit rate, is usable only while a budget of the downlink alone has a margin', async () => {
    const rated = (bitRateMbps) => ({ receive: { bitRateMbps, requiredEbN0Db: 5 } });
    const site = await idleStation({
      link: { zenithLossDb: 0, receive: DOWNLINK },
      profiles: { slow: rated(1), fast: rated(20) },
    });
    const slow = await keyed(site, { target: '90001', profile: 'slow' });
    expect([slow.marginDb, site.station.state().pass.link]).toEqual([null, null]);
    const { usableSeconds, receiveMarginDb } = site.station.state().pass;
    await site.command('track', { target: '90001', profile: 'fast' });
    const fast = site.station.state().pass;
    expect(fast.receiveMarginDb.best).toBeCloseTo(receiveMarginDb.best - 13, 0);
    expect([fast.receiveMarginDb.worst >= 0, fast.usableSeconds < usableSeconds / 2]).toEqual([true, true]);
  });

  test('that has left the station file is never replaced by the default carriers', async () => {
    const first = await idleStation({ profiles, transmit: { resume: true } });
    await first.command('book', booking('call', -290, 600, { transmit: true, profile: 'mission' }));
    await keyed(first, { target: 'geo:9E', profile: 'mission' });
    const site = await idleStation({ dataDir: first.dataDir, transmit: { resume: true } });
    await site.command('release');
    await site.run(30, () => expect(site.simulator.transmitting).toBe(false));
    expect(
      eventsOf(site, /NO_PASS|SCHEDULE_PROBLEM/).map(({ message }) => /no profile "mission"/.test(message)),
    ).toEqual([true, true]);
  });

  test.each([
    ['track', { target: 'moon' }],
    ['rule', { name: 'x', targets: 'moon' }],
    ['book', booking('x', 0, 9)],
  ])('that is misspelt in %s is refused with the near name', async (type, fields) => {
    const { command } = await idleStation({ profiles });
    expect((await command(type, { ...fields, profile: 'mision' })).error).toMatch(/no profile "mision".*mission/);
  });

  test.each([
    [
      'profiles: { a: { transmit: { frequencyGhz: 437 } } }',
      /profiles.a.transmit.frequencyGhz must be within 2.88 GHz/,
    ],
    ['profiles: { a: { receive: { requiredEbN0Db: 3 } } }', /needs bitRateMbps/],
    ['profiles: { a: { receive: { farEndEirpDbw: 3 } } }', /needs a budget under link.receive/],
    ['schedule: { rules: [{ name: r, targets: moon, profile: a }] }', /unknown profile "a"/],
    ['link: { lossesDb: 1 }', /link.bandwidthHz is missing/],
  ])('%s is refused', (lines, cause) => {
    expect(() => configOf(lines)).toThrow(cause);
  });

  test('keeps its name as typed, even if that is a key of the station file', () => {
    expect(
      Object.keys(configOf(`profiles: { Link: {} }\nlink: ${JSON.stringify({ receive: DOWNLINK })}`).profiles),
    ).toEqual(['Link']);
  });
});

describe('offsetS', () => {
  const satellite = loadCatalogue(fixture('made-up.tle')).target('90001', T0);
  const expectLate = ({ station, clock, simulator }, offsetS) => {
    const { azimuthDeg } = observer.look(satellite, clock.utcMs() - 1000 * offsetS);
    expect([station.state().offsetS, (simulator.azimuthDeg + 360) % 360]).toEqual([
      offsetS,
      expect.closeTo(azimuthDeg, 0),
    ]);
  };

  test('of a track can be changed during the pass, which stays one pass, and outlasts a restart and new elements', async () => {
    const first = await idleStation({ startMs: T0 - 60_000 });
    await keyed(first, { target: '90001', offsetS: 120 });
    expectLate(first, 120);
    await keyed(first, { target: '90001', offsetS: 60 });
    expectLate(first, 60);
    expect([eventsOf(first, /^PASS_(STARTED|ENDED)/).length, await recordsOf(first)]).toEqual([1, []]);

    const site = await idleStation({ startMs: T0 + 100_000, dataDir: first.dataDir });
    const { source, ...newer } = site.planner.findAll(['90001'], T0)[0];
    const { ommOf } = await import('../../helpers/write-elements.js');
    await site.command('ephemeris', { name: 'new', content: ommOf({ ...newer, epochMs: newer.epochMs + 1 }) });
    await site.run(60);
    expect(site.station.state().ephemeris.source).not.toBe(source);
    expectLate(site, 60);
  });

  test('of a booking moves its contact, which keeps its id when that changes', async () => {
    const site = await idleStation({ startMs: T0 - 600_000 });
    const pass = booking('pass', -900, 900, { target: '90001', firm: true });
    await site.command('book', pass);
    const [onTime] = await contactsOf(site);
    await site.command('book', { ...pass, offsetS: 200 });
    const [late] = await contactsOf(site);
    expect([late.id, Date.parse(late.from) - Date.parse(onTime.from)]).toEqual([
      onTime.id,
      expect.closeTo(200_000, -2.5),
    ]);
    await site.run(650, undefined, 2000);
    await site.command('book', { ...pass, offsetS: 170 });
    await site.run(20);
    expectLate(site, 170);
    expect(await contactsOf(site)).toMatchObject([
      { id: onTime.id, status: 'active', to: expect.toSatisfy((to) => to < at(470)) },
    ]);
  });
});
