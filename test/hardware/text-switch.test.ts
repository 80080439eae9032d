import { describe, test } from 'vitest';
import { systemClock } from '../../src/control/clock.js';
import { isReply } from '../../src/hardware/switches/template.js';
import { TextSwitch } from '../../src/hardware/switches/text-switch.js';
import { eventually } from '../helpers/processes.js';
import { TextDevice } from '../helpers/text-device.js';

async function connect(onEnd, spec = {}) {
  const device = new TextDevice();
  const rfSwitch = new TextSwitch(
    {
      ...{ host: '127.0.0.1', port: await device.listen(onEnd), lineEnd: '\r\n', login: ['secret'] },
      ...{ select: 'SET {way}', selectReply: '1', query: 'GET?', queryReply: '{way}', ways: ['1', '2', '3', '4'] },
      ...{ travelMs: 15, timeoutMs: 1000, ...spec },
    },
    systemClock,
  );
  onEnd(rfSwitch.close);
  await eventually(() => rfSwitch.online);
  return { device, rfSwitch };
}

test('only a prompt may stand before a reply', ({ expect }) => {
  const lines = ['1', 'sw> 1', 'ERROR 1', '11', '1 failed'];
  expect(lines.map((line) => isReply(line, '1'))).toEqual([true, true, false, false, false]);
});

describe.concurrent('a text switch over Telnet', () => {
  test.for([{}, { selectReply: undefined }, { query: undefined }])(
    'logs in, moves and confirms (%j)',
    async (spec, { expect, onTestFinished }) => {
      const { device, rfSwitch } = await connect(onTestFinished, spec);
      for (const way of [3, 1, 4]) {
        rfSwitch.select(way);
        expect(rfSwitch.connected()).toBeUndefined();
        expect([await eventually(() => rfSwitch.connected()), device.way]).toEqual([way, way]);
      }
      // The refusal of Telnet's echo option comes first.
      expect(device.heard[0]).toBe('\xff\xfe\x01secret');
    },
  );

  test("a stuck switch's acknowledgement is not taken for its position", async ({ expect, onTestFinished }) => {
    const { device, rfSwitch } = await connect(onTestFinished, { selectReply: undefined });
    Object.assign(device, { way: 2, stuck: true });
    rfSwitch.select(1);
    expect(await eventually(() => rfSwitch.connected())).toBe(2);
  });

  test('a switch moved by someone else is noticed', async ({ expect, onTestFinished }) => {
    const { device, rfSwitch } = await connect(onTestFinished);
    await eventually(() => rfSwitch.connected() === 1);
    device.way = 4;
    await eventually(() => rfSwitch.connected() !== 1);
    expect(rfSwitch.connected()).toBe(4);
  });

  test('a wrong template is reported with what the switch said', async ({ expect, onTestFinished }) => {
    const { rfSwitch } = await connect(onTestFinished, { select: 'GO {way}' });
    rfSwitch.select(3);
    expect(await eventually(() => rfSwitch.problem)).toBe('it answered "ERROR 3" to "GO 3", not "1"');
    expect(rfSwitch.connected()).toBeUndefined();
  });

  test.for(['hangs up', 'goes silent'])(
    'when it %s no way counts, and no command is kept for later',
    async (how, { expect, onTestFinished }) => {
      const { device, rfSwitch } = await connect(onTestFinished);
      await eventually(() => rfSwitch.connected() === 1);
      if (how === 'hangs up') device.hangUp();
      else device.silent = true;
      await eventually(() => !rfSwitch.online);
      expect(rfSwitch.connected()).toBeUndefined();
      rfSwitch.select(2);
      device.silent = false;
      expect(await eventually(() => rfSwitch.connected())).toBe(1);
      expect(device.heard).not.toContain('SET 2');
    },
  );
});
