// Commands from their arrival to their reply: validation, ids, limits and order.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { eventSchema, stateSchema, telemetrySchema } from '../../src/contract/index.js';
import { idleStation } from '../helpers/station.js';

test('a pass is reported from command to set, in the documented shapes', async () => {
  const { station, simulator, events, run, command } = await idleStation();
  const states = [];
  const telemetry = [];
  station.on('state', (state) => states.push(stateSchema.strict().parse(state)));
  station.onTelemetry(1, (sample) => {
    expect(sample.tx).toBe(simulator.transmitRequest);
    telemetry.push(telemetrySchema.strict().parse(sample));
  });
  await command('transmit', { enabled: true });
  expect(await command('track', { target: 90001 })).toEqual({ id: 'c2', ok: true });
  await run(650);

  const path = states.map(({ state }) => state).filter((state, index, all) => state !== all[index - 1]);
  expect(path).toEqual(['idle', 'slewing', 'tracking', 'planning', 'slewing', 'waiting']);
  const { target, pass } = states.find(({ state }) => state === 'tracking');
  expect(target).toEqual({ id: '90001', name: 'MADE-UP HIGH (ALPHA)' });
  expect(pass.switches.map(({ beam }) => beam)).toEqual([1, 2, 3, 4, 3, 2, 1]);
  const codes = events.map((event) => eventSchema.parse(event).code);
  expect(codes).toEqual(['STATION_STARTED', 'HOMED', 'PASS_PLANNED', 'PASS_STARTED', 'PASS_ENDED', 'PASS_PLANNED']);

  expect(telemetry).toHaveLength(650);
  const reasonsAt = (wanted) => new Set(telemetry.filter(wanted).map(({ txOffReason }) => txOffReason));
  const onTarget = ({ state, targetElevationDeg }) => state === 'tracking' && targetElevationDeg > 5.1;
  expect(reasonsAt((sample) => onTarget(sample) && sample.gainDb > -2.9)).toEqual(new Set([null]));
  expect(reasonsAt((sample) => onTarget(sample) && sample.beam && sample.gainDb < -3.1)).toEqual(new Set(['off-beam']));
  expect(reasonsAt(({ state }) => state === 'waiting')).toEqual(new Set(['below-mask']));
  const first = telemetry.find(({ tx }) => tx);
  expect(first.transmitDopplerHz).toBeGreaterThan(600_000);
  expect(first.receiveDopplerHz / first.transmitDopplerHz).toBeCloseTo(18.75 / 28.75, 4);
});

test.each([
  [{ type: 'point', azimuthDeg: 10 }, /^elevationDeg is missing/],
  [{ type: 'point', azimuthDeg: '10', elevationDeg: 30 }, /^azimuthDeg must be a number.*not the text "10"/],
  [{ type: 'point', azimuthDeg: 10, elevationDeg: 91 }, /elevationDeg must be a number from 0 to 90, not 91/],
  [{ type: 'point', azimuthDeg: NaN, elevationDeg: 30 }, /azimuthDeg/],
  [{ type: 'point', azimuth: 10, elevationDeg: 30 }, /unknown key "azimuth"; did you mean "azimuthDeg"/],
  [{ type: 'pont' }, /"pont" is unknown; did you mean "point"/],
  [{}, /type must be one of: point, track/],
  [{ type: 'transmit', enabled: 'false' }, /enabled must be true or false/],
  [{ type: 'track', target: 'nobody' }, /no target "nobody"/],
  [{ type: 'track', target: 'geo:170W' }, /does not rise above the 5° mask/],
  [{ type: 'park', id: undefined }, /^id must be given/],
])('%j is refused by name and disturbs nothing', async (fields, cause) => {
  const { station, simulator, run, command } = await idleStation();
  await command('track', { target: 'geo:9E' });
  await run(20);
  const before = [station.state(), simulator.azimuthDeg];
  expect(await station.execute({ id: 7, ...fields })).toMatchObject({ ok: false, error: expect.stringMatching(cause) });
  await run(2);
  expect([station.state(), simulator.azimuthDeg]).toEqual(before);
});

test('any JSON at all is refused by the parser, never by an exception', async () => {
  const { station, clock } = await idleStation();
  const property = fc.asyncProperty(fc.jsonValue(), fc.jsonValue(), async (value, other) => {
    for (const input of [value, { id: value, type: other }, { id: 'x', type: 'point', azimuthDeg: value }]) {
      // Slowly enough that the rate limit refuses none of them.
      clock.advance(50);
      expect(await station.execute(input)).toMatchObject({ ok: false, code: 'INVALID_INPUT' });
    }
  });
  await fc.assert(property, { seed: 6 });
});

test.each([
  ['UNKNOWN_TARGET', { type: 'track', target: 'nobody' }],
  ['NO_PASS', { type: 'track', target: 'geo:170W' }],
  ['EXPIRED', { type: 'park', expires: '2020-01-01T00:00Z' }],
  ['CLOCK_WRONG', { type: 'trust-time', time: '2020-01-01T00:00Z' }],
])('a refusal carries the code %s', async (code, fields) => {
  const { station } = await idleStation();
  expect(await station.execute({ id: 1, ...fields })).toMatchObject({ ok: false, code });
});

test.each([
  { id: 'button', type: 'stop' },
  { id: 'button', type: 'transmit', enabled: false },
  { id: 'c1', type: 'transmit', enabled: false },
  { type: 'transmit', enabled: false, why: 'smoke' },
])('%j acts each time that it is sent', async (safetyCommand) => {
  const { station, simulator, run, command } = await idleStation();
  for (let press = 0; press < 2; press++) {
    await command('point', { azimuthDeg: 0, elevationDeg: 34 });
    await command('transmit', { enabled: true });
    await run(2);
    expect(simulator.transmitting).toBe(true);
    expect((await station.execute(safetyCommand)).ok).toBe(true);
    expect(simulator.transmitRequest).toBe(false);
  }
});

test('a repeated id acts once, and gets the same reply', async () => {
  const { station, command } = await idleStation();
  const first = { id: 'a', type: 'point', azimuthDeg: 10, elevationDeg: 30 };
  await station.execute(first);
  await command('point', { azimuthDeg: 20, elevationDeg: 30 });
  expect(await station.execute(first)).toEqual({ id: 'a', ok: true });
  expect((await station.execute({ ...first, azimuthDeg: 30 })).error).toMatch(/already used/);
  expect(station.state().direction.azimuthDeg).toBe(20);
});

test.each([{ type: 'stop' }, { id: 'c1', type: 'stop' }, { id: 9, type: 'STOP', why: 'smoke' }])(
  '%j stops',
  async (stop) => {
    const { station, run, command } = await idleStation();
    await command('point', { azimuthDeg: 170, elevationDeg: 30 });
    await run(2);
    expect((await station.execute(stop)).ok).toBe(true);
    expect(station.state().state).toBe('stopping');
  },
);

test('a stop overtakes a track that is still being looked up', async () => {
  const { station, run, command } = await idleStation();
  const [track] = await Promise.all([command('track', { target: 'geo:9E' }), command('stop')]);
  await run(2);
  expect([track.error, station.state().state]).toEqual(['a later command took its place', 'idle']);
});

test('of two tracks sent together, the second wins', async () => {
  const { station, command } = await idleStation();
  await Promise.all([command('track', { target: '90001' }), command('track', { target: 'geo:9E' })]);
  expect(station.state().target.id).toBe('geo:9E');
});

test('in a fault, refusals name it and its mend', async () => {
  const { station, simulator, events, run, command } = await idleStation();
  simulator.setEmergencyStop(true);
  await run(1);
  expect(station.state()).toMatchObject({ state: 'fault', emergencyStop: true, fault: { code: 'EMERGENCY_STOP' } });
  expect(events.at(-1)).toMatchObject({ severity: 'error', code: 'EMERGENCY_STOP' });
  expect((await command('park')).error).toMatch(/EMERGENCY_STOP is latched.*then send reset/);
  expect((await command('transmit', { enabled: true })).ok).toBe(false);
  expect((await command('reset')).error).toMatch(/release it first/);
  expect([(await command('stop')).ok, (await command('transmit', { enabled: false })).ok]).toEqual([true, true]);
  simulator.setEmergencyStop(false);
  await run(1);
  expect((await command('reset')).ok).toBe(true);
  await run(10);
  expect(station.state()).toMatchObject({ state: 'idle', fault: null });
});

test('a planner that fails in mid-track is a fault, not a hang', async () => {
  const { station, planner, run, command } = await idleStation();
  await command('track', { target: 'geo:9E' });
  await run(20);
  planner.planPass = () => {
    throw new Error('out of memory');
  };
  await run(1800);
  expect(station.state().fault).toMatchObject({
    code: 'INTERNAL_ERROR',
    message: expect.stringMatching(/out of memory/),
  });
});

test('an expired command is refused, but an expired stop still stops', async () => {
  const { station, clock, command } = await idleStation();
  const expires = (seconds) => new Date(clock.utcMs() + seconds * 1000).toISOString();
  expect((await command('point', { azimuthDeg: 90, elevationDeg: 30, expires: expires(-1) })).error).toMatch(/expired/);
  expect((await command('point', { azimuthDeg: 90, elevationDeg: 30, expires: expires(1) })).ok).toBe(true);
  expect([(await command('stop', { expires: expires(-1) })).ok, station.state().direction]).toEqual([true, null]);
});

test('a flood is refused, and a stop gets through it', async () => {
  const { command } = await idleStation();
  const replies = await Promise.all(Array.from({ length: 300 }, () => command('park')));
  expect([replies.filter(({ ok }) => ok).length, replies.at(-1).error]).toEqual([
    200,
    expect.stringMatching(/slow down/),
  ]);
  expect([(await command('stop')).ok, (await command('transmit', { enabled: false })).ok]).toEqual([true, true]);
});
