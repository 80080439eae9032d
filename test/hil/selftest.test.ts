import { describe, test } from 'vitest';
import { Bench } from './bench/bench.js';

/** Runs the self-test as a person at the bench would: watching the mount, answering, and working the stop button. */
async function attend(bench, config) {
  const startDeg = bench.mount.azimuthDeg;
  const { child, exited } = bench.start('selftest', config, '--json');
  const answer = (yes) => child.stdin.write(yes ? 'y\n' : 'n\n');
  child.stderr.on('data', (data) => {
    const text = String(data);
    if (/clear of it|power gone off/.test(text)) answer(true);
    if (/turn at all/.test(text)) answer(bench.mount.travelDeg > 0);
    if (/turn clockwise\?/.test(text)) answer(bench.mount.azimuthDeg > startDeg);
    if (/^Press the emergency/m.test(text)) bench.mount.powered = false;
    if (/^Release the emergency/m.test(text)) bench.mount.powered = true;
  });
  let json = '';
  child.stdout.on('data', (data) => (json += data));
  const status = await exited;
  return { status, steps: Object.fromEntries(JSON.parse(json).steps.map((result) => [result.step, result])) };
}

describe.concurrent('katrack selftest on the emulated bench', () => {
  test('passes a sound station, and never raises a transmit line', async ({ expect, onTestFinished }) => {
    const bench = await Bench.create(onTestFinished);
    const { status, steps } = await attend(bench);
    expect(Object.values(steps).map(({ verdict }) => verdict)).toEqual(Array(9).fill('pass'));
    expect([status, bench.everTransmitted, bench.rfSwitch.moves]).toEqual([0, false, 3]);
    expect(bench.mount.azimuthDeg).toBeCloseTo(0, 0);
  });

  test.for([
    ['no cable', (bench) => bench.cable.unplug(), 'link', /no such device.*cable/],
    ['a reversed motor', ({ board }) => (board.motorReversed = true), 'direction', /Flip hardware.board.reverseMotor$/],
    [
      'a reversed encoder',
      ({ board }) => (board.encoderReversed = true),
      'direction',
      /Flip hardware.board.reverseEncoder$/,
    ],
    ['a jam', ({ mount }) => (mount.jammed = true), 'direction', /motor did not turn/],
    ['a dead encoder', ({ mount }) => (mount.encoderDead = true), 'direction', /encoder did not count.*A and B/],
    [
      'the wrong microstepping',
      ({ mount }) => (mount.missedShare = 0.5),
      'steps per count',
      /stepsPerTurn should be about 6[34]\d00/,
    ],
  ])('finds %s', async ([, breakIt, step, advice], { expect, onTestFinished }) => {
    const bench = await Bench.create(onTestFinished);
    await breakIt(bench);
    const { status, steps } = await attend(bench);
    expect([status, steps[step].verdict, steps.home.verdict]).toEqual([1, 'fail', 'skipped']);
    expect(`${steps[step].detail}. ${steps[step].mend}`).toMatch(advice);
  });

  test('finds a dead home switch and two select lines swapped', async ({ expect, onTestFinished }) => {
    const bench = await Bench.create(onTestFinished, { axis: { maxSpeedDegS: 90, maxAccelerationDegS2: 360 } });
    bench.mount.homeSwitchDead = true;
    bench.hardware.switch.lines = [22, 24, 23, 25];
    const { steps } = await attend(bench);
    const failed = Object.values(steps).filter(({ verdict }) => verdict === 'fail');
    expect(failed.map(({ detail }) => detail)).toEqual([
      'The home switch was not found',
      'It is on way 3',
      'It is on way 2',
    ]);
  });
});
