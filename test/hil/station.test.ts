import { describe, test } from 'vitest';
import { createTarget } from '../../src/ephemeris/targets.js';
import { turnDeg } from '../../src/geometry/angles.js';
import { eventually } from '../helpers/processes.js';
import { seededRandom } from '../helpers/random.js';
import { observer, orbit } from '../helpers/sky.js';
import { ommOf } from '../helpers/write-elements.js';
import { Bench } from './bench/bench.js';
import { FIRMWARE_HEX, flashOf } from './bench/microcontroller.js';

const errorDeg = (bench, azimuthDeg) => Math.abs(turnDeg(bench.mount.azimuthDeg, azimuthDeg));

/** Resolves once the motor has made no step for 300 ms of the board's own time. */
function still({ board }) {
  let last = { steps: NaN };
  return eventually(() => {
    if (board.steps !== last.steps) last = { steps: board.steps, atMs: board.mcu.elapsedMs };
    return board.mcu.elapsedMs - last.atMs > 300;
  });
}

/** Tracks, and transmits to, an eastbound satellite that crosses north at `crossInS`, just after entering beam 4. */
async function trackAcrossNorth(bench, crossInS) {
  const peakMs = Date.now() + crossInS * 1000;
  const overhead = orbit({ peakMs, missKm: 0, altitudeKm: 800 });
  const elements = { ...overhead, id: '90001', inclinationDeg: 45.1, meanAnomalyDeg: 90 };
  elements.ascendingNodeDeg = (overhead.ascendingNodeDeg + 270) % 360;
  const sources = [bench.scratch.write('sats.json', JSON.stringify(ommOf(elements)))];
  const running = await bench.run({ ephemerides: { sources } });
  await running.operator.inState('idle');
  await running.operator.command('transmit', { enabled: true });
  await running.operator.command('track', { target: '90001' });
  await running.operator.inState('tracking');
  return { ...running, target: createTarget(elements) };
}

async function transmitAt(bench, operator, azimuthDeg, elevationDeg = 33.75) {
  await operator.command('point', { azimuthDeg, elevationDeg });
  await operator.command('transmit', { enabled: true });
  await operator.next('telemetry', ({ state, tx }) => state === 'pointing' && tx);
  await eventually(() => bench.transmitting);
}

describe.concurrent('katrack run, on the firmware under johnny-five', () => {
  test('homes, then tracks across a panel change and across north within 0.2°', async ({ expect, onTestFinished }) => {
    const bench = await Bench.create(onTestFinished, { axis: { homeAzimuthDeg: 300 }, startFromHomeDeg: -6 });
    const { station, operator, target } = await trackAcrossNorth(bench, 58);
    const seen = { worstDeg: 0, beams: new Set(), transmitted: false };
    const settledMs = Date.now() + 2000;
    bench.onStep = () => {
      if (Date.now() < settledMs) return;
      seen.worstDeg = Math.max(seen.worstDeg, errorDeg(bench, observer.look(target, Date.now()).azimuthDeg));
      seen.beams.add(bench.rfSwitch.connected());
      seen.transmitted ||= bench.transmitting;
    };
    await eventually(() => bench.mount.azimuthDeg > 366 || operator.seen.state.at(-1).fault, 90_000);
    expect(operator.seen.state.at(-1).fault).toBeNull();
    bench.onStep = () => {};
    console.log(`Worst true pointing error: ${seen.worstDeg.toFixed(3)}°`);
    expect(seen).toEqual({
      worstDeg: expect.toSatisfy((deg) => deg < 0.2),
      beams: new Set([3, undefined, 4]),
      transmitted: true,
    });
    expect([bench.hotSwitches, operator.seen.state.at(-1).simulated]).toEqual([0, false]);

    expect(await station.end()).toBe(0);
    await still(bench);
    const { lines } = bench.hardware.switch;
    expect([bench.requestLine, bench.board.permit, ...lines.map((line) => bench.gpio.get(line))]).not.toContain(true);
  });

  test.for(['SIGKILL', 'SIGSTOP'])(
    '%s in mid-track drops the permit and stops the motor',
    async (signal, { expect, onTestFinished }) => {
      const bench = await Bench.create(onTestFinished, { axis: { homeAzimuthDeg: 0 } });
      const { station, operator } = await trackAcrossNorth(bench, 12);
      await operator.next('telemetry', ({ tx, velocityDegS }) => tx && bench.transmitting && velocityDegS > 1);
      const { board, mount } = bench;
      // From the host's last bytes, which a busy machine may deliver some time after the signal.
      let before, permitMs;
      bench.onHostBytes = () => (before = { ms: board.mcu.elapsedMs, deg: mount.azimuthDeg });
      bench.onHostBytes();
      bench.onStep = () => (permitMs ??= board.permit ? undefined : board.mcu.elapsedMs - before.ms);
      station.child.kill(signal);
      await still(bench);
      console.log(`${signal}: the permit fell after ${permitMs.toFixed(0)} ms of the board's time`);
      expect([permitMs < 300, bench.requestLine, bench.transmitting]).toEqual([true, true, false]);
      // This pass peaks at 2.3°/s.
      const speedDegS = 2.5;
      expect(mount.azimuthDeg - before.deg).toSatisfy((deg) => deg > 0 && deg < 0.3 * speedDegS + speedDegS ** 2 / 24);

      // Neither waking nor restarting brings transmit back.
      bench.onStep = () => expect(board.permit).toBe(false);
      if (signal === 'SIGSTOP') station.child.kill('SIGCONT');
      else await bench.run();
      await operator.inState(signal === 'SIGSTOP' ? 'fault' : 'homing');
      await eventually(() => !bench.requestLine);
    },
  );

  const faults = [
    ['a jam', 'STALL', (bench, broken) => (bench.mount.jammed = broken)],
    ['a dead encoder', 'STALL', (bench, broken) => (bench.mount.encoderDead = broken)],
    [
      'an encoder alarm',
      'ENCODER_FAULT',
      (bench, broken) => (bench.mount.encoderDead = bench.board.encoderAlarm = broken),
    ],
    ['a stuck switch', 'SWITCH_STUCK', (bench, broken) => (bench.rfSwitch.stuck = broken)],
    ['a board reset', 'BOARD_RESET', (bench, broken) => broken && bench.board.reset()],
    ['the emergency stop', 'EMERGENCY_STOP', (bench, broken) => (bench.mount.powered = !broken)],
    ['a pulled cable', 'LINK_LOST', (bench, broken) => (broken ? bench.cable.unplug() : bench.plugIn())],
  ];
  test.for(faults)(
    '%s latches %s with transmit off, and reset recovers',
    async ([, code, set], { expect, onTestFinished }) => {
      const bench = await Bench.create(onTestFinished, { startFromHomeDeg: 1 });
      const { operator } = await bench.run();
      await operator.inState('idle');
      await transmitAt(bench, operator, 2);
      await set(bench, true);
      await operator.command('point', { azimuthDeg: 5, elevationDeg: code === 'SWITCH_STUCK' ? 56 : 34 });
      expect((await operator.inState('fault')).fault.code).toBe(code);
      await still(bench);
      expect([bench.requestLine, bench.board.permit]).toEqual([false, false]);

      // Whatever moved unseen meanwhile must not be carried over.
      bench.mount.encoderDead = true;
      bench.mount.push(2);
      bench.mount.encoderDead = false;
      await set(bench, false);
      await operator.next('telemetry', ({ state }) => state === 'fault');
      await eventually(async () => (await operator.command('reset')).ok);
      await operator.inState('idle');
      await transmitAt(bench, operator, 357, 56);
      expect([errorDeg(bench, 357) < 0.1, bench.rfSwitch.connected(), bench.hotSwitches]).toEqual([true, 3, 0]);
    },
  );

  test('field cases 19 and 20: homes from the far side, and stops right, over a noisy line', async ({
    expect,
    onTestFinished,
  }) => {
    const bench = await Bench.create(onTestFinished, { startFromHomeDeg: 15, pi: 5, base: 571 });
    const { operator } = await bench.run();
    await operator.inState('homing');
    const random = seededRandom(2);
    let corrupted = 0;
    bench.noise = (byte) => (random() < 0.003 ? (corrupted++, Math.floor(random() * 256)) : byte);
    await operator.inState('idle');

    await operator.command('point', { azimuthDeg: 170, elevationDeg: 30 });
    await operator.next('telemetry', ({ velocityDegS }) => velocityDegS > 11.9);
    await operator.command('stop');
    const fromDeg = bench.mount.azimuthDeg;
    await operator.inState('idle');
    // The 6° of braking, and a tick's travel in case the noise took the first stop.
    expect(bench.mount.azimuthDeg - fromDeg).toBeLessThan(6.7);

    await operator.command('point', { azimuthDeg: 350, elevationDeg: 30 });
    await operator.inState('pointing');
    await still(bench);
    expect(errorDeg(bench, 350)).toBeLessThan(0.1);
    expect([corrupted > 50, bench.everTransmitted]).toEqual([true, false]);
  });

  test('field case 18: runs at GPIO base 0, where a second katrack is turned away', async ({
    expect,
    onTestFinished,
  }) => {
    const bench = await Bench.create(onTestFinished, { pi: 3, base: 0, startFromHomeDeg: 1 });
    const { operator } = await bench.run();
    await operator.inState('idle');
    await transmitAt(bench, operator, 1);
    bench.onStep = () => expect(bench.requestLine).toBe(true);
    const second = bench.start('run', { dataDir: 'other' });
    expect([await second.exited, second.output]).toEqual([
      1,
      expect.stringMatching(/another katrack is using GPIO 17/),
    ]);
    bench.onStep = () => {};
  });

  test('reversed wiring is a fault within two degrees, and can be configured away', async ({
    expect,
    onTestFinished,
  }) => {
    const bench = await Bench.create(onTestFinished);
    bench.board.motorReversed = true;
    const first = await bench.run();
    expect((await first.operator.inState('fault')).fault.code).toBe('REVERSED_WIRING');
    await first.station.end();
    expect(bench.mount.travelDeg).toBeLessThan(2.5);

    bench.board.encoderReversed = true;
    Object.assign(bench.hardware.board, { reverseMotor: true, reverseEncoder: true });
    const { operator } = await bench.run();
    // The fault outlives the restart.
    await eventually(() => operator.seen.availability.at(-1) === 'online');
    await operator.command('reset');
    await operator.inState('idle');
    await transmitAt(bench, operator, 5);
    expect(errorDeg(bench, 5)).toBeLessThan(0.1);
  });

  test('other firmware is named and never driven', async ({ expect, onTestFinished }) => {
    const flash = flashOf(FIRMWARE_HEX);
    flash.set(Buffer.from('another'), Buffer.from(flash).indexOf('katrack'));
    const bench = await Bench.create(onTestFinished, { flash });
    const { fault } = await (await bench.run()).operator.inState('fault');
    expect(fault).toMatchObject({ code: 'WRONG_FIRMWARE', message: expect.stringContaining('"another 1.0"') });
    expect(bench.board.steps).toBe(0);
  });
});

test('after a kill, katrack safe drops the lines that were left high', async ({ expect, onTestFinished }) => {
  const bench = await Bench.create(onTestFinished, { startFromHomeDeg: 1 });
  const { station, operator } = await bench.run();
  await operator.inState('idle');
  await transmitAt(bench, operator, 1);
  expect([await bench.start('safe').exited, bench.requestLine]).toEqual([1, true]);
  await station.end('SIGKILL');
  const high = () => [17, 22, 23, 24, 25].filter((line) => bench.gpio.get(line));
  expect([high(), await bench.start('safe').exited, high()]).toEqual([[17, 23], 0, []]);
});

test('the polarisation line follows the spot, and is released at exit', async ({ expect, onTestFinished }) => {
  const bench = await Bench.create(onTestFinished, { startFromHomeDeg: 1 });
  bench.hardware.polarisation = { line: 5 };
  const spots = { satellite: 'geo:9E', hexagon: { latitudeDeg: 43.56, longitudeDeg: 1.48 } };
  const { station, operator } = await bench.run({ spots });
  expect((await operator.inState('idle')).spot).toMatchObject({ name: '10', polarisation: 'left' });
  expect([bench.gpio.get(5), await station.end(), bench.gpio.get(5)]).toEqual([true, 0, false]);
});
