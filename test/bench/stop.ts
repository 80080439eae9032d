// The time from publishing a stop to the motor port.
import { setTimeout as sleep } from 'node:timers/promises';
import pino from 'pino';
import { projectPath, scratchFolder, stationYaml } from '../helpers/files.js';
import { startMosquitto } from '../helpers/mosquitto.js';
import { connectOperator } from '../helpers/operator.js';
import { percentile, verdict, withCleanup } from './report.js';

const built = (name) => import(projectPath(`dist/src/${name}.js`));

/** The built station runs in this process, so that one clock times both the publication and the motor port. */
export const run = () =>
  withCleanup(async (onEnd) => {
    const { url } = await startMosquitto(onEnd, { settings: 'allow_anonymous true\nset_tcp_nodelay true' });
    const { prototype } = (await built('simulator/motion-board')).MotionBoard;
    const { drive } = prototype;
    let onDrive = () => {};
    prototype.drive = function (velocityDegS) {
      onDrive(velocityDegS);
      drive.call(this, velocityDegS);
    };
    onEnd(() => Object.assign(prototype, { drive }));
    const driven = (test) =>
      new Promise((resolve) => {
        onDrive = (velocityDegS) => {
          if (test(velocityDegS)) resolve(performance.now());
        };
      });

    const config = (await built('config/config')).loadConfig(
      scratchFolder(onEnd).write('s.yaml', stationYaml(`mqtt: { url: "${url}" }`)),
    );
    onEnd((await (await built('app/run')).startStation(config, pino({ level: 'silent' }))).stop);
    const operator = await connectOperator(onEnd, url);
    operator.client.stream.setNoDelay(true);
    await operator.inState('idle');

    const delaysMs = [];
    for (let round = 0; round < 200; round++) {
      const moving = driven((velocityDegS) => velocityDegS !== 0);
      await operator.command('point', { azimuthDeg: round % 2 ? 90 : 270, elevationDeg: 30 });
      await moving;
      await sleep((round * 7) % 50);
      const stopped = driven((velocityDegS) => velocityDegS === 0);
      const sentMs = performance.now();
      await operator.publish('{"type":"stop"}');
      delaysMs.push((await stopped) - sentMs);
    }
    const [medianMs, worstMs] = [0.5, 0.99].map((share) => percentile(delaysMs, share));
    verdict(
      'stop to the motor port, 99th percentile under 20 ms',
      `${worstMs.toFixed(1)} ms (median ${medianMs.toFixed(1)})`,
      worstMs < 20,
    );
  });
