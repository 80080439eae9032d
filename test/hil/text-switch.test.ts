import { describe, test } from 'vitest';
import { eventually } from '../helpers/processes.js';
import { plugIn } from '../helpers/pty.js';
import { TextDevice } from '../helpers/text-device.js';
import { Bench } from './bench/bench.js';

describe.concurrent('katrack run with a text switch', () => {
  test.for(['TCP', 'serial'])(
    'over %s changes beam muted, and faults when the switch goes',
    async (link, { expect, onTestFinished }) => {
      const bench = await Bench.create(onTestFinished, { startFromHomeDeg: 1 });
      const device = new TextDevice();
      const path = bench.scratch.path('ttyUSB1');
      const cable = await plugIn(
        onTestFinished,
        path,
        device.attach((bytes) => cable.write(bytes)),
      );
      const address =
        link === 'TCP'
          ? { host: '127.0.0.1', port: await device.listen(onTestFinished), login: ['pw'] }
          : { device: path };
      bench.hardware.switch = { type: 'text', ...address, select: 'SET {way}', selectReply: 1, query: 'GET?' };
      const linesAtMove = [];
      device.heard.push = (line) => line.startsWith('SET') && linesAtMove.push(bench.requestLine);

      const { operator } = await bench.run();
      await operator.inState('idle');
      await operator.command('transmit', { enabled: true });
      for (const beam of [3, 2]) {
        await operator.command('point', { azimuthDeg: 0, elevationDeg: (beam - 0.5) * 22.5 });
        await eventually(() => bench.transmitting && device.way === beam);
      }
      expect(linesAtMove).toEqual([false, false, false]);

      device.silent = true;
      const { fault } = await operator.inState('fault');
      expect(fault).toMatchObject({
        code: 'SWITCH_STUCK',
        message: expect.stringContaining('it answered nothing to "GET?"'),
      });
      expect(bench.requestLine).toBe(false);
    },
  );
});
