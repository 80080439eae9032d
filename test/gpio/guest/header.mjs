// Runs in the guest, once for each driver that GPIO_DRIVER names: the built adapters on a real kernel.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { openChip } from '../../../dist/src/hardware/gpio/chip.js';
import { GpioEmergencyStop } from '../../../dist/src/hardware/gpio/emergency-stop.js';
import {
  addBoard,
  addChip,
  assertMutedFirst,
  assertNoneAsserted,
  cleanUp,
  eventually,
  HANG_MS,
  INDICATORS,
  linesDriven,
  open,
  OUTPUTS,
  physical,
  POLARITIES,
  RESET,
  SELECT,
  specOf,
  startOwner,
  STOP,
  test,
  TRANSMIT,
  transmittingOwner,
  undo,
} from './bench.mjs';
import { heldNumbers } from './sim.mjs';

const PULSE_MS = 30;
const GAP_MS = 10;
const POLL_MS = 200;
const HEARTBEAT = 40;

test('field case 18: one configuration works on chips with different labels and bases, beside a decoy', async () => {
  const bases = new Set();
  for (const [label, decoyLineCount] of [
    ['pinctrl-bcm2835', 32],
    ['pinctrl-bcm2711', 40],
    ['pinctrl-rp1', 59],
  ]) {
    addChip('decoy', decoyLineCount);
    const chip = addChip(label, 54);
    bases.add(chip.base);
    const header = await open(specOf());
    header.switch.select(3);
    header.transmit.set(true);
    assert.equal(chip.levels(OUTPUTS), '10010');
    assert.deepEqual(new Set(heldNumbers()), new Set([...OUTPUTS, STOP].map((line) => chip.base + line)));
    await cleanUp();
  }
  assert.equal(bases.size, 3);
  assert.ok(!bases.has(0));
});

test("a chip that is named is used in place of the Pi's own", async () => {
  const pi = addChip();
  const expander = addChip('expander', 32);
  const header = await open({ ...specOf(), gpioChip: 'expander' });
  header.transmit.set(true);
  assert.deepEqual([pi.level(TRANSMIT), expander.level(TRANSMIT)], [0, 1]);
});

test('without the chip, the error lists those that are there', async () => {
  addChip('decoy', 32);
  await assert.rejects(open(specOf()), { name: 'InputError', message: /no GPIO chip pinctrl-.*there: decoy$/ });
  assert.deepEqual(heldNumbers(), []);
});

test("a line past the chip's end is refused, and does not reach the next chip", async () => {
  const chip = addChip('pinctrl-bcm2711', 58);
  assert.equal(addChip('decoy', 32).base, chip.base + 58);
  await assert.rejects(open(specOf(false, { lines: [5, 6, 13, 58] })), {
    name: 'InputError',
    message: 'pinctrl-bcm2711 has no GPIO 58; its lines are 0 to 57',
  });
  assert.deepEqual(heldNumbers(), []);

  const header = await open(specOf(false, { lines: [5, 6, 13, 57] }));
  header.switch.select(4);
  assert.equal(chip.level(57), 1);
});

test('the heartbeat starts low, changes at each beat, and never rises once the header is closing', async () => {
  const chip = addChip();
  chip.pull(HEARTBEAT, 1);
  const header = await open({ ...specOf(), heartbeat: { line: HEARTBEAT } });
  const afterBeat = () => {
    header.beat();
    return chip.level(HEARTBEAT);
  };
  assert.deepEqual([chip.level(HEARTBEAT), afterBeat(), afterBeat(), afterBeat()], [0, 1, 0, 1]);
  const closed = header.close();
  assert.deepEqual([afterBeat(), afterBeat()], [0, 0]);
  await closed;
});

// Written out, so that the code under test does not supply its own answers.
const EXPLICIT_ROWS = ['101', '011', '110'];
const WIRINGS = [
  ['binary', 'binary', ['000', '100', '010', '110', '001']],
  ['one-hot', 'one-hot', ['1000', '0100', '0010', '0001']],
  ['tree', 'tree', ['000', '010', '100', '101']],
  ['explicit', EXPLICIT_ROWS.map((row) => [...row].map(Number)), EXPLICIT_ROWS],
];

for (const { polarity, activeLow, on, off } of POLARITIES) {
  const released = physical('00000', activeLow);

  for (const [name, wiring, rows] of WIRINGS) {
    test(`${polarity}: ${name} wiring reaches every way from every other, and breaks before it makes`, async () => {
      const chip = addBoard(activeLow);
      const lines = SELECT.slice(0, rows[0].length);
      const header = await open(specOf(activeLow, { lines, wiring }, rows.length));
      for (const from of rows.keys()) {
        for (const [to, row] of rows.entries()) {
          header.switch.select(from + 1);
          const writes = await chip.writesDuring(() => header.switch.select(to + 1));
          assert.equal(chip.levels(lines), physical(row, activeLow));
          assert.equal(header.switch.connected(), to + 1);
          assert.equal(writes.length, lines.length);
          assert.match(writes.map(({ level }) => level).join(''), new RegExp(`^${off}*${on}*$`));
        }
      }
    });
  }

  test(`${polarity}: a latching coil is pulsed alone and then released`, async () => {
    const chip = addBoard(activeLow);
    const header = await open(specOf(activeLow, { pulseMs: PULSE_MS }));
    for (const [index, coil] of SELECT.entries()) {
      const writes = await chip.writesDuring(async () => {
        header.switch.select(index + 1);
        assert.equal(chip.level(coil), on);
        assert.equal(header.switch.connected(), undefined);
        await eventually(() => header.switch.connected() === index + 1);
      });
      assert.deepEqual(linesDriven(writes, on), [coil]);
      assert.equal(chip.levels(OUTPUTS), released);
      const [make, end] = writes.filter(({ line }) => line === coil).slice(-2);
      assert.ok(end.monoMs - make.monoMs >= PULSE_MS - 1, 'the pulse was cut short');
    }
  });

  test(`${polarity}: a reset pulse and a gap come before the coil's pulse`, async () => {
    const chip = addBoard(activeLow);
    const header = await open(specOf(activeLow, { pulseMs: PULSE_MS, resetLine: RESET }));
    const writes = await chip.writesDuring(async () => {
      header.switch.select(2);
      await eventually(() => header.switch.connected() === 2);
    });
    assert.deepEqual(linesDriven(writes, on), [RESET, SELECT[1]]);
    const [resetFromMs, resetToMs, coilFromMs, coilToMs] = [RESET, SELECT[1]].flatMap((line) => {
      const own = writes.filter((write) => write.line === line);
      const make = own.findIndex(({ level }) => level === on);
      return [own[make].monoMs, own[make + 1].monoMs];
    });
    assert.ok(resetToMs - resetFromMs >= PULSE_MS - 1, 'the reset was cut short');
    assert.ok(coilFromMs - resetToMs >= GAP_MS - 1, 'the gap was cut short');
    assert.ok(coilToMs - coilFromMs >= PULSE_MS - 1, 'the pulse was cut short');
    assert.equal(chip.levels([RESET, ...SELECT]), released);
  });

  test(`${polarity}: the indicators, not the last command, say which way is connected`, async () => {
    const chip = addBoard(activeLow);
    const header = await open(specOf(activeLow, { indicators: { lines: INDICATORS, wiring: 'one-hot', activeLow } }));
    header.switch.select(2);
    for (const [row, way] of [['0000'], ['0100', 2], ['0001', 4], ['0101'], ['1000', 1]]) {
      INDICATORS.forEach((line, index) => chip.pull(line, row[index] === '1' ? on : off));
      assert.equal(header.switch.connected(), way, row);
    }
  });

  test(`${polarity}: the transmit line follows its port, and no other line moves`, async () => {
    const chip = addBoard(activeLow);
    const header = await open(specOf(activeLow));
    for (const enabled of [true, false, true]) {
      header.transmit.set(enabled);
      assert.equal(chip.levels(OUTPUTS), physical(enabled ? '10000' : '00000', activeLow));
    }
  });

  test(`${polarity}: polling alone sees the emergency stop`, async () => {
    const chip = addBoard(activeLow);
    const lines = await openChip(specOf(), [STOP]);
    undo.push(() => lines.close());
    const emergencyStop = new GpioEmergencyStop({ ...lines.input(STOP, activeLow), watch: () => false });
    assert.equal(emergencyStop.isPressed(), false);
    chip.pull(STOP, on);
    assert.deepEqual([emergencyStop.isPressed(), emergencyStop.isPressed()], [true, true]);
    chip.pull(STOP, off);
    assert.equal(emergencyStop.isPressed(), false);
  });

  test(`${polarity}: an emergency stop that was pressed before opening is seen`, async () => {
    addBoard(activeLow).pull(STOP, on);
    const { emergencyStop } = await open(specOf(activeLow));
    assert.equal(emergencyStop.isPressed(), true);
  });

  test(`${polarity}: the edge watch catches a press that falls between two polls`, async () => {
    const chip = addBoard(activeLow);
    const { emergencyStop } = await open(specOf(activeLow));
    assert.equal(emergencyStop.watched, true);
    for (let press = 0; press < 3; press++) {
      await sleep(POLL_MS);
      assert.equal(emergencyStop.isPressed(), false);
      chip.pull(STOP, on);
      chip.pull(STOP, off);
      await sleep(POLL_MS);
      await eventually(() => emergencyStop.isPressed(), POLL_MS);
    }
  });

  for (const [history, attributes] of [
    ['that were never exported', undefined],
    ['left as outputs with active_low=1', { active_low: 1, direction: off ? 'high' : 'low' }],
    ['left asserted with active_low=1', { active_low: 1, direction: on ? 'high' : 'low' }],
    ['left as watched inputs with active_low=1', { active_low: 1, direction: 'in', edge: 'both' }],
  ]) {
    test(`${polarity}: opening never asserts lines ${history}`, async () => {
      const chip = addBoard(activeLow);
      if (attributes) {
        for (const line of OUTPUTS) chip.leaveExported(line, attributes);
        chip.leaveExported(STOP, { active_low: 1 });
      }
      let header;
      const writes = await chip.writesDuring(async () => {
        header = await open(specOf(activeLow));
      });
      assertNoneAsserted(writes, activeLow);
      assert.deepEqual(linesDriven(writes, off), OUTPUTS);
      assert.equal(chip.levels(OUTPUTS), released);

      assert.equal(header.emergencyStop.isPressed(), false);
      header.switch.select(1);
      header.transmit.set(true);
      assert.equal(chip.levels(OUTPUTS), physical('11000', activeLow));
    });
  }

  test(`${polarity}: close mutes, waits and releases, and the process then exits by itself`, async () => {
    const chip = addBoard(activeLow);
    const owner = await transmittingOwner(specOf(activeLow), 2);
    assert.equal(chip.levels(OUTPUTS), physical('10100', activeLow));
    const writes = await chip.writesDuring(async () => assert.equal(await owner.end('close'), 0, owner.errors));
    assertMutedFirst(writes, off);
    assertNoneAsserted(writes, activeLow);
    // A line that was left floating would follow its pull.
    for (const line of OUTPUTS) chip.pull(line, on);
    assert.equal(chip.levels(OUTPUTS), released);
  });

  test(`${polarity}: an uncaught exception mutes, and does not move the switch`, async () => {
    const chip = addBoard(activeLow);
    const owner = await transmittingOwner(specOf(activeLow), 2);
    assert.equal(chip.level(TRANSMIT), on);
    assert.equal(await owner.end('throw'), 1);
    assert.match(owner.errors, /a deliberate crash/);
    assert.equal(chip.levels(OUTPUTS), physical('00100', activeLow));
  });

  test(`${polarity}: SIGKILL leaves transmit asserted, and the next open mutes before the switch moves`, async () => {
    const chip = addBoard(activeLow);
    const owner = await transmittingOwner(specOf(activeLow), 2);
    assert.equal(await owner.kill(), 'SIGKILL');
    assert.equal(chip.levels(OUTPUTS), physical('10100', activeLow));
    const writes = await chip.writesDuring(() => open(specOf(activeLow)));
    assertMutedFirst(writes, off);
    assertNoneAsserted(writes, activeLow);
    assert.equal(chip.levels(OUTPUTS), released);
  });
}

test('closing in the middle of a pulse releases the coil', async () => {
  const chip = addBoard();
  const header = await open(specOf(false, { pulseMs: 2 * HANG_MS }));
  header.switch.select(3);
  assert.equal(chip.levels(OUTPUTS), '00010');
  await header.close();
  assert.equal(chip.levels(OUTPUTS), '00000');
});

test('a second process is refused without disturbing a line, and is let in after close', async () => {
  const chip = addBoard();
  const header = await open(specOf());
  header.switch.select(2);
  header.transmit.set(true);
  // The second shares only the line that is opened last.
  const overlapping = { ...specOf(false, { lines: INDICATORS }), transmit: { line: 4, activeLow: false } };
  for (const [spec, line] of [
    [specOf(), TRANSMIT],
    [overlapping, STOP],
  ]) {
    const writes = await chip.writesDuring(async () => {
      const second = startOwner(spec, 1);
      assert.equal(await second.ready, false);
      assert.equal(await second.exited, 1);
      assert.ok(second.errors.includes(`InputError: another katrack is using GPIO ${line};`), second.errors);
    });
    assert.deepEqual(writes, []);
    assert.equal(chip.levels(OUTPUTS), '10100');
  }

  await header.close();
  await transmittingOwner(specOf(), 1);
  assert.equal(chip.levels(OUTPUTS), '11000');
});

test('an uncaught exception in the middle of a pulse releases the coil', async () => {
  const chip = addBoard();
  const owner = await transmittingOwner(specOf(false, { pulseMs: 2 * HANG_MS }), 2);
  assert.equal(await owner.end('throw'), 1);
  assert.equal(chip.levels(OUTPUTS), '00000');
});

test('the reset line is released by close, by an uncaught exception, and by the next open after SIGKILL', async () => {
  const chip = addBoard();
  const spec = specOf(false, { pulseMs: 2 * HANG_MS, resetLine: RESET });
  for (const end of [
    (owner) => owner.end('close'),
    (owner) => owner.end('throw'),
    (owner) => owner.kill().then(() => open(spec)),
  ]) {
    const owner = await transmittingOwner(spec, 2);
    assert.equal(chip.levels([RESET, ...SELECT]), '10000');
    await end(owner);
    assert.equal(chip.levels([RESET, ...SELECT]), '00000');
  }
});

test('transmit cannot be raised once closing has begun', async () => {
  const chip = addBoard();
  const header = await open(specOf());
  const closed = header.close();
  header.transmit.set(true);
  await closed;
  assert.equal(chip.levels(OUTPUTS), '00000');
});
