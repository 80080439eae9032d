// A running station driven by Hamlib's own rotctl, and by a client that talks as Gpredict does.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { scratchFolder, stationYaml } from '../helpers/files.js';
import { startMosquitto } from '../helpers/mosquitto.js';
import { connectOperator } from '../helpers/operator.js';
import { eventually, startKatrack } from '../helpers/processes.js';
import { connectRotctl } from '../helpers/rotctl-client.js';

test("field case 5: Debian's rotctl drives every command, and so does a client that reads once a command", async () => {
  const axis = 'axis: { maxSpeedDegS: 60, maxAccelerationDegS2: 120, parkAzimuthDeg: 200 }';
  const { url } = await startMosquitto(onTestFinished);
  const settings = stationYaml(`rotctld: { port: 0 }\nmqtt: { url: "${url}", telemetryHz: 10 }\n${axis}`);
  const operator = await connectOperator(onTestFinished, url);
  const station = startKatrack(
    onTestFinished,
    'run',
    '--config',
    scratchFolder(onTestFinished).write('s.yaml', settings),
  );
  const { rotctldPort } = await eventually(() => station.logs().find((line) => line.rotctldPort));
  const rotctl = async (...args) => {
    const { stdout } = await promisify(execFile)('rotctl', [
      '-m',
      '2',
      '-r',
      `127.0.0.1:${rotctldPort}`,
      ...args.map(String),
    ]);
    return stdout;
  };
  const position = async () => {
    const answer = await rotctl('p');
    const [azimuthDeg, elevationDeg] = answer.split('\n').map(Number);
    return { azimuthDeg, elevationDeg };
  };
  const atRestIn = (wanted) =>
    operator.next('telemetry', ({ state, velocityDegS }) => state === wanted && velocityDegS === 0);
  // A jog starts from where the mount is, so each move must have ended before the next.
  const settlesAt = async (azimuthDeg, elevationDeg, state = 'pointing') => {
    await eventually(async () => {
      await atRestIn(state);
      const now = await position();
      return Math.abs(now.azimuthDeg - azimuthDeg) < 0.3 && Math.abs(now.elevationDeg - elevationDeg) < 0.15;
    });
  };

  expect(await rotctl('P', 270, 45.5)).toBe('');
  await settlesAt(270, 45.5);
  await rotctl('M', 8, 50);
  await settlesAt(180, 45.5);
  await rotctl('M', 2, 50);
  await settlesAt(180, 78.75);
  await rotctl('K');
  await settlesAt(200, 78.75, 'idle');

  // Left alone, the jog would end in `pointing`. Only the stop leaves the mount idle away from its park.
  const hasMoved = operator.next('telemetry', ({ azimuthDeg }) => azimuthDeg > 205);
  await rotctl('M', 'CW', 50);
  await hasMoved;
  await rotctl('S');
  const stopped = await atRestIn('idle');
  expect(stopped.azimuthDeg).toBeGreaterThan(205);

  expect(await rotctl('R', 1)).toBe('');
  expect(await rotctl('_')).toMatch(/^katrack roof/);
  await expect(rotctl('P', 500, 45)).rejects.toMatchObject({ code: 2 });

  const gpredict = await connectRotctl(onTestFinished, rotctldPort);
  for (let step = 0; step < 30; step++) {
    expect(await gpredict.ask(`P ${200 + step},50 30,00\n`)).toBe('RPRT 0\n');
    expect(await gpredict.ask('p\n')).toMatch(/^\d+\.\d\d\n\d+\.\d\d\n$/);
  }
  await settlesAt(229.5, 30);
  expect(gpredict.heard.split('\n')).toHaveLength(30 * 3 + 1);
  expect(await station.end()).toBe(0);
});
