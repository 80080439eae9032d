// What holds in every state that the supervisor chart can reach, and of all that it asks of the antenna chart.
import { expect, test } from 'vitest';
import { controlModeOf, isRetryPending, supervisorChart } from '../../state-machines/supervisor/chart.js';
import { deadEnds, neverAtRest, walk } from './graph.js';

const goal = { kind: 'track' };
const direction = { azimuthDeg: 0, elevationDeg: 30 };
const entries = { rules: [], bookings: [] };
const FOUND = [
  { type: 'TRACK', query: 'a', goal },
  { type: 'CONSTELLATION', targets: ['a'] },
  { type: 'ALIGN', beacons: [] },
];
const PAYLOADS = {
  ...Object.fromEntries(FOUND.map((found) => [found.type, [found]])),
  FOUND: FOUND.map((found) => ({ found })),
  POINT: [{ direction }],
  FAULTED: [{ fault: { code: 'EMERGENCY_STOP' } }],
  PERMIT: [{ permit: {} }],
  STOP: [{ origin: { source: 'mqtt' } }],
  REVOKE_PERMIT: [{ origin: { source: 'mqtt' } }],
  CONTACT_GOAL: [{ goal }],
  CONTACT_TRANSMIT: [{ untilMs: 1 }],
  CONTACTS_PLANNED: [{ plan: {} }],
  SCAN_BEACON: [{ beaconId: 'a' }],
  RESUMED: [{ goal }],
  SCHEDULE_EDITED: [{ entries, name: 'a' }],
  CLOCK_DISPUTED: [{ timeSource: 'a' }],
};
const QUEUED = ['track', 'transmit'].map((type) => ({ queued: { command: { type }, answer: () => {} } }));

const orders = [null, { type: 'track' }, { type: 'point', ...direction }, { type: 'constellation', targets: ['a'] }];
const resumes = [{ control: 'schedule', order: null }, ...orders.map((order) => ({ control: 'operator', order }))];
const inputOf = (resume, assumeClock, followedId, more) => ({
  ...{ resume, assumeClock, entries, disarmed: [], lost: [], attempts: 0, attemptsUsed: 0, coarsestStepDeg: 2 },
  services: { followedId: () => followedId, followedTerms: () => ({}), isTransmitRequested: () => true },
  ...more,
});
const keyOf = ({ value, context }) =>
  JSON.stringify([
    value,
    context.order?.type,
    context.queue,
    context.contactPlan,
    context.beaconId,
    context.services.followedId(),
    context.attemptsUsed,
    context.modem.objection,
    context.modemTerms,
    context.lockouts.map(({ name }) => name).sort(),
  ]);

// All the regions together have too many states, so each walk sends the events of those that act on each other.
const HOLD_EVENTS = { LOSSES: [[], [{ kind: 'schedule-lost' }]].map((losses) => ({ kind: 'schedule-lost', losses })) };
const OF_HOLDS = /^(LOSSES|DUPLICATE|BROKER|RELOAD|EPHEMERIS)|maxOffline/;
const OF_LOCKS = /^(LOCKOUT|UNLOCK)$|PERMIT$/;
const OF_PLANNING = /^(CLOCK|SCAN|CONTACTS_PLANNED)/;
const OF_MODEM = /^MODEM|modem[A-Z]/;
const MODEM_EVENTS = {
  MODEM_CONNECTED: [true, false].map((transmit) => ({ terms: { steer: true, transmit } })),
  MODEM_FIND: [{ query: 'a' }, {}],
  MODEM_FOUND: [{ goal }],
  MODEM_JUDGED: [{ objection: 'a' }, {}],
};
const BESIDE_MODEM = /^(STOP|TRANSMIT_|RELEASE|TRACK$|FAULTED|RESET|RECOVERED|NO_PASS)/;
const RETRY_EVENTS = {
  FAULTED: ['STALL', 'EMERGENCY_STOP'].flatMap((code) => [true, false].map((keyed) => ({ fault: { code }, keyed }))),
};

function payloadsOf(type, { context }) {
  if (OF_HOLDS.test(type) || OF_MODEM.test(type) || OF_LOCKS.test(type)) return [];
  if (type === 'QUEUE') return context.queue.length < 2 ? QUEUED : [];
  return PAYLOADS[type] ?? [{}];
}

/** A client's next direction is 1° or 5° from its last. */
function steeringOf({ order }) {
  const fromDeg = order?.azimuthDeg ?? 0;
  const steered = [1, 5].map((stepDeg) => ({
    direction: { ...direction, azimuthDeg: fromDeg + stepDeg },
    clientId: 'a',
  }));
  return [{ direction }, ...steered];
}

const orderGraph = walk(supervisorChart, {
  inputs: resumes.flatMap((resume) =>
    [true, false].flatMap((assumeClock) => ['a', undefined].map((id) => inputOf(resume, assumeClock, id))),
  ),
  payloadsOf,
  keyOf,
});
const retryGraph = walk(supervisorChart, {
  inputs: [inputOf(resumes[0], true, 'a', { attempts: 1 })],
  payloadsOf: (type, state) => {
    if (OF_PLANNING.test(type)) return [];
    if (type === 'POINT') return steeringOf(state.context);
    return type.startsWith('CLIENT') ? [{ clientId: 'a' }] : (RETRY_EVENTS[type] ?? payloadsOf(type, state));
  },
  keyOf,
});
const holdGraph = walk(supervisorChart, {
  inputs: [inputOf(resumes[0], true, 'a', { maxOfflineMs: 1000 })],
  payloadsOf: (type) =>
    OF_HOLDS.test(type) || /^(STOP|TRANSMIT_OFF)/.test(type) ? (HOLD_EVENTS[type] ?? PAYLOADS[type] ?? [{}]) : [],
  keyOf,
});
const modemGraph = walk(supervisorChart, {
  inputs: [true, false].map((modemDisarmed) => inputOf(resumes[0], true, 'a', { modemDisarmed })),
  payloadsOf: (type, state) => {
    if (OF_MODEM.test(type)) return MODEM_EVENTS[type] ?? [{}];
    return BESIDE_MODEM.test(type) ? payloadsOf(type, state) : [];
  },
  keyOf,
});
const LOCK_EVENTS = {
  ...RETRY_EVENTS,
  STOP: ['mqtt', 'rotctld'].map((source) => ({ origin: { source } })),
  LOCKOUT: ['a', 'b'].map((name) => ({ lockout: { name, source: 'mqtt' } })),
  UNLOCK: ['a', 'b'].map((name) => ({ name })),
  PERMIT: PAYLOADS.PERMIT,
  REVOKE_PERMIT: PAYLOADS.REVOKE_PERMIT,
  MODEM_FOUND: MODEM_EVENTS.MODEM_FOUND,
};
const lockGraph = walk(supervisorChart, {
  inputs: [inputOf(resumes[0], true, 'a', { attempts: 1 })],
  payloadsOf: (type, state) => {
    if (OF_PLANNING.test(type) || /^(QUEUE|CLIENT)/.test(type)) return [];
    return LOCK_EVENTS[type] ?? payloadsOf(type, state);
  },
  keyOf,
});
const graph = [...orderGraph, ...retryGraph, ...holdGraph, ...modemGraph, ...lockGraph];
const steps = graph.flatMap(({ state, steps }) =>
  steps.map((step) => ({ ...step, state, requests: step.emitted.flatMap(({ request }) => request ?? []) })),
);
const typesOf = (requests) => requests.map(({ type }) => type);
const asking = (type) => steps.filter(({ requests }) => typesOf(requests).includes(type));
/** The first request that could let the line rise, or that ends the request to transmit. */
const firstThatActs = ({ requests }) => typesOf(requests).find((type) => !['EXPECT_NO_GOAL', 'HOLD'].includes(type));
const outcomes = (chosen, outcomeOf) => new Set(chosen.map(outcomeOf));

test('every state can be reached', () => {
  // These are left in the step that enters them.
  expect(neverAtRest(supervisorChart, graph)).toEqual([
    'control.starting',
    'control.operator.takingUp',
    'stop.starting',
    'lock.starting',
    'revocation.starting',
    'modem.arming.unknown',
    'clock.starting',
  ]);
});

test('stop and transmit off are passed on in every state, take the mount, and leave no request to transmit waiting', () => {
  for (const [type, request] of [
    ['STOP', 'STOP'],
    ['TRANSMIT_OFF', 'WITHDRAW'],
  ]) {
    const taken = steps.filter(({ event }) => event.type === type);
    expect(outcomes(taken, ({ state }) => state).size).toBe(graph.length);
    expect(outcomes(taken, ({ requests }) => requests.at(-1).type)).toEqual(new Set([request]));
    expect(outcomes(taken, ({ next }) => controlModeOf(next))).toEqual(new Set(['operator']));
    const waiting = taken.flatMap(({ next }) => next.context.queue.map(({ command }) => command.type));
    expect(waiting).not.toContain('transmit');
  }
});

test('a request to transmit is that of whoever has the mount, for the present order', () => {
  const owners = outcomes(asking('TRANSMIT'), ({ requests, next }) => {
    const { owner, orderId, untilMs } = requests.find(({ type }) => type === 'TRANSMIT').request;
    return [owner, controlModeOf(next), orderId === next.context.orderId, Number.isFinite(untilMs)].join();
  });
  expect(owners).toEqual(
    new Set(['operator,operator,true,false', 'schedule,schedule,true,true', 'modem,modem,true,false']),
  );
});

const isKeyedForModem = (state) => state.matches({ control: { modem: { order: { following: 'keyed' } } } });

test("a modem's request stands only while it speaks, asks, is served, and is let", () => {
  const keyed = modemGraph.map(({ state }) => state).filter(isKeyedForModem);
  const grounds = outcomes(keyed, ({ value: { modem, recovery }, context }) => {
    const { voice, satellite } = modem.link.connected;
    const isLet = context.modemTerms.transmit && !context.modem.objection;
    return [voice.speaking?.line, satellite, modem.arming, recovery, isLet].join();
  });
  expect(grounds).toEqual(new Set(['wanted,served,armed,operating,true']));
  const ends = steps.filter(({ state, next }) => isKeyedForModem(state) && !isKeyedForModem(next));
  expect(outcomes(ends, firstThatActs)).toEqual(new Set(['WITHDRAW']));
});

test('a transmit request never passes from one owner to another', () => {
  const mayHoldOne = (state) =>
    controlModeOf(state) === 'modem' ? isKeyedForModem(state) : !state.matches({ control: { schedule: 'suspended' } });
  const handovers = steps.filter(
    ({ state, next }) => controlModeOf(state) !== controlModeOf(next) && mayHoldOne(state),
  );
  expect(outcomes(handovers, firstThatActs)).toEqual(new Set(['WITHDRAW']));
});

test("each new order of an operator's replaces the goal of the last, or drops it", () => {
  const newOrders = steps.filter(
    ({ state, next }) => controlModeOf(next) === 'operator' && next.context.orderId !== state.context.orderId,
  );
  const ends = outcomes(newOrders, ({ requests }) =>
    typesOf(requests).find((type) => /^(GO|DROP_GOAL|HOME)$/.test(type)),
  );
  expect(ends).toEqual(new Set(['GO', 'DROP_GOAL', 'HOME']));
});

test('nothing is planned by a clock that is not trusted, and no command is looked up in a fault', () => {
  const states = graph.map(({ state }) => state);
  const executing = states.filter(({ children }) => children.executor);
  expect(outcomes(executing, ({ value }) => value.clock)).toEqual(new Set(['confirmed', 'assumed']));
  const lookingUp = states.filter(({ context }) => context.queue.length > 0);
  expect(outcomes(lookingUp, ({ value }) => `${value.lookUp} ${value.recovery}`)).toEqual(
    new Set(['inFlight operating']),
  );
});

test('a lack of proof or a dispute withdraws trust from any clock that is not assumed, and only a confirmation gives it', () => {
  const against = steps.filter(({ event }) => ['CLOCK_UNPROVEN', 'CLOCK_DISPUTED'].includes(event.type));
  expect(outcomes(against, ({ next }) => next.matches({ clock: 'untrusted' }))).toEqual(new Set([true]));
  const withdrawn = against.filter(({ state }) => state.matches({ clock: 'confirmed' }));
  expect(withdrawn).toHaveLength(2 * graph.filter(({ state }) => state.matches({ clock: 'confirmed' })).length);
  expect(outcomes(withdrawn, ({ requests }) => typesOf(requests).includes('DISTRUST_CLOCK'))).toEqual(new Set([true]));
  expect(outcomes(asking('TRUST_CLOCK'), ({ event }) => event.type)).toEqual(new Set(['CLOCK_CONFIRMED']));
});

test('what an actor has reported lasts no longer than the actor', () => {
  const states = graph.map(({ state }) => state);
  const planned = states.filter(({ context }) => context.contactPlan);
  expect(outcomes(planned, ({ children }) => 'executor' in children)).toEqual(new Set([true]));
  const scanning = states.filter(({ context }) => context.beaconId);
  expect(outcomes(scanning, ({ value }) => value.control.operator)).toEqual(new Set(['aligning']));
});

test('every state short of shutdown has a way back to a running schedule', () => {
  const runs = (state) => state.matches({ control: { schedule: 'running' }, recovery: 'operating' });
  const stuck = deadEnds([...orderGraph, ...retryGraph, ...modemGraph, ...lockGraph], runs);
  expect(outcomes(stuck, ({ value }) => value.recovery)).toEqual(new Set(['shutDown']));
});

test('a retry is asked for only after a back-off, which only a fault that can pass begins, with an attempt left', () => {
  const backingOff = (state) => state.matches({ recovery: { faulted: 'backingOff' } });
  expect(outcomes(asking('RETRY'), ({ state }) => backingOff(state))).toEqual(new Set([true]));
  const begun = steps.filter(({ state, next }) => !backingOff(state) && backingOff(next));
  expect(outcomes(begun, ({ event, state }) => `${event.fault.code} ${state.context.attemptsUsed}`)).toEqual(
    new Set(['STALL 0']),
  );
});

test('no retry outlasts a stop or an emergency stop', () => {
  const halts = steps.filter(({ event }) => ['STOP', 'EMERGENCY_STOP'].includes(event.type));
  expect(outcomes(halts, ({ state }) => isRetryPending(state))).toContain(true);
  expect(outcomes(halts, ({ next }) => isRetryPending(next))).toEqual(new Set([false]));
});

const MOVES_OR_KEYS = /^(GO|HOME|FIND_HOME|RESET|RETRY|TRANSMIT)$/;

test('a lockout stops in every state, and under one no event has the antenna move or key', () => {
  const lockouts = steps.filter(({ event }) => event.type === 'LOCKOUT');
  const effectOf = ({ requests, next }) => [requests.at(-1).type, next.value.lock, next.value.stop].join();
  expect(outcomes(lockouts, effectOf)).toEqual(new Set(['STOP,locked,final']));
  const underLock = steps.filter(({ state }) => state.matches({ lock: 'locked' }));
  expect(outcomes(underLock, ({ event }) => event.type)).toContain('RELEASE');
  expect(underLock.flatMap(({ requests }) => typesOf(requests)).filter((type) => MOVES_OR_KEYS.test(type))).toEqual([]);
});

test("while a stop stands, only a person's command has the antenna move or key", () => {
  const restarts = steps.filter(
    ({ state, requests }) => state.value.stop !== 'none' && typesOf(requests).some((type) => MOVES_OR_KEYS.test(type)),
  );
  // A look-up's outcome lets an order, or the request to transmit that waited behind it, take effect.
  const commands = 'ALIGN CONSTELLATION FOUND NOT_FOUND HOME PARK POINT QUEUE RELEASE RESET TRACK TRANSMIT_ON'.split(
    ' ',
  );
  expect(restarts).not.toEqual([]);
  expect(outcomes(restarts, ({ event }) => commands.includes(event.type) || event.type)).toEqual(new Set([true]));
});

test('each hold is laid on entering its state, and is not lifted before that state is left', () => {
  const HELD = {
    'locked-out': ({ value }) => value.lock === 'locked',
    updating: ({ value }) => value.reload === 'pending',
    'ephemeris-removed': ({ value }) => value.ephemeris === 'removed',
    'carrier-refused': ({ value }) => value.modem.link.connected?.carrier === 'refused',
    'modem-muted': ({ value }) => value.modem.link.connected?.transmitter === 'muted',
    offline: ({ value }) => ['unheard', 'offline'].includes(value.broker),
    'duplicate-id': (state) => state.matches({ identity: 'duplicated' }),
    'schedule-lost': (state) => state.matches({ knowledge: 'incomplete' }),
  };
  for (const [hold, isHeld] of Object.entries(HELD)) {
    const changes = outcomes(steps, ({ state, next, requests }) => {
      const last = requests.findLast((request) => request.hold === hold);
      return `${isHeld(next)} ${last ? last.type === 'HOLD' : isHeld(state)}`;
    });
    expect(changes, hold).toEqual(new Set(['true true', 'false false']));
  }
});
