// The guards of the transmit rules, the charts, the clock and the stored files, as the edits that remove each from the source.
import { RULES, GATE, ANTENNA, ORDER_IDS, rule, vocabulary } from './edits.js';

const MODE = 'state-machines/antenna/mode.ts';
const SUPERVISOR = 'state-machines/supervisor/chart.ts';
const CONTROL = 'state-machines/supervisor/control-mode.ts';
const UPDATES = 'src/features/ephemerides/ephemeris-updates.ts';
const STATION = 'src/core/core.ts';
const START = 'src/core/start.ts';
const LOOP = 'src/core/control/loop.ts';
const HANDLERS = 'src/core/commands/handlers.ts';
const KEEPER = 'src/core/resume-keeper.ts';
const STORAGE = 'src/storage/storage.ts';
const RECOVERY = 'state-machines/supervisor/recovery.ts';
const POINTING = 'state-machines/supervisor/pointing.ts';
const HOLDS = 'state-machines/supervisor/holds.ts';
const CLOCK = 'state-machines/supervisor/clock.ts';
const EVIDENCE = 'src/core/time/evidence.ts';
const CLOCK_MONITOR = 'src/core/time/clock-monitor.ts';
const STANDING = 'src/storage/standing.ts';

const POSE_AGE = [GATE, /.*attitudeUncertainty: .*/, ''];

export const STATION_GUARDS = {
  'the threshold': [rule('off-beam')],
  'the forgetting of fixes at a clock step': [[STATION, 'this.inputs.forgetFixes();', '{}']],
  'the Sun and the Moon': [rule('receive-only')],
  'the mask': [rule('below-mask')],
  'the horizon': [rule('below-horizon')],
  'the keep-outs': [rule('keep-out')],
  'the least margin': [rule('low-margin')],
  'the off-axis limit': [rule('off-axis')],
  "the elements' age": [rule('stale-ephemeris')],
  'the trusted clock': [rule('clock-untrusted')],
  'the known pose': [['src/core/pointing/platform.ts', 'maxAgeMs: spec.maxAgeMs', 'maxAgeMs: Infinity'], POSE_AGE],
  'the known target': [
    [GATE, 'hasTarget: sighting !== undefined && ', 'hasTarget: '],
    [RULES, 'sighting !== undefined && rule.holds', '!sighting || rule.holds'],
  ],
  'muting for the switch': [rule('switching'), [ANTENNA, "stateIn('#connected'),", '']],
  "the switch's read-back": [[LOOP, 'this.parts.ports.switch.connected();', 'this.chart.orders.beam;']],
  'the emergency stop': [[MODE, "EMERGENCY_STOP_PRESSED: fail('EMERGENCY_STOP'),", '']],
  'latching a fault': [[MODE, /RESET: leaveFault/, "STILL: '#operating', $&"]],
  'homing after a fault': [[ANTENNA, ', encoderZeroDeg: undefined });', '});']],
  'withdrawing the request in a fault': [[MODE, "'dropGoal', 'withdrawTransmit', 'muteTransmitter'", "'dropGoal'"]],
  'withdrawing the request at a stop': [[MODE, ", actions: 'withdrawTransmit'", '']],
  'withdrawing the request at a park': [[ANTENNA, "event.goal.kind === 'park'", 'false']],
  'withdrawing the request at a release': [
    [CONTROL, "[request('WITHDRAW'), request('DROP_GOAL'), 'armEntries']", "['armEntries']"],
  ],
  "a constellation's dropping the last goal": [[CONTROL, "entry: request('DROP_GOAL'),", ''], ...ORDER_IDS],
  'a request waiting for the order before it': [
    [HANDLERS, 'command.enabled ? this.queue(command)', "command.enabled ? this.#move({ type: 'TRANSMIT_ON' })"],
  ],
  'a stop cancelling what waits': [[SUPERVISOR, 'STOP: supersedeAll,', '']],
  'withdrawing trust at a clock step': [[CLOCK_MONITOR, 'this.#evidence?.step(stepMs);', '']],
  'adding up small steps of the clock': [[EVIDENCE, 'comparison.aheadMs += stepMs', 'comparison.aheadMs += 0']],
  "dropping the kernel's answer from before a clock step": [[CLOCK_MONITOR, 'question !== this.#questions', 'false']],
  "telling the kernel's old bound on the clock from a new one": [[EVIDENCE, /if \(!isBetter && .*/, '']],
  "the kernel's bound on the clock": [[EVIDENCE, 'marginMs: maxErrorMs', 'marginMs: 0']],
  "the end of the clock's holdover": [[EVIDENCE, ' + driftMs(this.driftPpm, monoMs - comparison.monoMs)', '']],
  'a receiver disputing the clock': [[CLOCK, ', CLOCK_DISPUTED: disputed },\n    },', ' },\n    },']],
  'an operator disputing the clock': [[EVIDENCE, 'this.#note(OPERATOR,', 'if (isTolerable(aheadMs)) $&']],
  'not trusting the clock by a backlog of reports': [[EVIDENCE, ' || monoMs - run.fromMonoMs < RUN_MS', '']],
  'not overruling a live receiver on the clock': [[EVIDENCE, 'monoMs - comparison.monoMs > SILENT_AFTER_MS', 'true']],
  'taking up new elements': [[UPDATES, 'if (inUse && ephemeris)', 'if (false)']],
  'judging by the new elements': [[UPDATES, "ephemeris.kind === 'blend' ? ephemeris.to : ephemeris", 'ephemeris']],
  'the stored alignment': [['src/features/alignment/alignment-keeper.ts', 'storage.found.alignment', 'undefined']],
  'the stored fault': [[STATION, 'found.resume.fault ?? undefined', '']],
  'resuming transmit only if told to': [[START, 'resume.transmit && resumesTransmit', 'resume.transmit']],
  'disarming sent entries at a restart': [[START, 'setup.transmit.resume && isWritable ? []', 'true ? []']],
  'the permit': [rule('no-permit'), [ANTENNA, "not(stateIn('#noPermit')),", '']],
  'revoking the permit': [['state-machines/antenna/permit.ts', ', REVOKE_PERMIT: ended', '']],
  'muting without the broker': [rule('offline')],
  'starting muted until the broker is heard': [[HOLDS, "...holding('offline'),", '']],
  'muting beside a twin': [rule('duplicate-id')],
  'muting for a lost alignment': [rule('alignment-lost')],
  'noticing a deleted alignment': [[STORAGE, 'load(found.resume.aligned)', 'load()']],
  'muting for a lost schedule': [rule('schedule-lost')],
  'muting for lost elements': [rule('ephemeris-lost')],
  'waiting for an operator when standing.json is lost': [
    [STANDING, "{ ...FRESH_START, control: 'operator' }", 'FRESH_START'],
    [START, ' || forgotten !== undefined', ''],
  ],
  'outdating what a full disk would not replace': [['src/storage/json-store.ts', 'await this.#outdate();', '']],
  'resuming no transmission on a disk that takes no write': [[START, 'found.unwritable === undefined', 'true']],
  "withdrawing a closed client's request": [[POINTING, "{ type: 'withdrawFromClient', params: 'closed' }, ", '']],
  "withdrawing a silent client's request": [[POINTING, "entry: { type: 'withdrawFromClient', params: 'silent' }", '']],
  "not resuming a client's request": [[KEEPER, ' && !client', '']],
  "not retrying a client's request": [[vocabulary('recovery'), ' && !context.client', '']],
  "judging a client's steps": [rule('coarse-steering'), [GATE, 'goal.step', 'undefined']],
  "the spot's polarisation": [rule('awaiting-spot'), [LOOP, ' || ports.switch.stale', '']],
  'looking the spot up on each tick': [[LOOP, 'polarisation?.update(', 'if (clock.monoMs() % 1000 < 50) $&']],
  'retrying only what can pass': [
    [vocabulary('recovery'), ' && canPass(event.fault)', ''],
    [RECOVERY, "EMERGENCY_STOP: '.latched',", ''],
  ],
  'an emergency stop cancelling a retry': [[RECOVERY, "EMERGENCY_STOP: '.latched',", '']],
  'a stop cancelling a retry': [[RECOVERY, "    STOP: '.latched',", '']],
  'counting the attempts': [[RECOVERY, ", actions: 'countAttempt'", '']],
  'keying again only what was keyed': [[vocabulary('recovery'), ' && event.keyed', '']],
  'transmit off while a retry is awaited': [[CONTROL, /TRANSMIT_OFF: \{ target: 'muted'.*/, '']],
  "the pose's age": [POSE_AGE],
  'the declared turn rate': [
    ['src/core/pointing/platform.ts', "unseenDeg('heading', maxTurnDegS)", "unseenDeg('heading', undefined)"],
  ],
  'widening the keep-outs by the pointing error': [['src/core/setup.ts', 'keepOutErrorDeg(setup))', '0)']],
  "the deck's keep-outs": [[RULES, '!keepOuts.blocksOnDeck(beam, middleDeg, asideDeg)', 'true']],
  'a client not inheriting a request': [
    [vocabulary('orders'), "event.type === 'POINT' && event.clientId !== undefined", 'false'],
  ],
  'the second copy of a fault': [['src/storage/latch-store.ts', '!resume.fault && latches.fault', 'false']],
  'latching a fault when both copies are lost': [[STANDING, "{ code: 'STANDING_LOST' }", 'null']],
  "the data folder's mark": [[STORAGE, 'if (found.markProblem)', 'if (false)']],
  "a stored file's checksum": [['src/storage/json-store.ts', 'stored && !isIntact', 'false']],
  'muting for a removed ephemeris': [rule('ephemeris-removed')],
};
