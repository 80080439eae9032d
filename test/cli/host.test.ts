import { chmodSync, readFileSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { VirtualClock } from '../../src/control/virtual-clock.js';
import { startEmbeddedBroker } from '../../src/remote/mqtt/embedded-broker.js';
import { superviseWithSystemd } from '../../src/app/host/systemd.js';
import { fixture, scratchFolder, stationYaml } from '../helpers/files.js';
import { eventually, freePort, katrack, katrackJson, startKatrack } from '../helpers/processes.js';

test.each(['simulator', 'pi3', 'pi4', 'pi5'])(
  'init writes a valid file for %s, comments included, and never replaces one',
  (hardware) => {
    const { path, write } = scratchFolder(onTestFinished);
    const args = ['init', '--config', path('s.yaml'), '--site', '33.9S,18.4E,20', '--hardware', hardware];
    expect([katrack(...args).status, katrack(...args).stderr]).toEqual([0, expect.stringMatching(/exists already/)]);
    expect(katrackJson('check', '--config', path('s.yaml')).findings[0].message).toMatch(/-33.9°, 18.4°, 20 m/);
    write('mqtt.secret', 'x');
    const everything = readFileSync(path('s.yaml'), 'utf8').replace(/# (?=[a-z]\w+:| {2})/g, '');
    expect(katrackJson('check', '--config', write('all.yaml', everything)).ok).toBe(true);
  },
);

test('doctor gives a mend for each finding', async () => {
  const scratch = scratchFolder(onTestFinished);
  const broker = await startEmbeddedBroker(0);
  onTestFinished(broker.stop);
  const findings = async (yaml) => {
    const doctor = startKatrack(onTestFinished, 'doctor', '--json', '--config', scratch.write('s.yaml', yaml));
    const status = await doctor.exited;
    const all = JSON.parse(doctor.output.split('\n').find((line) => line.startsWith('{'))).findings;
    for (const { severity, mend } of all) expect(mend === null).toBe(severity === 'ok');
    return {
      status,
      ...Object.fromEntries(all.map(({ check, severity, message }) => [check, `${severity}: ${message}`])),
    };
  };
  const sources = `ephemerides: { sources: [${fixture('made-up.tle')}], warnAgeDays: 0.01 }`;
  expect(await findings(stationYaml(`mqtt: { url: "mqtt://127.0.0.1:${broker.port}" }\n${sources}`))).toMatchObject({
    status: 0,
    broker: expect.stringMatching(/^ok/),
    disk: expect.stringMatching(/^ok/),
    ephemerides: expect.stringMatching(/^warning: .*stale/),
  });

  const wiring = `{ gpioChip: absent, board: { port: ${scratch.path('tty')} }, transmit: { line: 17 }, emergencyStop: { line: 27 }, switch: { type: gpio, wiring: binary, lines: [5, 6] } }`;
  const broken = stationYaml(`mqtt: { url: "mqtt://127.0.0.1:${await freePort()}" }\ndataDir: s.yaml/data`).replace(
    'simulator',
    wiring,
  );
  expect(await findings(broken)).toMatchObject({
    status: 1,
    gpio: expect.stringMatching(/^error: no GPIO/),
    board: expect.stringMatching(/^error/),
    broker: expect.stringMatching(/^error: .*ECONNREFUSED/),
    disk: expect.stringMatching(/^error/),
  });
});

test.runIf(process.platform === 'linux')(
  "a second instance refuses to start, and a dead one's lock blocks nothing",
  async () => {
    const config = scratchFolder(onTestFinished).write('s.yaml', stationYaml());
    const start = async () => {
      const station = startKatrack(onTestFinished, 'run', '--config', config);
      await eventually(() => station.output.includes('State: homing'));
      return station;
    };
    const first = await start();
    expect(katrack('run', '--config', config)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/another katrack is already running/),
    });
    await first.end('SIGKILL');
    expect(await (await start()).end()).toBe(0);
  },
);

test('the watchdog is fed only while the control loop makes progress', async () => {
  const scratch = scratchFolder(onTestFinished);
  const heard = scratch.write('heard', '');
  chmodSync(scratch.write('systemd-notify', `#!/bin/sh\necho "$1" >> ${heard}\n`), 0o755);
  for (const [name, value] of [
    ['PATH', `${scratch.folder}:${process.env.PATH}`],
    ['NOTIFY_SOCKET', 'x'],
    ['WATCHDOG_USEC', '3000000'],
  ]) {
    vi.stubEnv(name, value);
  }
  onTestFinished(() => vi.unstubAllEnvs());
  const clock = new VirtualClock(0);
  let ticks = 0;
  const stop = superviseWithSystemd(clock, () => ticks);
  for (const progress of [1, 1, 0, 0, 0, 0, 1]) {
    ticks += progress;
    clock.advance(1000);
  }
  stop();
  await eventually(() => readFileSync(heard, 'utf8').split('\n').length > 4);
  await new Promise((resolve) => setTimeout(resolve, 200));
  expect(readFileSync(heard, 'utf8')).toBe(`READY=1\n${'WATCHDOG=1\n'.repeat(3)}`);
});
