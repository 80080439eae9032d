// What holds in every state that the supervisor chart can reach, and of all that it asks of the antenna chart.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { withDiagrams } from '../../src/tools/diagram.js';
import { controlModeOf, supervisorChart } from '../../state-machines/supervisor/chart.js';
import { projectPath } from '../helpers/files.js';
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
  CONTACT_GOAL: [{ goal }],
  CONTACT_TRANSMIT: [{ untilMs: 1 }],
  CONTACTS_PLANNED: [{ plan: {} }],
  SCAN_BEACON: [{ beaconId: 'a' }],
  RESUMED: [{ goal }],
  SCHEDULE_EDITED: [{ entries, name: 'a' }],
  CLOCK_STEPPED: [{ stepMs: 500 }, { stepMs: 5000 }],
};
const QUEUED = ['track', 'transmit'].map((type) => ({ queued: { command: { type }, answer: () => {} } }));

const orders = [null, { type: 'track' }, { type: 'point', ...direction }, { type: 'constellation', targets: ['a'] }];
const resumes = [{ control: 'schedule', order: null }, ...orders.map((order) => ({ control: 'operator', order }))];
const inputs = resumes.flatMap((resume) =>
  [true, false].flatMap((assumeClock) =>
    ['a', undefined].map((id) => ({ resume, assumeClock, entries, disarmed: [], services: { followedId: () => id } })),
  ),
);

const graph = walk(supervisorChart, {
  inputs,
  payloadsOf: (type, { context }) => {
    if (type === 'QUEUE') return context.queue.length < 2 ? QUEUED : [];
    return PAYLOADS[type] ?? [{}];
  },
  keyOf: ({ value, context }) =>
    JSON.stringify([
      value,
      context.order?.type,
      context.queue,
      context.contactPlan,
      context.beaconId,
      context.services.followedId(),
    ]),
});
const steps = graph.flatMap(({ state, steps }) =>
  steps.map((step) => ({ ...step, state, requests: step.emitted.flatMap(({ request }) => request ?? []) })),
);
const typesOf = (requests) => requests.map(({ type }) => type);
const asking = (type) => steps.filter(({ requests }) => typesOf(requests).includes(type));
const outcomes = (chosen, outcomeOf) => new Set(chosen.map(outcomeOf));

test('every state can be reached', () => {
  // These two are left in the first step.
  expect(neverAtRest(supervisorChart, graph)).toEqual(['control.starting', 'clock.starting']);
});

test('stop and transmit off are passed on in every state, take the mount, and leave no request to transmit waiting', () => {
  for (const [type, request] of [
    ['STOP', 'STOP'],
    ['TRANSMIT_OFF', 'WITHDRAW'],
  ]) {
    const taken = steps.filter(({ event }) => event.type === type);
    expect(taken).toHaveLength(graph.length);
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
  expect(owners).toEqual(new Set(['operator,operator,true,false', 'schedule,schedule,true,true']));
});

test('a transmit request never passes from one owner to the other', () => {
  const mayHoldOne = (state) => !state.matches({ control: { schedule: 'suspended' } });
  const handovers = steps.filter(
    ({ state, next }) => controlModeOf(state) !== controlModeOf(next) && mayHoldOne(state),
  );
  expect(outcomes(handovers, ({ requests }) => requests[0].type)).toEqual(new Set(['WITHDRAW']));
});

test("each new order of an operator's replaces the goal of the last, or drops it", () => {
  const newOrders = steps.filter(
    ({ state, next }) => controlModeOf(next) === 'operator' && next.context.orderId !== state.context.orderId,
  );
  const ends = outcomes(newOrders, ({ requests }) => typesOf(requests).find((type) => /GO|HOME/.test(type)));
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

test('what an actor has reported lasts no longer than the actor', () => {
  const states = graph.map(({ state }) => state);
  const planned = states.filter(({ context }) => context.contactPlan);
  expect(outcomes(planned, ({ children }) => 'executor' in children)).toEqual(new Set([true]));
  const scanning = states.filter(({ context }) => context.beaconId);
  expect(outcomes(scanning, ({ value }) => value.control.operator)).toEqual(new Set(['aligning']));
});

test('every state short of shutdown has a way back to a running schedule', () => {
  const runs = (state) => state.matches({ control: { schedule: 'running' }, recovery: 'operating' });
  expect(outcomes(deadEnds(graph, runs), ({ value }) => value.recovery)).toEqual(new Set(['shutDown']));
});

test('the diagrams in the docs are those of the two charts', () => {
  const page = readFileSync(projectPath('docs/statecharts.md'), 'utf8');
  expect(page).toBe(withDiagrams(page));
});
