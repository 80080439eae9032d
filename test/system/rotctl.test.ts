import { execFile } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { scratchFolder, stationYaml } from '../helpers/files.js';
import { eventually, startKatrack } from '../helpers/processes.js';
import { connectRotctl } from '../helpers/rotctl-client.js';

test("field case 5: Debian's rotctl drives every command, and so does a client that reads once a command", async () => {
  const extra = 'rotctld: { port: 0 }\naxis: { maxSpeedDegS: 60, maxAccelerationDegS2: 120, parkAzimuthDeg: 200 }';
  const station = startKatrack(
    onTestFinished,
    'run',
    '--config',
    scratchFolder(onTestFinished).write('s.yaml', stationYaml(extra)),
  );
  const { rotctldPort } = await eventually(() => station.logs().find((line) => line.rotctldPort));
  const rotctl = async (...args) =>
    (await promisify(execFile)('rotctl', ['-m', '2', '-r', `127.0.0.1:${rotctldPort}`, ...args.map(String)])).stdout;
  const position = async () => (await rotctl('p')).split('\n', 2).map(Number);
  // A jog starts from where the mount is, so each move must have ended before the next.
  const reaches = async (azimuthDeg, elevationDeg, toleranceDeg = 0.15) => {
    const isThere = async () =>
      (await position()).every((deg, index) => Math.abs(deg - [azimuthDeg, elevationDeg][index]) < toleranceDeg);
    await eventually(async () => (await isThere()) && (await sleep(300), isThere()));
  };

  expect(await rotctl('P', 270, 45.5)).toBe('');
  await reaches(270, 45.5);
  await rotctl('M', 8, 50);
  await reaches(180, 45.5, 0.5);
  await rotctl('M', 2, 50);
  await reaches(180, 78.75, 0.5);
  await rotctl('K');
  await reaches(200, 78.75);
  await rotctl('M', 'CW', 50);
  await rotctl('S');
  await eventually(() => station.logs().findLast(({ state }) => state).state === 'idle');
  expect((await position())[0]).toBeLessThan(280);
  expect([await rotctl('R', 1), await rotctl('_')]).toEqual(['', expect.stringMatching(/^katrack roof/)]);
  await expect(rotctl('P', 500, 45)).rejects.toMatchObject({ code: 2 });

  const gpredict = await connectRotctl(onTestFinished, rotctldPort);
  for (let step = 0; step < 30; step++) {
    expect(await gpredict.ask(`P ${200 + step},50 30,00\n`)).toBe('RPRT 0\n');
    expect(await gpredict.ask('p\n')).toMatch(/^\d+\.\d\d\n\d+\.\d\d\n$/);
  }
  await reaches(229.5, 30);
  expect(gpredict.heard.split('\n')).toHaveLength(30 * 3 + 1);
  expect(await station.end()).toBe(0);
});
