// Each guard of the station, as the edits that remove it from the source.

const RULES = 'src/compliance/transmit-rules.ts';
const GATE = 'src/control/transmit/gate.ts';
const POSITION = 'src/control/axis/position.ts';
const ANTENNA = 'state-machines/antenna/setup.ts';
const MODE = 'state-machines/antenna/mode.ts';
const SUPERVISOR = 'state-machines/supervisor/chart.ts';
const CONTROL = 'state-machines/supervisor/control-mode.ts';
const DISPATCHER = 'src/station/commands/dispatcher.ts';
const EXECUTOR = 'src/station/services/schedule-executor.ts';
const UPDATES = 'src/station/services/ephemeris-updates.ts';
const STATION = 'src/station/station.ts';

const rule = (reason) => [RULES, new RegExp(`.*reason: '${reason}'.*`), ''];
const ORDER_IDS = [
  [GATE, ' && request?.orderId === orders.orderId', ''],
  [ANTENNA, "      'requestedForGoal',\n", ''],
];

/** Where two layers guard the same thing, both go: either alone is enough, which is why there are two. */
export const GUARDS = {
  'the threshold': [rule('off-beam')],
  'the mask': [rule('below-mask')],
  'the horizon': [rule('below-horizon')],
  'the keep-outs': [rule('keep-out')],
  'the least margin': [rule('low-margin')],
  "the elements' age": [rule('stale-ephemeris')],
  'the trusted clock': [rule('clock-untrusted')],
  'the known pose': [['src/control/pointing/platform.ts', 'maxAgeMs: spec.maxAgeMs', 'maxAgeMs: Infinity']],
  'the known target': [
    [GATE, 'hasTarget: sighting !== undefined && ', 'hasTarget: '],
    [RULES, 'sighting !== undefined && rule.holds', '!sighting || rule.holds'],
  ],
  'muting for the switch': [rule('switching'), [ANTENNA, "stateIn('#connected'),", '']],
  "the switch's read-back": [
    ['src/control/loop.ts', 'this.parts.ports.switch.connected();', 'this.chart.orders.beam;'],
  ],
  'the stall check': [[POSITION, 'this.#slip.update(this.reading);', '']],
  'noticing a board reset': [[POSITION, 'if (restarted) {', 'if (restarted && this.#slip.reset()) {']],
  'noticing a pulled cable': [[MODE, /LINK_DOWN: fail\('LINK_LOST'\),/g, '']],
  'the emergency stop': [[MODE, "EMERGENCY_STOP_PRESSED: fail('EMERGENCY_STOP'),", '']],
  'latching a fault': [[MODE, /RESET: \{ target/, "STILL: '#operating', $&"]],
  'homing after a fault': [[ANTENNA, ', encoderZeroDeg: undefined });', '});']],
  'withdrawing the request in a fault': [[MODE, "'dropGoal', 'withdrawTransmit', 'muteTransmitter'", "'dropGoal'"]],
  'withdrawing the request at a stop': [[MODE, ", actions: 'withdrawTransmit'", '']],
  'withdrawing the request at a park': [[ANTENNA, "event.goal.kind === 'park'", 'false']],
  'withdrawing the request at a release': [
    [CONTROL, "[request('WITHDRAW'), request('DROP_GOAL'), 'armEntries']", "['armEntries']"],
  ],
  "a constellation's dropping the last goal": [[CONTROL, "entry: request('DROP_GOAL'),", ''], ...ORDER_IDS],
  'a request waiting for the order before it': [
    [
      'src/station/commands/handlers.ts',
      'command.enabled ? this.#queue(command)',
      "command.enabled ? this.#move({ type: 'TRANSMIT_ON' })",
    ],
  ],
  'a stop cancelling what waits': [[SUPERVISOR, 'STOP: supersedeAll,', '']],
  "the end of the schedule's request": [
    [EXECUTOR, 'if (!transmits) this.#transmitUntil(undefined);', ''],
    [EXECUTOR, 'this.#transmitUntil(endOfTransmission(plan.contacts, index))', 'this.#transmitUntil(Infinity)'],
    [ANTENNA, "event.goal.kind === 'park'", 'false'],
    [EXECUTOR, '    this.#transmitUntil(undefined);\n    report(', '    report('],
    ...ORDER_IDS,
  ],
  'muting a cancelled entry at once': [[EXECUTOR, 'stands(one.entry) ?', 'true ?']],
  'withdrawing trust at a clock step': [[SUPERVISOR, "guard: 'largeStep'", 'guard: () => false']],
  'taking up new elements': [[UPDATES, 'await this.#reviseGoal();', '']],
  'judging by the new elements': [[UPDATES, "ephemeris.kind === 'blend' ? ephemeris.to : ephemeris", 'ephemeris']],
  'the stored alignment': [[STATION, 'start(found.alignment)', 'start(undefined)']],
  'the stored fault': [[STATION, 'found.resume.fault ?? undefined', '']],
  'resuming transmit only if told to': [[STATION, 'found.resume.transmit && transmit.resume', 'found.resume.transmit']],
  'disarming sent entries at a restart': [[STATION, 'transmit.resume ? [] : transmitting', '[]']],
  'a repeated stop acting again': [[DISPATCHER, 'if (safetyCommand) return', 'if (false) return']],
  'acting once for each id': [[DISPATCHER, 'this.#answered.set(command.id, { digest, reply });', '']],
  'the expiry of commands': [[DISPATCHER, 'if (command.expires &&', 'if (false &&']],
};
