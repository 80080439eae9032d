// A transmit request serves the order that stands, and never the one before it.
import { expect, test } from 'vitest';
import { idleStation } from '../helpers/station.js';

/** From the tests' site, this slot never rises. */
const NOTHING_IN_VIEW = { targets: ['geo:170W'] };

test.each([
  ['track', { target: 'geo:9E' }],
  ['point', { azimuthDeg: 170, elevationDeg: 34 }],
  ['constellation', { targets: ['geo:9E'] }],
])('a constellation with nothing in view does not go on transmitting to the last %s', async (type, fields) => {
  const { station, simulator, run, command } = await idleStation();
  await command(type, fields);
  await command('transmit', { enabled: true });
  await run(30);
  expect(simulator.transmitting).toBe(true);

  expect(await command('constellation', NOTHING_IN_VIEW)).toMatchObject({ ok: true });
  expect(simulator.transmitRequest).toBe(false);
  await run(1200, () => expect(simulator.transmitRequest).toBe(false));
  expect(station.state()).toMatchObject({ state: 'idle', target: null, direction: null, transmitRequested: true });
  expect(station.telemetry().txOffReason).toBe('no-target');
});
