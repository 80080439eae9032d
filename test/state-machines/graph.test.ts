import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { getAdjacencyMap, getStateNodes } from 'xstate/graph';
import { delaysMs, DEFAULT_SETTINGS } from '../../src/control/settings.js';
import { withDiagram } from '../../src/tools/diagram.js';
import { modeNameOf, antennaChart } from '../../state-machines/antenna/chart.js';
import { stateSchema } from '../../src/contract/index.js';
import { projectPath } from '../helpers/files.js';

const PAYLOADS = {
  GO: ['track', 'point', 'park'].map((kind) => ({ goal: { kind } })),
  REVISE: [{ goal: { kind: 'track' } }],
  TRUST_CLOCK: [{ trusted: true }, { trusted: false }],
  TRANSMIT: [{ enabled: true }, { enabled: false }],
  FAULT: [{ fault: { code: 'STALL' } }],
  HOMED: [{ encoderZeroDeg: 0 }],
  SELECT_BEAM: [{ beam: 1 }],
  PLANNED: [{ plan: {} }],
};

const keyOf = ({ value, context }) =>
  JSON.stringify([value, context.goal?.kind, context.encoderZeroDeg, context.clockTrusted]);
const graph = Object.values(
  getAdjacencyMap(antennaChart, {
    input: {
      effects: new Proxy({}, { get: () => (value) => value }),
      delaysMs: delaysMs(DEFAULT_SETTINGS),
      clockTrusted: true,
    },
    events: (snapshot) =>
      [...new Set(snapshot._nodes.flatMap((node) => node.ownEvents))].flatMap((type) =>
        (PAYLOADS[type] ?? [{}]).map((payload) => ({ type, ...payload })),
      ),
    serializeState: keyOf,
  }),
);
const states = graph.map(({ state }) => state);

test('every state can be reached', () => {
  const reached = new Set(states.flatMap((state) => state._nodes.map((node) => node.id)));
  const missed = getStateNodes(antennaChart).filter((node) => !reached.has(node.id));
  // `choosing` is passed through within one step; each of its four exits is among the states reached.
  expect(missed.map((node) => node.key)).toEqual(['choosing']);
  expect(new Set(states.map(modeNameOf))).toEqual(new Set(stateSchema.shape.state.options));
});

test('in no reachable state is transmit on without a settled switch, a known position and an aim', () => {
  const transmitting = states.filter((state) => state.matches({ transmit: { requested: 'on' } }));
  expect(new Set(transmitting.map(modeNameOf))).toEqual(new Set(['tracking', 'slewing', 'pointing']));
  for (const state of transmitting) {
    expect([state.value.beam, state.context.encoderZeroDeg, state.hasTag('aiming')]).toEqual(['connected', 0, true]);
  }
});

test('only reset or shutdown leaves a fault, and no fault keeps a transmit request', () => {
  const exits = new Set();
  for (const { state, transitions } of graph.filter(({ state }) => modeNameOf(state) === 'fault')) {
    expect(state.value.transmit).toBe('disabled');
    for (const edge of Object.values(transitions)) if (modeNameOf(edge.state) !== 'fault') exits.add(edge.event.type);
  }
  expect(exits).toEqual(new Set(['RESET', 'SHUTDOWN']));
});

test('every state short of shutdown has a way to idle', () => {
  const leadsToIdle = new Set(states.filter((state) => modeNameOf(state) === 'idle').map(keyOf));
  for (let size = 0; size < leadsToIdle.size;) {
    size = leadsToIdle.size;
    for (const { state, transitions } of graph) {
      if (Object.values(transitions).some((edge) => leadsToIdle.has(keyOf(edge.state)))) leadsToIdle.add(keyOf(state));
    }
  }
  const stuck = states.filter((state) => !leadsToIdle.has(keyOf(state)));
  expect(new Set(stuck.map(modeNameOf))).toEqual(new Set(['shutting-down', 'off']));
});

test('the diagram in the docs is that of the statechart', () => {
  const page = readFileSync(projectPath('docs/architecture.md'), 'utf8');
  expect(page).toBe(withDiagram(page));
});
