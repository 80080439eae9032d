import { describe, expect, onTestFinished, test } from 'vitest';
import { VirtualClock } from '../../src/control/virtual-clock.js';
import { findChip } from '../../src/hardware/gpio/chip.js';
import { GpioSwitch } from '../../src/hardware/switches/gpio-switch.js';
import { tableProblem, truthTable, WIRINGS } from '../../src/hardware/switches/truth-table.js';
import { scratchFolder } from '../helpers/files.js';
import { FakeSysfs } from '../hil/bench/fake-sysfs.js';

const rows = (wiring, ways) => truthTable(wiring, ways).map((row) => row.join(''));

test('the tables are those in the docs', () => {
  expect(rows('binary', 4)).toEqual(['00', '10', '01', '11']);
  expect(rows('one-hot', 3)).toEqual(['100', '010', '001']);
  expect(rows('tree', 4)).toEqual(['000', '010', '100', '101']);
  expect(rows('tree', 3)).toEqual(['00', '01', '10']);
});

test('every wiring tells 2 to 6 ways apart', () => {
  for (const wiring of WIRINGS) {
    for (let ways = 2; ways <= 6; ways++) {
      const table = truthTable(wiring, ways);
      expect(tableProblem(table, ways, table[0].length), `${wiring} ${ways}`).toBeUndefined();
    }
  }
});

describe('a switch on select lines', () => {
  function wire(spec) {
    const [clock, asserted, history] = [new VirtualClock(0), new Set(), []];
    const lines = {
      output: (line) => ({
        set: (on) => (on ? asserted.add(line) : asserted.delete(line), history.push([...asserted])),
      }),
      input: (line) => ({ get: () => asserted.has(line) }),
    };
    return {
      clock,
      asserted,
      history,
      rfSwitch: new GpioSwitch(lines, { lines: [1, 2, 3], wiring: 'one-hot', ...spec }, 3, clock),
    };
  }

  test('breaks before it makes', () => {
    const { rfSwitch, history } = wire();
    for (const way of [3, 1, 2]) rfSwitch.select(way);
    expect([Math.max(...history.map((lines) => lines.length)), history.at(-1), rfSwitch.connected()]).toEqual([
      1,
      [2],
      2,
    ]);
  });

  test('pulses a latching coil, and confirms only afterwards', () => {
    const { rfSwitch, asserted, clock } = wire({ pulseMs: 40 });
    rfSwitch.select(2);
    clock.advance(39);
    expect([[...asserted], rfSwitch.connected()]).toEqual([[2], undefined]);
    clock.advance(1);
    expect([[...asserted], rfSwitch.connected()]).toEqual([[], 2]);
  });

  test('believes its indicators, and none if two are on', () => {
    const { rfSwitch, asserted } = wire({ indicators: { lines: [7, 8, 9], wiring: 'one-hot' } });
    rfSwitch.select(1);
    expect([[], [9], [7]].map((more) => (more.forEach((line) => asserted.add(line)), rfSwitch.connected()))).toEqual([
      undefined,
      3,
      undefined,
    ]);
  });
});

test.each([
  [0, 'pinctrl-bcm2835'],
  [512, 'pinctrl-bcm2711'],
  [571, 'pinctrl-rp1'],
])('field case 18: base %i is found by the label %s', (base, label) => {
  const { folder } = new FakeSysfs(onTestFinished, scratchFolder(onTestFinished).folder, { base, label });
  expect(findChip(undefined, folder).base).toBe(base);
  expect(() => findChip('other', folder)).toThrow(new RegExp(`set hardware.gpioChip to one that is there: .*${label}`));
});
