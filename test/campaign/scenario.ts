import fc from 'fast-check';
import { loadCatalogue } from '../../src/index.js';
import { rulesOf } from '../../src/station/setup.js';
import { FlakyBroker } from '../helpers/flaky-broker.js';
import { Rig } from '../helpers/rig.js';
import { observer, passOver, setupWith, T0 } from '../helpers/sky.js';
import { trueGainDb } from '../helpers/truth.js';

const TARGETS = [
  passOver({ missKm: 5 }).target,
  passOver({ missKm: -120 }).target,
  passOver({ missKm: 700, altitudeKm: 900 }).target,
  loadCatalogue().target('geo:9E', T0),
  loadCatalogue().target('geo:170W', T0),
];
const MASK_DEG = 8;
const KEEP_OUT = { fromAzimuthDeg: 300, toAzimuthDeg: 301, fromElevationDeg: 6, toElevationDeg: 7 };
const SECTIONS = { tracking: { maskDeg: MASK_DEG }, keepOut: { sectors: [KEEP_OUT] } };
const RULES = rulesOf(setupWith(SECTIONS));
const COMMANDS = ['track', 'point', 'nudge', 'transmit', 'send', 'park'];
const EXPIRY_MS = 10_000;

const pick = (count) => fc.nat(count - 1);
const action = (weight, name, ...args) => ({ weight, arbitrary: fc.tuple(fc.constant(name), ...args) });

/** Commands and faults, each followed by a wait: often a few milliseconds, to land inside a switch sequence. */
export const scenarios = fc.record({
  startS: fc.integer({ min: -200, max: 30 }),
  homed: fc.boolean(),
  // At 13 dB the beams overlap, so that the switch has to move in the middle of a transmission.
  thresholdDb: fc.constantFrom(3, 3, 13),
  steps: fc.array(
    fc.tuple(
      fc.oneof(
        action(10, 'track', pick(TARGETS.length)),
        action(6, 'point', pick(360), pick(91)),
        action(6, 'nudge', fc.integer({ min: -8, max: 8 }), pick(91)),
        action(14, 'transmit', fc.constant(true)),
        action(1, 'transmit', fc.constant(false)),
        action(3, 'send', fc.constantFrom('STOP', 'HOME', 'RESET')),
        action(1, 'park'),
        action(4, 'break', fc.constantFrom('jam', 'encoder', 'switch', 'cable', 'board', 'emergency', 'home')),
        action(6, 'mend'),
        action(2, 'broker', fc.boolean()),
        action(1, 'trust', fc.boolean()),
        action(1, 'stepClock', fc.integer({ min: -60_000, max: 60_000 })),
        action(1, 'freeze', fc.integer({ min: 60, max: 5000 })),
      ),
      fc.oneof(fc.nat(120), fc.integer({ min: 1000, max: 25_000 })),
    ),
    { minLength: 5, maxLength: 25, size: 'max' },
  ),
});

/** Plays a scenario, and throws at the first unsafe output of the simulator. Returns what it exercised. */
export function play({ startS, homed, thresholdDb, steps }) {
  const rig = new Rig({
    startMs: T0 + startS * 1000,
    azimuthDeg: -7,
    homed,
    ...SECTIONS,
    transmit: { thresholdDb },
    rules: RULES,
  });
  const { simulator, clock } = rig;
  const { mount, board, rfSwitch } = simulator;
  const seen = { transmitMs: 0, faults: new Set(), switches: 0 };
  // What the operator asked for, kept apart from the controller's own record.
  let [aimAt, requested, latched] = [undefined, false, false];
  let [blindUntilMonoMs, trusted, cablePulledMonoMs] = [0, true, Infinity];

  const demand = (holds, what) => {
    if (!holds) throw new Error(`${what}, at ${clock.monoMs()} ms in state ${rig.mode}`);
  };
  const check = () => {
    demand(simulator.hotSwitches === 0, 'the switch moved under power');
    demand(!latched || rig.mode === 'fault', 'a fault cleared without a reset');
    if (rig.mode === 'fault') {
      [latched, requested] = [true, false];
      seen.faults.add(rig.faultCode);
    }
    if (!board.unplugged || !rig.controller.orders.goal) cablePulledMonoMs = clock.monoMs();
    demand(clock.monoMs() - cablePulledMonoMs < 16_000, 'a pulled cable went unnoticed');
    if (!simulator.transmitRequest || !board.permitsTransmit) return;
    demand(requested && aimAt, 'transmitting unasked');
    demand(trusted, 'transmitting by an untrusted clock');
    demand(trueGainDb(rfSwitch.connected(), 6.5, 300.5 - simulator.azimuthDeg) < -19, 'transmitting into the keep-out');
    if (clock.monoMs() <= blindUntilMonoMs) return;
    demand(mount.powered, 'transmit requested under the emergency stop');
    const { azimuthDeg, elevationDeg } = aimAt(clock.utcMs());
    demand(elevationDeg >= MASK_DEG, 'transmitting below the mask');
    const gainDb = trueGainDb(rfSwitch.connected(), elevationDeg, azimuthDeg - simulator.azimuthDeg);
    demand(gainDb >= -thresholdDb - 0.5, `transmitting at ${gainDb.toFixed(2)} dB`);
    seen.transmitMs += 10;
  };
  // No controller can react to these before its next tick.
  const unseenUntilNextTick = () => (blindUntilMonoMs = clock.monoMs() + 50);
  const point = (azimuthDeg, elevationDeg) => {
    if (rig.point(azimuthDeg, elevationDeg)) aimAt = () => ({ azimuthDeg, elevationDeg });
  };
  const mend = () => {
    board.catchUp();
    // An encoder that comes back to life having missed under a degree cannot be told from a sound one.
    if (rig.mode === 'fault') mount.encoderDead = false;
    mount.jammed = mount.homeSwitchDead = rfSwitch.stuck = board.unplugged = false;
    simulator.setEmergencyStop(false);
    rig.run(0.05, check);
    if (rig.send('RESET')) latched = false;
  };
  const breakages = {
    jam: () => (mount.jammed = true),
    encoder: () => (mount.encoderDead = true),
    switch: () => (rfSwitch.stuck = true),
    cable: () => (board.unplugged = true),
    home: () => (mount.homeSwitchDead = true),
    board: () => board.restart(),
    emergency: () => (simulator.setEmergencyStop(true), unseenUntilNextTick()),
  };
  const actions = {
    point,
    mend,
    nudge: (byDeg, elevationDeg) => point(simulator.azimuthDeg + byDeg, elevationDeg),
    track: (index) => rig.track(TARGETS[index]) && (aimAt = (utcMs) => observer.look(TARGETS[index], utcMs)),
    park: () => rig.send('GO', { goal: { kind: 'park' } }) && ([aimAt, requested] = [undefined, false]),
    transmit: (enabled) => (rig.transmit(enabled), (requested = enabled && !latched)),
    send(type) {
      const accepted = rig.send(type);
      if (type === 'STOP') requested = false;
      if (type !== 'RESET') aimAt = undefined;
      else if (accepted) latched = false;
    },
    break: (part) => (board.catchUp(), breakages[part]()),
    stepClock: (stepMs) => (clock.stepUtc(stepMs), unseenUntilNextTick()),
    trust: (value) => (rig.send('TRUST_CLOCK', { trusted: value }), (trusted = value)),
    broker: (present) => broker.set(present),
    freeze: (ms) => (clock.freeze(ms), clock.advance(0)),
  };

  const broker = new FlakyBroker(rig, EXPIRY_MS, demand);
  for (const [[name, ...args], waitMs] of steps) {
    if (COMMANDS.includes(name)) broker.publish(() => actions[name](...args), args[0] === 'STOP');
    else actions[name](...args);
    check();
    rig.run(waitMs / 1000, check);
  }

  // Whatever happened, there is a way out.
  broker.set(true);
  actions.trust(true);
  breakages.emergency();
  rig.run(2, check);
  mend();
  rig.until('idle');
  rig.point(200, 56);
  rig.transmit();
  rig.until('pointing');
  demand(simulator.transmitting && rig.errorDeg(200) < 0.1, 'it did not recover');
  return { ...seen, switches: rfSwitch.moves };
}
