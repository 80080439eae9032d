// `katrack run` on the emulated bench, with a switch that takes text commands over TCP or a serial port.
import { describe, test } from 'vitest';
import { TextDevice } from '../helpers/text-device.js';
import { Bench } from './bench/bench.js';

/** Resolves with the keys that tell the station where the device is. */
async function connect(bench, device, link) {
  if (link === 'TCP') return { host: '127.0.0.1', port: await device.listen(bench.onEnd), login: ['pw'] };
  const path = bench.scratch.path('ttyUSB1');
  const receive = device.attach((bytes) => cable.write(bytes));
  const cable = await bench.plugInDevice(path, receive);
  return { device: path };
}

describe.concurrent('katrack run with a text switch', () => {
  test.for(['TCP', 'serial'])(
    'over %s changes beam muted, and faults when the switch goes',
    async (link, { expect, onTestFinished }) => {
      const bench = await Bench.create(onTestFinished, { startFromHomeDeg: 1 });
      const device = new TextDevice();
      const address = await connect(bench, device, link);
      bench.hardware.switch = { type: 'text', ...address, select: 'SET {way}', selectReply: 1, query: 'GET?' };
      const requestLineAtEachMove = [];
      device.onLine = (line) => {
        if (line.startsWith('SET')) requestLineAtEachMove.push(bench.requestLine);
      };

      const { operator } = await bench.run();
      await operator.inState('idle');
      await operator.command('transmit', { enabled: true });
      for (const beam of [3, 2]) {
        await operator.command('point', { azimuthDeg: 0, elevationDeg: (beam - 0.5) * 22.5 });
        await bench.until(() => bench.transmitting && device.way === beam);
      }
      expect(requestLineAtEachMove).toEqual([false, false, false]);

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
