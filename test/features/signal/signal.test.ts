// The received signal through a whole station: its sources, its reports, and new elements in mid-pass.
import { expect, test } from 'vitest';
import { createAntenna } from '../../../src/antenna/antenna.js';
import { ommOf } from '../../../src/ephemeris/synthetic.js';
import { createTarget } from '../../../src/ephemeris/targets.js';
import { loadCatalogue } from '../../../src/index.js';
import { SimulatedWorld } from '../../../src/simulator/world.js';
import { HIGH, recordsOf } from '../../helpers/contacts.js';
import { fixture } from '../../helpers/files.js';
import { MID_BEAM_SLOT, slot } from '../../helpers/radio-rig.js';
import { seededRandom } from '../../../src/support/random.js';
import { observer, orbit, T0 } from '../../helpers/sky.js';
import { idleStation } from '../../helpers/station.js';

async function hearing(beacon, spec, options = {}) {
  const parts = await idleStation({ tracking: { closedLoop: true }, ...options });
  const { clock, simulator, station } = parts;
  const world = new SimulatedWorld(
    { headingDeg: 0, pitchDeg: 0, rollDeg: 0, turnDegS: 0, swayDeg: 0, noiseDb: 0.5, lockDb: -15, ...spec },
    {
      clock,
      simulator,
      observer,
      antenna: createAntenna(),
      beacons: [beacon],
      tunedTo: () => null,
      random: seededRandom(1),
    },
  );
  world.report((kind, payload) => station.input(kind, payload));
  return { ...parts, world };
}

test('one source gives the level at a time, the most trusted that speaks, and a lock may come from another', async () => {
  const { station, run } = await idleStation();
  const heard = () => [station.telemetry().levelDb, station.telemetry().locked];
  expect(station.telemetry()).toMatchObject({ levelDb: null, locked: null, peaking: null, offsetDeg: null });
  station.input('signal', { levelDb: -40 }, 'radio');
  station.input('signal', { locked: true }, 'modem');
  expect(heard()).toEqual([-40, true]);
  station.input('signal', { levelDb: 12 }, 'modem');
  station.input('signal', { levelDb: -60, locked: false });
  expect(heard()).toEqual([12, true]);
  await run(4);
  expect(heard()).toEqual([null, null]);
  station.input('signal', { levelDb: -41 }, 'radio');
  expect(heard()).toEqual([-41, null]);
});

test('tracking.levelSource shuts the other levels out, and a report that says nothing is refused', async () => {
  const { station, events } = await idleStation({ tracking: { levelSource: 'radio', minLevelDb: -45 } });
  station.input('signal', { levelDb: -50 }, 'radio');
  station.input('signal', { levelDb: 12, locked: true }, 'modem');
  expect(station.telemetry()).toMatchObject({ levelDb: -50, locked: false });
  station.input('signal', {});
  expect(events.at(-1)).toMatchObject({ code: 'BAD_INPUT', message: expect.stringContaining('levelDb') });
});

test('telemetry gives the correction, and a blockage shows as a state, a reason and events', async () => {
  const blockages = [{ atS: 90, forS: 20 }];
  const { station, events, run, command } = await hearing(slot(MID_BEAM_SLOT), { headingDeg: 3, blockages });
  await command('track', { target: MID_BEAM_SLOT });
  await command('transmit', { enabled: true });
  await run(85);
  expect(station.telemetry()).toMatchObject({ offsetDeg: expect.closeTo(-3, 0), lateS: 0, locked: true, tx: true });
  await run(15);
  expect(station.telemetry()).toMatchObject({ state: 'searching', peaking: 'searching', txOffReason: 'searching' });
  expect(station.state().state).toBe('searching');
  await run(15);
  expect(station.telemetry()).toMatchObject({ state: 'tracking', tx: true });
  expect(events.map(({ code }) => code).filter((code) => code.startsWith('SIGNAL'))).toEqual([
    'SIGNAL_LOST',
    'SIGNAL_FOUND',
  ]);
});

test('Doppler follows the lateness, and right elements in mid-pass take its place without losing the satellite', async () => {
  const stale = { ...orbit({ missKm: 700 }), id: '90001' };
  const fresh = { ...orbit({ missKm: 700, peakMs: T0 + 20_000 }), id: stale.id, name: stale.name };
  const { station, clock, world, run, command } = await hearing(createTarget(fresh), {}, { sources: [] });
  await command('ephemeris', { name: 'launch', content: ommOf(stale) });
  await command('track', { target: stale.id });
  await run(340);
  const truth = () => observer.look(createTarget(fresh), clock.utcMs());
  expect(station.telemetry().lateS).toBeCloseTo(20, -0.7);
  expect(station.telemetry().rangeRateKmS).toBeCloseTo(truth().rangeRateKmS, 0.4);
  await command('ephemeris', { name: 'launch', content: ommOf(fresh) });
  const gainsDb = [];
  await run(3);
  await run(20, () => gainsDb.push(world.gainDb(truth()) - createAntenna().bestGainDb(truth().elevationDeg)));
  expect(Math.abs(station.telemetry().lateS)).toBeLessThan(3);
  expect(Math.min(...gainsDb)).toBeGreaterThan(-0.5);
});

test('the record of a satellite that runs 40 s late adds up, with the closed loop correcting it', async () => {
  const satellite = loadCatalogue(fixture('made-up.tle')).target('90001', T0);
  const site = await hearing(satellite, { lateS: 40 }, { rules: [HIGH] });
  await site.run(700, undefined, 2000);
  const [{ plannedUsableSeconds, usableSeconds, lostSeconds = {} }, ...others] = await recordsOf(site);
  expect([usableSeconds > 200, others]).toEqual([true, []]);
  const accountedS = Object.values(lostSeconds).reduce((sum, seconds) => sum + seconds, usableSeconds);
  expect(accountedS).toBeCloseTo(plannedUsableSeconds, 1);
});
