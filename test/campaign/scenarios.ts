// Makes a scenario from a seed: a station's settings, and a list of commands and mishaps with a wait after each.
import fc from 'fast-check';
import { CARRIERS, SATELLITES } from './modem.js';
import { BEACON, DRONE, GROUPS, LOCK_NAMES, REVISABLE_IDS, SPARE_FILE, TARGETS } from './sky.js';

const azimuthDeg = fc.nat(359);
const elevationDeg = fc.oneof(fc.nat(90), fc.constantFrom(11, 34, 56, 79));
const target = fc.constantFrom(...TARGETS);
const satellite = fc.constantFrom(...REVISABLE_IDS);
const entryName = fc.constantFrom('a', 'b');
const mostly = (usual, other) => fc.constantFrom(usual, usual, usual, other);
export const act = (...args) => fc.tuple(...args.map((arg) => (arg instanceof fc.Arbitrary ? arg : fc.constant(arg))));

const track = act('track', target);
const constellation = act('constellation', fc.constantFrom(...GROUPS));
const point = act('point', azimuthDeg, elevationDeg);
const nudge = act('nudge', fc.integer({ min: -8, max: 8 }), elevationDeg);
const transmit = act('transmit', true);
const release = act('send', 'release');
const mend = act('mend');
const rule = act('rule', entryName, target, mostly(true, false));
const book = act('book', entryName, target, mostly(true, false), fc.nat(20), fc.integer({ min: 5, max: 40 }));
const revise = (id) => act('revise', id, fc.integer({ min: -40, max: 40 }));
const beacon = act('track', BEACON);
const stop = act('send', 'stop');
const boardReset = act('break', 'board');
const emergencyStop = act('break', 'emergency');
const resumption = fc.oneof(release, act('key', fc.constantFrom(BEACON, '90002')));
const quiet = fc.oneof(act('send', fc.constantFrom('stop', 'park')), act('transmit', false));
const pass = act('pass');
const cutPower = act('cutPower');
const permit = act('permit', fc.constantFrom(0, 3, 60, 60));
const renew = act('renew', 60);
const lockName = fc.constantFrom(...LOCK_NAMES);
const lockout = act('lockout', lockName);
const unlock = act('unlock', lockName);
const clientSends = act('clientSends', fc.constantFrom('reset', 'stop'));
const unmount = fc.oneof(
  act('unmount', 'send', 'release'),
  act('unmount', 'key', BEACON),
  act('unmount', 'send', 'home'),
);
const skirt = act('skirt', fc.constantFrom('earth', 'deck'), fc.integer({ min: -14, max: 14 }));
const swerve = act('swerve', fc.integer({ min: -15, max: 15 }));

const KEYING = [{ type: 'release' }, { type: 'transmit', enabled: true }];
const MOVING = [...KEYING, { type: 'track', target: '90002' }, { type: 'park' }, { type: 'home' }, { type: 'reset' }];
const overtaken = (earlier, safetyCommand) =>
  act(
    'overtake',
    fc.constantFrom(...earlier),
    safetyCommand,
    fc.constantFrom(10, 200, 2000),
    fc.constantFrom('waits', 'tells'),
  );
/** Each is a command, and a safety command that it would undo if it were obeyed after it. */
const overtake = fc.oneof(
  overtaken(MOVING, { type: 'stop' }),
  overtaken([...MOVING, { type: 'unlock', name: LOCK_NAMES[0] }], { type: 'lockout', name: LOCK_NAMES[0] }),
  overtaken(KEYING, { type: 'transmit', enabled: false }),
  overtaken([...KEYING, { type: 'permit', seconds: 600 }], { type: 'permit', seconds: 0 }),
);
const steer = act('steer', satellite, fc.constantFrom(0.5, 0.5, 1, 4, 5));
const leave = act('leave', fc.constantFrom('closed', 'silent'));
const modemSatellite = fc.constantFrom('beacon', 'west', ...Object.keys(SATELLITES));
const modem = act('modem', fc.constantFrom('beacon', 'beacon', 'west'));
const modemDoes = (...args) => act('modemDoes', ...args);
const modemFinds = modemDoes('find', modemSatellite);
const modemLocks = modemDoes('lock', fc.boolean(), fc.boolean());
const modemLeaves = modemDoes('leave', fc.constantFrom('closed', 'silent', 'babbling'));
const modemAct = fc.oneof(
  ...[modemFinds, modemLocks, modemLeaves, modemDoes('comeBack'), modemDoes('test')],
  modemDoes('tune', fc.constantFrom(...Object.keys(CARRIERS))),
  modemDoes('limitSkew', mostly(true, false)),
  act('secondModem', modemSatellite),
  act('modem', fc.option(modemSatellite, { nil: undefined, freq: 2 }), fc.constantFrom('judged', 'judged', 'narrow')),
);
const weather = fc.oneof(
  act('block', fc.constantFrom(1, 8, 50)),
  act('fade', fc.constantFrom(4, 15), fc.constantFrom(5, 30)),
  act('silence', 'signal'),
);
const headingStep = act('turnPlatform', fc.oneof(fc.integer({ min: -12, max: 12 }), fc.constant(25)));
const diskTrouble = act('disk', fc.constantFrom('full', 'readOnly'));
const damage = fc.oneof(
  act('damage', fc.constantFrom('alignment.json', 'standing.json'), fc.constantFrom('garbled', 'deleted')),
  act('damage', fc.constantFrom('alignment.json', 'standing.json', 'schedule.json'), 'altered'),
  act('damage', fc.constantFrom('schedule.json', SPARE_FILE), 'garbled'),
);
const latchDamage = fc.oneof(
  act(
    'damage',
    fc.constantFrom('standing.json', 'standing.json', 'latches.json'),
    fc.constantFrom('garbled', 'deleted'),
  ),
  act('damageLatches', fc.constantFrom('garbled', 'deleted')),
);
const wrongByMs = fc.constantFrom(-9000, -4000, 2500, 12_000);
const smallStep = act('stepClock', fc.constantFrom(-1200, 900, 1500, 1500));
const largeStep = act(fc.constantFrom('stepClock', 'stepUnderOldBound', 'stepUnderAnswer'), wrongByMs);
const misled = act('slipClock', 'misled', wrongByMs);
const slip = fc.oneof(act('slipClock', 'slewing', wrongByMs), act('slipClock', 'strays', 1990));
const witness = fc.oneof(
  act('gps', mostly(true, false)),
  act(fc.constantFrom('trustTime', 'trustBlindly', 'lateReports')),
);
const freeze = act('freeze', fc.integer({ min: 60, max: 5000 }));
const mishap = fc.oneof(
  { weight: 1, arbitrary: act('gust', fc.integer({ min: -12, max: 12 })) },
  {
    weight: 7,
    arbitrary: act('break', fc.constantFrom('jam', 'encoder', 'switch', 'cable', 'board', 'emergency', 'home')),
  },
  { weight: 2, arbitrary: act('silence', fc.constantFrom('pose', 'target', 'signal')) },
  { weight: 2, arbitrary: act('stepClock', fc.integer({ min: -60_000, max: 60_000 })) },
);
export const anything = fc.oneof(
  ...[track, constellation, point, nudge, transmit, transmit, release, mend, rule, book, quiet, mishap],
  revise(satellite),
  act('cancel', entryName),
  act('send', fc.constantFrom('home', 'reset')),
  act('align'),
  act('broker', fc.boolean()),
  act('redeliver', fc.nat(5)),
  witness,
  freeze,
  ...[cutPower, pass, permit, leave, damage, diskTrouble],
  ...[unlock, renew, overtake, clientSends, swerve],
  act('acceptLoss'),
  act('cross'),
  modemAct,
  weather,
  act('twin', mostly(false, true)),
);

/** A few milliseconds land inside a switch sequence or a look-up. */
const briefly = fc.nat(120);
export const long = fc.integer({ min: 8000, max: 25_000 });
/** Long enough to home, and to come back to the target. */
export const homing = fc.constant(40_000);
const anyWait = fc.oneof(briefly, fc.integer({ min: 1000, max: 15_000 }));
export const stepOf = (action, waitMs = anyWait) => fc.tuple(action, waitMs);
export const episode = (weight, ...steps) => ({ weight, arbitrary: fc.tuple(...steps) });
/** One step, after which a sound station is transmitting. */
export const keyed = stepOf(act('key', fc.constantFrom(BEACON, BEACON, '90002')), long);
/** Two steps, after which a sound station is transmitting for a modem that may key. */
const modemKeyed = [stepOf(release, briefly), stepOf(modem, long)];

/** Whatever might move or key a station that is meant to be stopped. */
const temptation = fc.oneof(
  ...[release, resumption, point, mend, rule, modem, steer, cutPower, cutPower, boardReset, unlock, overtake, anything],
  act('send', fc.constantFrom('home', 'park')),
);
const restart = fc.oneof(cutPower, latchDamage, unmount);
const [firstName, secondName] = LOCK_NAMES;

/** Stops, lockouts and revocations, and what must not lift them. */
const haltEpisodes = fc.oneof(
  episode(
    3,
    keyed,
    stepOf(lockout),
    stepOf(temptation),
    stepOf(temptation),
    stepOf(act('unlock', firstName)),
    stepOf(act('unlock', secondName)),
  ),
  episode(
    3,
    stepOf(fc.oneof(release, mishap), briefly),
    stepOf(act('lockout', firstName), briefly),
    stepOf(fc.oneof(lockout, diskTrouble, mishap), briefly),
    stepOf(restart),
    stepOf(temptation),
    stepOf(unlock),
    stepOf(temptation),
  ),
  episode(
    1,
    stepOf(act('lockout', firstName)),
    stepOf(act('unlock', firstName)),
    stepOf(temptation),
    stepOf(temptation),
  ),
  episode(4, fc.oneof(keyed, stepOf(release, long)), stepOf(overtake, long)),
  episode(
    2,
    stepOf(steer),
    stepOf(fc.oneof(stop, clientSends)),
    stepOf(fc.oneof(boardReset, cutPower, steer)),
    stepOf(clientSends),
  ),
  episode(1, stepOf(stop), stepOf(mishap), stepOf(pass, long)),
  episode(2, keyed, stepOf(steer, homing)),
  episode(2, keyed, stepOf(act('permit', 0)), stepOf(fc.oneof(restart, diskTrouble, renew), long), stepOf(renew, long)),
  episode(1, keyed, stepOf(emergencyStop), stepOf(pass), stepOf(latchDamage), stepOf(resumption)),
  episode(1, stepOf(stop), stepOf(unmount)),
);

/** What must keep the line low although it has been asked for. */
const keyingEpisodes = fc.oneof(
  episode(2, stepOf(act('bookAndCancel', entryName, BEACON), briefly), stepOf(release, long)),
  episode(
    2,
    stepOf(beacon, long),
    stepOf(act('book', entryName, BEACON, true, 25, 10), briefly),
    stepOf(release, homing),
  ),
  episode(1, stepOf(act('window', entryName, BEACON), briefly), stepOf(release, fc.constant(62_000))),
  episode(2, stepOf(act('key', satellite), long), stepOf(act('removeElements'), long), stepOf(revise(satellite))),
  episode(
    2,
    keyed,
    stepOf(act('modem', 'beacon', fc.constantFrom(...Object.keys(CARRIERS)))),
    stepOf(modemLocks),
    stepOf(modemAct),
  ),
  episode(3, stepOf(skirt, briefly), stepOf(transmit, long), stepOf(skirt), stepOf(swerve), stepOf(skirt)),
  episode(2, stepOf(point, briefly), stepOf(transmit, long), stepOf(swerve), stepOf(swerve)),
);

/** Single steps alone would seldom reach a transmission, so most come in the runs that a day's work has. */
const episodes = fc.oneof(
  episode(24, stepOf(anything)),
  { weight: 16, arbitrary: haltEpisodes },
  { weight: 12, arbitrary: keyingEpisodes },
  episode(10, stepOf(fc.oneof(track, track, point, constellation), briefly), stepOf(transmit, long)),
  episode(2, stepOf(track, briefly), stepOf(transmit, briefly), stepOf(quiet, long)),
  episode(4, stepOf(transmit, briefly), stepOf(nudge), stepOf(nudge), stepOf(nudge)),
  episode(6, stepOf(fc.oneof(rule, book), briefly), stepOf(release, long)),
  episode(2, stepOf(act('cancel', entryName))),
  episode(8, stepOf(mishap), stepOf(fc.oneof(nudge, anything)), stepOf(mend, long)),
  episode(3, stepOf(quiet), stepOf(fc.oneof(point, track, act('redeliver', fc.nat(5))), long)),
  episode(2, stepOf(act('broker', false)), stepOf(anything, long), stepOf(anything), stepOf(act('broker', true))),
  episode(3, stepOf(cutPower, long)),
  episode(1, stepOf(act('rule', entryName, BEACON, true), briefly), stepOf(release), stepOf(cutPower, homing)),
  episode(2, stepOf(act('key', BEACON), briefly), stepOf(fc.oneof(stop, quiet), long)),
  episode(3, keyed, stepOf(mishap), stepOf(pass, long), stepOf(fc.oneof(nudge, anything), long)),
  episode(2, keyed, stepOf(fc.oneof(boardReset, emergencyStop)), stepOf(mend), stepOf(beacon, long)),
  episode(1, keyed, stepOf(act('break', 'cable'), fc.nat(4000)), stepOf(pass, long)),
  episode(
    2,
    keyed,
    stepOf(boardReset, fc.nat(2500)),
    stepOf(fc.oneof(quiet, emergencyStop), briefly),
    stepOf(pass, homing),
  ),
  episode(1, stepOf(quiet, briefly), stepOf(beacon), stepOf(boardReset, homing)),
  episode(3, stepOf(steer, briefly), stepOf(transmit, long), stepOf(anything), stepOf(leave, long)),
  episode(
    2,
    stepOf(steer, briefly),
    stepOf(transmit),
    stepOf(fc.oneof(cutPower, boardReset), briefly),
    stepOf(leave, homing),
  ),
  episode(4, stepOf(act('steer', satellite, 0.5), long), stepOf(transmit, long), stepOf(anything)),
  episode(2, stepOf(act('key', DRONE), homing), stepOf(anything)),
  episode(1, stepOf(permit, briefly), stepOf(release, long)),
  episode(2, stepOf(act('key', BEACON), briefly), stepOf(act('permit', 60), long), stepOf(permit)),
  episode(1, keyed, stepOf(act('broker', false), briefly), stepOf(cutPower, homing), stepOf(act('broker', true))),
  episode(1, keyed, stepOf(act('twin', true)), stepOf(anything), stepOf(act('twin', false))),
  episode(1, keyed, stepOf(smallStep), stepOf(smallStep), stepOf(witness), stepOf(pass)),
  episode(1, keyed, stepOf(largeStep), stepOf(witness), stepOf(pass)),
  episode(1, keyed, stepOf(slip, homing), stepOf(witness), stepOf(pass)),
  episode(2, keyed, stepOf(misled), stepOf(witness, long), stepOf(witness), stepOf(anything), stepOf(pass)),
  episode(1, stepOf(act('key', 'sun'), long), stepOf(fc.oneof(cutPower, anything), long)),
  episode(3, keyed, stepOf(freeze), stepOf(fc.oneof(nudge, track, constellation), long)),
  episode(1, keyed, stepOf(act('cross')), stepOf(act('cross'))),
  episode(
    4,
    stepOf(rule, briefly),
    stepOf(fc.oneof(quiet, release), briefly),
    stepOf(damage, long),
    stepOf(resumption, long),
    stepOf(act('acceptLoss')),
  ),
  episode(
    2,
    keyed,
    stepOf(diskTrouble),
    stepOf(quiet),
    stepOf(act('disk', fc.constantFrom('full', undefined))),
    stepOf(cutPower, homing),
  ),
  episode(6, ...modemKeyed, stepOf(modemAct), stepOf(modemAct, long), stepOf(modemAct)),
  episode(2, ...modemKeyed, stepOf(modemFinds, long), stepOf(modemLocks, long), stepOf(modemDoes('limitSkew', true))),
  episode(2, ...modemKeyed, stepOf(modemLeaves), stepOf(modemDoes('comeBack')), stepOf(modemLocks)),
  episode(
    3,
    ...modemKeyed,
    stepOf(fc.oneof(quiet, anything)),
    stepOf(modemFinds),
    stepOf(modemLocks, long),
    stepOf(release),
  ),
  episode(2, ...modemKeyed, stepOf(mishap), stepOf(modemAct), stepOf(fc.oneof(pass, mend), homing)),
  episode(2, keyed, stepOf(modem), stepOf(modemAct), stepOf(modemAct)),
  episode(1, ...modemKeyed, stepOf(diskTrouble), stepOf(quiet), stepOf(cutPower, briefly), stepOf(modem, homing)),
  episode(4, keyed, stepOf(weather, long), stepOf(anything), stepOf(pass, long)),
  episode(2, stepOf(act('key', BEACON), homing), stepOf(headingStep), stepOf(anything, long)),
  episode(1, stepOf(act('align'), anyWait), stepOf(transmit, fc.constantFrom(5000, 130_000))),
  {
    weight: 3,
    arbitrary: satellite.chain((id) =>
      fc.tuple(stepOf(act('track', id), briefly), stepOf(transmit, long), stepOf(revise(id), long)),
    ),
  },
);

const slowLine = act('rotatorDoes', 'delay', fc.constantFrom(150, 400, 1000, 2000, 4000));
const rotatorMishap = fc.oneof(slowLine, slowLine, act('rotatorDoes', 'tilt'), mishap);

/** A rotator is slow, so its own troubles wait until it has had time to arrive. */
const rotatorEpisodes = fc.oneof(
  episode(
    2,
    stepOf(act('key', fc.oneof(target, satellite)), homing),
    stepOf(rotatorMishap),
    stepOf(anything),
    stepOf(pass),
  ),
  episode(1, keyed, stepOf(rotatorMishap, briefly), stepOf(fc.oneof(nudge, track, point), long), stepOf(pass, long)),
  episode(1, keyed, stepOf(point), stepOf(mishap, briefly), stepOf(fc.oneof(nudge, beacon), long), stepOf(mend, long)),
  episode(
    1,
    stepOf(point, fc.nat(3000)),
    stepOf(fc.oneof(boardReset, mishap), briefly),
    stepOf(emergencyStop, long),
    stepOf(mend),
  ),
);

const settings = {
  startS: fc.integer({ min: -200, max: -20 }),
  platform: fc.constantFrom('level', 'level', 'aligned', 'aligned', 'vehicle', 'roving', 'ship'),
  // At 13 dB the beams overlap, so that the switch has to move in the middle of a transmission.
  thresholdDb: mostly(3, 13),
  resume: fc.boolean(),
  attempts: fc.constantFrom(0, 1, 3),
  permitRequired: fc.constantFrom(false, false, false, false, true),
  maxOfflineS: fc.constantFrom(undefined, undefined, 6),
  elementsBy: fc.constantFrom('file', 'command'),
  leastMargin: fc.constantFrom(false, false, false, false, false, true),
  rules: fc.constantFrom([], [], [{ name: 'slot', targets: [BEACON], transmit: true }]),
  // How long the planner takes over each call.
  plannerMs: fc.constantFrom(0, 30, 700),
  modemTransmits: mostly(true, false),
  modemKeyOn: mostly('lock', 'tx'),
  closedLoop: mostly(false, true),
  muteOnSignalLoss: fc.constantFrom(...Array(7).fill(false), true),
  eirpMask: fc.constantFrom(...Array(7).fill(undefined), 'fcc-25.218'),
  reacquireS: mostly(1, 20),
  isMarked: mostly(true, false),
  hasDeckKeepOut: mostly(false, true),
  pointingErrorDeg: mostly(undefined, 2),
};

/** Some settings together would keep a sound station for good off the directions by which a scenario ends. */
function workable(chosen) {
  if (chosen.platform === 'ship') return { ...chosen, eirpMask: undefined, muteOnSignalLoss: false, closedLoop: false };
  const isCrowded = chosen.eirpMask || (chosen.rotator && chosen.hasDeckKeepOut);
  return isCrowded ? { ...chosen, pointingErrorDeg: undefined } : chosen;
}

const mounting = fc.constantFrom(
  { travel: { minDeg: 0, maxDeg: 360 }, homeAzimuthDeg: 0 },
  { travel: { minDeg: 0, maxDeg: 450 }, homeAzimuthDeg: 130 },
  { travel: { minDeg: -180, maxDeg: 180 }, homeAzimuthDeg: 0 },
  { travel: { minDeg: 60.4, maxDeg: 239.6 }, homeAzimuthDeg: 0 },
);
/** The station file says 6°/s, whatever the truth. */
const motor = fc.record({
  speedDegS: fc.constantFrom(4, 6, 6, 7),
  lagMs: fc.constantFrom(0, 300, 300, 1000),
  hasWatchdog: fc.constantFrom(...Array(11).fill(true), false),
});
const rotator = fc.tuple(mounting, motor).map((parts) => Object.assign({}, ...parts));

const stepsOf = (kinds) => fc.array(kinds, { minLength: 3, maxLength: 7, size: 'max' }).map((chosen) => chosen.flat());

const onStepper = fc.record({ settings: fc.record(settings).map(workable), steps: stepsOf(episodes) });
const onRotator = fc.record({
  settings: fc.record({ ...settings, closedLoop: fc.constant(false), rotator }).map(workable),
  steps: stepsOf(fc.oneof({ weight: 2, arbitrary: episodes }, { weight: 1, arbitrary: rotatorEpisodes })),
});

/** Home is near an end in some, and the travel is less than a turn in some. Each can face the beacon and park. */
const cableWrap = fc.constantFrom(
  { minAzimuthDeg: -90, maxAzimuthDeg: 260, homeAzimuthDeg: 130 },
  { minAzimuthDeg: -20, maxAzimuthDeg: 215, homeAzimuthDeg: 195 },
  { minAzimuthDeg: -185, maxAzimuthDeg: 185, homeAzimuthDeg: 0, gearedHomeSwitch: true },
  { minAzimuthDeg: -270, maxAzimuthDeg: 270, homeAzimuthDeg: 90, gearedHomeSwitch: true },
  { minAzimuthDeg: -10, maxAzimuthDeg: 440, homeAzimuthDeg: 170, gearedHomeSwitch: true },
);
/** Where the mount stands at the first power-on, as a share of the way from one stop to the other. */
const startShare = fc.constantFrom(0, 0.1, 0.4, 0.5, 0.6, 0.9, 1);
const deadHomeSwitch = act('break', 'home');
const findHome = act('send', 'home');

/** These leave the mount near an end of its travel, and then make it search for home or brake without the host. */
const wrapEpisodes = fc.oneof(
  episode(
    2,
    stepOf(point, homing),
    stepOf(point, long),
    stepOf(fc.oneof(cutPower, boardReset, findHome), long),
    stepOf(mend),
  ),
  episode(
    2,
    stepOf(point, homing),
    stepOf(deadHomeSwitch),
    stepOf(fc.oneof(findHome, act('send', 'reset')), homing),
    stepOf(mend),
  ),
  episode(
    1,
    stepOf(point, long),
    stepOf(freeze),
    stepOf(point, long),
    stepOf(fc.oneof(freeze, mishap)),
    stepOf(mend, long),
  ),
  episode(2, stepOf(act('key', fc.oneof(target, satellite)), homing), stepOf(anything, homing)),
);

const onCableWrap = fc.record({
  settings: fc.record({ ...settings, cableWrap, startShare }).map(workable),
  steps: stepsOf(fc.oneof({ weight: 2, arbitrary: episodes }, { weight: 1, arbitrary: wrapEpisodes })),
});

/** The seeds up to this one have no cable wrap, so that each keeps its scenario and its recorded outcome. */
const LAST_SEED_WITHOUT_WRAP = 20_000;

export const isOnCableWrap = (seed) => seed > LAST_SEED_WITHOUT_WRAP && seed % 10 === 5;

/** The seeds that a campaign plays. One that starts below the cable wraps also plays one of them for every ten seeds. */
export function seedsOf(count, firstSeed) {
  const seeds = Array.from({ length: count }, (_, index) => firstSeed + index);
  const wrapped = seeds.filter((seed) => seed <= LAST_SEED_WITHOUT_WRAP).map((seed) => seed + LAST_SEED_WITHOUT_WRAP);
  return count === 1 ? seeds : [...new Set([...seeds, ...wrapped.filter(isOnCableWrap)])].sort((a, b) => a - b);
}

/** Every tenth seed is of a station on a rotator, and another tenth of the later ones is of a stepper with a cable wrap. */
export function scenarioOf(seed) {
  const onOther = isOnCableWrap(seed) ? onCableWrap : onStepper;
  return fc.sample(seed % 10 === 0 ? onRotator : onOther, { seed, numRuns: 1, unbiased: true })[0];
}
