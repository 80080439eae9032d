// `katrack` on Hamlib's real rotctld, in real time: on its dummy, and through its GS-232B back end to a modelled rotator.
import { execFile } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { describe, test } from 'vitest';
import { createTarget } from '../../src/ephemeris/targets.js';
import { onPlatform } from '../../src/geometry/attitude.js';
import { mean } from '../../src/support/numbers.js';
import { scratchFolder, stationYaml } from '../helpers/files.js';
import { startMosquitto } from '../helpers/mosquitto.js';
import { connectOperator } from '../helpers/operator.js';
import { CLI, eventually, startKatrack } from '../helpers/processes.js';
import { startGs232, startRotctld } from '../helpers/rotator.js';
import { observer, orbit } from '../helpers/sky.js';
import { lossDb } from '../helpers/truth.js';
import { ommOf } from '../helpers/write-elements.js';

const run = promisify(execFile);
const katrack = (...args) => run(process.execPath, [CLI, ...args]).catch((error) => error);
const dummyAt = async (port) =>
  (await run('rotctl', ['-m', '2', '-r', `127.0.0.1:${port}`, 'p'])).stdout.split('\n').map(Number);

function fileFor(scratch, rotator, more = '') {
  const hardware = `hardware: { rotator: ${JSON.stringify(rotator)}, switch: { type: simulator } }`;
  return scratch.write(
    's.yaml',
    stationYaml(`clock: { trust: always }\n${more}`).replace('hardware: simulator', hardware),
  );
}

async function stationOn(onEnd, rotator, more = '', scratch = scratchFolder(onEnd)) {
  const { url } = await startMosquitto(onEnd);
  const file = fileFor(scratch, rotator, `mqtt: { url: "${url}" }\nrecovery: { attempts: 3 }\n${more}`);
  const station = startKatrack(onEnd, 'run', '--config', file);
  const operator = await connectOperator(onEnd, url);
  await operator.inState('idle');
  return { station, operator };
}

/** The pass rises through 45° at 131° and sets at 48°. Turned by the zero, it crosses the rotator's own north. */
async function trackPass(onEnd, port, azimuthNow) {
  const zeroDeg = 90;
  const scratch = scratchFolder(onEnd);
  const elements = { ...orbit({ missKm: 300, peakMs: Date.now() + 75_000 }), id: '90001' };
  const source = scratch.write('pass.json', JSON.stringify([ommOf(elements)]));
  const more = `axis: { homeAzimuthDeg: ${zeroDeg} }\ntracking: { maskDeg: 45 }\nephemerides: { sources: [${source}] }`;
  const { operator } = await stationOn(onEnd, { port }, more, scratch);
  await operator.command('track', { target: '90001' });
  await operator.command('transmit', { enabled: true });
  const { pass } = await operator.inState('tracking');
  const target = createTarget(elements);
  const samples = [];
  while (Date.now() < Date.parse(pass.los) - 1000) {
    const azimuthDeg = await azimuthNow();
    const look = onPlatform(observer.look(target, Date.now()), { headingDeg: zeroDeg, pitchDeg: 0, rollDeg: 0 });
    samples.push({ azimuthDeg, lossDb: lossDb(look, azimuthDeg) });
    await sleep(300);
  }
  return { samples, seen: operator.seen };
}

function expectTracked(expect, { samples, seen }) {
  expect(samples.length).toBeGreaterThan(100);
  expect(mean(samples.map((sample) => sample.lossDb))).toBeLessThan(0.1);
  expect(seen.event.filter(({ severity }) => severity === 'error')).toEqual([]);
  expect(new Set(seen.telemetry.map(({ beam }) => beam))).toContain(3);
  expect(seen.telemetry.filter(({ tx }) => tx)).toEqual([]);
  expect(seen.telemetry.at(-1).txOffReason).toBe('receive-only');
}

describe.concurrent("on Hamlib's rotctld", { timeout: 300_000 }, () => {
  test('the dummy follows a whole pass through its zero, with no unwinding', async ({ expect, onTestFinished }) => {
    const { port } = await startRotctld(onTestFinished);
    const tracked = await trackPass(onTestFinished, port, async () => (await dummyAt(port))[0]);
    expectTracked(expect, tracked);
    expect([tracked.samples[0].azimuthDeg > 20, tracked.samples.at(-1).azimuthDeg < -20]).toEqual([true, true]);
    expect((await dummyAt(port))[1]).toBe(0);
  });

  test('a GS-232B follows it in its overlap, and is never sent below 0', async ({ expect, onTestFinished }) => {
    const { port, rotator, commands } = await startGs232(onTestFinished, {}, 340);
    const tracked = await trackPass(onTestFinished, port, () => rotator.azimuthDeg);
    expectTracked(expect, tracked);
    expect([tracked.samples[0].azimuthDeg > 380, tracked.samples.at(-1).azimuthDeg < 340]).toEqual([true, true]);
    expect(commands.filter(({ azimuthDeg, elevationDeg }) => azimuthDeg < 300 || elevationDeg !== 0)).toEqual([]);
    expect(rotator.starts).toBeLessThan(60);
  });

  test('a controller that is switched off, and a rotctld that dies, are recovered from', async ({
    expect,
    onTestFinished,
  }) => {
    const device = await startGs232(onTestFinished);
    const { operator } = await stationOn(onTestFinished, { port: device.port });
    const faulted = () => operator.next('state', ({ fault }) => fault);
    const pointing = () => operator.next('state', ({ state }) => state === 'pointing');
    await Promise.all([pointing(), operator.command('point', { azimuthDeg: 100, elevationDeg: 30 })]);
    device.isOff = true;
    expect((await faulted()).fault.code).toBe('ROTATOR_LOST');
    device.isOff = false;
    await pointing();
    const [{ fault }] = await Promise.all([faulted(), device.daemon.end()]);
    expect(fault.message).toContain(`cannot reach 127.0.0.1:${device.port}`);
    await Promise.all([pointing(), startRotctld(onTestFinished, ['-m', '1', '-C', 'max_az=360'], device.port)]);
    expect((await dummyAt(device.port))[0]).toBeCloseTo(100, -0.5);
  });

  test('the station file narrows the limits, and a shutdown stops it in mid-slew', async ({
    expect,
    onTestFinished,
  }) => {
    const { port } = await startRotctld(onTestFinished);
    const { station, operator } = await stationOn(onTestFinished, { port, minAzimuthDeg: 0, maxAzimuthDeg: 360 });
    await operator.command('point', { azimuthDeg: 340, elevationDeg: 30 });
    await eventually(async () => (await dummyAt(port))[0] > 12);
    expect(await station.end()).toBe(0);
    const [stoppedDeg] = await dummyAt(port);
    await sleep(1000);
    expect((await dummyAt(port))[0]).toBe(stoppedDeg);
  });

  test('doctor names what does not fit, and selftest a wrong speed', async ({ expect, onTestFinished }) => {
    const scratch = scratchFolder(onTestFinished);
    const { port, daemon } = await startGs232(onTestFinished, { speedDegS: 3 });
    const findingFor = async (keys) => {
      const { stdout } = await katrack('doctor', '--json', '--config', fileFor(scratch, { port, ...keys }));
      return JSON.parse(stdout).findings.find(({ check }) => check === 'rotator');
    };
    expect(await findingFor({})).toMatchObject({ severity: 'ok', message: expect.stringContaining('from 0° to 450°') });
    expect((await findingFor({ maxAzimuthDeg: 500 })).severity).toBe('warning');
    expect((await findingFor({ elevationDeg: -5 })).mend).toContain('elevationDeg from 0 to 180');
    expect((await findingFor({ minAzimuthDeg: 500 })).message).toContain('allows none of that');
    const { stderr } = await katrack('selftest', '--unattended', '--config', fileFor(scratch, { port }));
    expect(stderr).toMatch(/Set hardware.rotator.speedDegS to (2\.[7-9]|3\.[0-3])/);
    await daemon.end();
    expect(await findingFor({})).toMatchObject({ severity: 'error', mend: expect.stringContaining('Start rotctld') });
  });
});
