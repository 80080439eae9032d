// A running station on real Mosquitto, while the broker restarts, refuses it, hangs or is not there.
import { describe, test } from 'vitest';
import { turnDeg } from '../../src/geometry/angles.js';
import { scratchFolder, stationYaml } from '../helpers/files.js';
import { startMosquitto } from '../helpers/mosquitto.js';
import { connectOperator } from '../helpers/operator.js';
import { eventually, freePort, startKatrack } from '../helpers/processes.js';
import { orbit } from '../helpers/sky.js';
import { ommOf } from '../helpers/write-elements.js';

function runStation(onEnd, url) {
  const settings = stationYaml(`mqtt: { url: "${url}" }\naxis: { homeAzimuthDeg: 170 }`);
  return startKatrack(onEnd, 'run', '--config', scratchFolder(onEnd).write('station.yaml', settings));
}

describe.concurrent('katrack run on real Mosquitto', () => {
  test('tracks a pass across a panel change, through a restart of the broker', async ({ expect, onTestFinished }) => {
    const { url, port, broker } = await startMosquitto(onTestFinished);
    const station = runStation(onTestFinished, url);
    const operator = await connectOperator(onTestFinished, url);
    await operator.inState('idle');
    // The pass is timed from now, however long the start took. It crosses from beam 3 to beam 4 in about 40 s.
    const content = ommOf({ ...orbit({ peakMs: Date.now() + 72_000, missKm: 100 }), id: '90001' });
    expect(await operator.command('ephemeris', { name: 'pass', content })).toMatchObject({ ok: true });
    expect(await operator.command('track', { target: '90001' })).toMatchObject({ ok: true });
    await operator.command('transmit', { enabled: true });
    await operator.next('telemetry', ({ tx }) => tx);

    await broker.end('SIGKILL');
    await eventually(() => station.output.includes('ECONNREFUSED'));
    await startMosquitto(onTestFinished, { port });
    await operator.next('telemetry', ({ tx, beam }) => tx && beam === 4);

    const tracked = operator.seen.telemetry.filter(({ tx }) => tx);
    expect(new Set(tracked.map(({ beam }) => beam))).toContain(3);
    for (const { azimuthDeg, targetAzimuthDeg, gainDb } of tracked) {
      expect(Math.abs(turnDeg(azimuthDeg, targetAzimuthDeg))).toBeLessThan(0.2);
      expect(gainDb).toBeGreaterThanOrEqual(-3.1);
    }
    expect(station.logs().findLast(({ state }) => state).state).toBe('tracking');

    expect(await station.end()).toBe(0);
    await eventually(() => operator.seen.availability.at(-1) === 'offline');
    expect(operator.seen.state.at(-1)).toMatchObject({ state: 'off', transmitRequested: false });
  });

  test('ignores retained commands, old and new, and leaves its will when killed', async ({
    expect,
    onTestFinished,
  }) => {
    const { url } = await startMosquitto(onTestFinished);
    const operator = await connectOperator(onTestFinished, url);
    const retain = (id) =>
      operator.publish(JSON.stringify({ id, type: 'point', azimuthDeg: 9, elevationDeg: 9 }), { retain: true });
    await retain('old');
    const station = runStation(onTestFinished, url);
    await operator.inState('idle');
    await retain('new');
    await eventually(() => operator.seen.event.filter(({ code }) => code === 'RETAINED_COMMAND').length === 2);
    expect(await operator.next('telemetry')).toMatchObject({ state: 'idle' });
    expect(operator.seen.reply).toEqual([]);

    await station.end('SIGKILL');
    await eventually(() => operator.seen.availability.at(-1) === 'offline');
    const latecomer = await connectOperator(onTestFinished, url);
    await eventually(() => latecomer.retained.has('state') && latecomer.retained.has('availability'));
    expect(latecomer.seen).toMatchObject({ availability: ['offline'], telemetry: [] });
  });

  test('field case 17: homes with no broker, is refused by one, and gets in at last', async ({
    expect,
    onTestFinished,
  }) => {
    const port = await freePort();
    const station = runStation(onTestFinished, `mqtt://127.0.0.1:${port}`);
    await eventually(() => station.logs().some(({ state }) => state === 'idle'));
    const closed = await startMosquitto(onTestFinished, { port, settings: 'allow_anonymous false' });
    await eventually(() => /not authorized/i.test(station.output));
    await closed.broker.end();

    const { url } = await startMosquitto(onTestFinished, { port });
    const operator = await connectOperator(onTestFinished, url);
    await operator.inState('idle');
    expect(await operator.command('point', { azimuthDeg: 175, elevationDeg: 80 })).toMatchObject({ ok: true });
    const { azimuthDeg, beam } = await operator.next('telemetry', ({ state }) => state === 'pointing');
    expect(azimuthDeg).toBeCloseTo(175, 1);
    expect(beam).toBe(4);
  });

  test('shuts down though the broker has hung', async ({ expect, onTestFinished }) => {
    const { url, broker } = await startMosquitto(onTestFinished);
    const station = runStation(onTestFinished, url);
    const operator = await connectOperator(onTestFinished, url);
    await operator.next('telemetry');
    broker.child.kill('SIGSTOP');
    expect(await station.end()).toBe(0);
  });
});
