// What holds in every state that the schedule executor's chart can reach, and how it awaits the planner.
import { expect, test } from 'vitest';
import { createActor } from 'xstate';
import { scheduleChart } from '../../state-machines/schedule/chart.js';
import { deadEnds, neverAtRest, walk } from './graph.js';

const plan = { contacts: ['kept', 'cancelled'].map((entry) => ({ entry, transmit: true })) };
const PAYLOADS = {
  REPLAN: [true, false].map((atOnce) => ({ atOnce, nowMs: 0 })),
  PLANNED: [{ plan, renewAtMs: 1 }],
  NOT_PLANNED: [{ reason: 'the planner has ended' }],
  ENTRIES_CHANGED: [{ contacts: [plan.contacts[1]] }],
  CONTACT_DUE: [{ contact: {} }, { contact: {}, goal: { kind: 'track' } }],
  TRANSMIT_DUE: [{ untilMs: 5 }],
};

const graph = walk(scheduleChart, {
  inputs: [{}],
  payloadsOf: (type) => PAYLOADS[type] ?? [{}],
  keyOf: ({ value, context }) => JSON.stringify([value, context.plan, context.transmitUntilMs]),
});
const steps = graph.flatMap(({ state, steps }) => steps.map((step) => ({ ...step, state })));
const isRequested = (state) => state.matches({ transmit: 'requested' });

test('every state is reached, and none is a dead end', () => {
  const isAtWork = (state) => state.matches({ plan: 'current', transmit: 'requested', mount: 'onContact' });
  expect(neverAtRest(scheduleChart, graph)).toEqual([]);
  expect(deadEnds(graph, isAtWork)).toEqual([]);
});

test("one contact's transmit request is withdrawn before the mount is sent to the next", () => {
  const handovers = steps.filter(({ state, event }) => isRequested(state) && event.goal);
  expect(handovers).not.toHaveLength(0);
  for (const { emitted } of handovers)
    expect(emitted.map(({ type }) => type)).toEqual(['CONTACT_WITHDRAW', 'CONTACT_GOAL']);
});

test('the chart holds a request exactly when the supervisor was last asked for one', () => {
  for (const { state, next, emitted } of steps) {
    const told = emitted.findLast(({ type }) => type === 'CONTACT_TRANSMIT' || type === 'CONTACT_WITHDRAW');
    expect(isRequested(next)).toBe(told ? told.type === 'CONTACT_TRANSMIT' : isRequested(state));
    expect(next.context.transmitUntilMs).toBe(isRequested(next) ? 5 : undefined);
  }
});

test('a changed entry loses its transmission in whatever state the planning is, and no other entry does', () => {
  const changes = steps.filter(({ state, event }) => state.context.plan && event.type === 'ENTRIES_CHANGED');
  expect(new Set(changes.map(({ state }) => state.value.plan))).toEqual(new Set(['awaited', 'current', 'failed']));
  for (const { next } of changes)
    expect(next.context.plan.contacts.map(({ transmit }) => transmit)).toEqual([true, false]);
});

test('only the answer to the latest request for a plan counts, whichever comes first', async () => {
  const answers = [];
  const makePlan = () => new Promise((resolve) => answers.push(resolve));
  const actor = createActor(scheduleChart, { input: { makePlan, onPlanned: () => {} } }).start();
  actor.send({ type: 'REPLAN', atOnce: true, nowMs: 0 });
  actor.send({ type: 'REPLAN', atOnce: true, nowMs: 1 });
  answers[0]({ type: 'PLANNED', plan: 'outdated' });
  answers[1]({ type: 'PLANNED', plan: 'latest' });
  await new Promise(setImmediate);
  expect(actor.getSnapshot().context.plan).toBe('latest');
});
