import { chart, fail } from './setup.js';

const slewTimeout = fail('FOLLOWING_ERROR', 'the slew did not finish in time');

/** One target, pass after pass, until told otherwise. */
const following = chart.createStateConfig({
  initial: 'planning',
  exit: 'dropPlan',
  always: { guard: 'clockUntrusted', target: 'awaitingTime' },
  on: {
    PLAN_ENDED: { target: '.planning', actions: { type: 'announcePass', params: 'set' } },
    CLOCK_STEPPED: '.planning',
    REVISE: { target: '.planning', actions: 'keepGoal' },
    NO_PASS: { target: 'stopping', actions: ['withdrawTransmit', 'announceNoPass'] },
  },
  states: {
    planning: {
      entry: 'dropPlan',
      invoke: { src: 'planner', input: ({ context }) => context },
      on: { PLANNED: { target: 'slewing', actions: ['keepPlan', { type: 'announcePass', params: 'planned' }] } },
      after: { planningTimeout: fail('INTERNAL_ERROR', 'the planner did not answer') },
    },
    slewing: { tags: 'approach', on: { ON_POSITION: 'waiting' }, after: { slewTimeout } },
    waiting: {
      tags: 'hold',
      on: { RISEN: { target: 'tracking', actions: { type: 'announcePass', params: 'risen' } } },
    },
    tracking: {
      id: 'tracking',
      tags: ['hold', 'aiming'],
      initial: 'onPlan',
      on: { REVISE: { target: '.renewing', actions: 'keepGoal' } },
      states: {
        onPlan: { on: { PLAN_ENDING: 'renewing' } },
        renewing: {
          invoke: { src: 'planner', input: ({ context }) => context },
          on: { PLANNED: { target: 'onPlan', actions: 'keepPlan' } },
        },
      },
    },
  },
});

const manual = chart.createStateConfig({
  id: 'manual',
  tags: 'aiming',
  initial: 'moving',
  // A stream of directions stays inside this state, so that transmit does not blink at each.
  on: { GO: { guard: 'isPoint', target: '.moving', actions: 'keepGoal' } },
  states: {
    moving: { tags: 'approach', on: { ON_POSITION: 'pointing' }, after: { slewTimeout } },
    pointing: { tags: 'hold' },
  },
});

/** The position is known. */
const ready = chart.createStateConfig({
  initial: 'choosing',
  on: {
    GO: { target: '.choosing', actions: 'keepGoal' },
    STOP: { target: '.stopping', actions: 'withdrawTransmit' },
    DROP_GOAL: '.stopping',
    HOME: { target: 'homing', actions: 'dropGoal' },
    LINK_DOWN: fail('LINK_LOST'),
  },
  states: {
    choosing: {
      always: [
        { guard: 'goalIsTrack', target: 'following' },
        { guard: 'goalIsUnplanned', target: 'manual' },
        { guard: 'goalIsPark', target: 'parking' },
        { target: 'idle' },
      ],
    },
    idle: { entry: 'dropGoal' },
    following,
    awaitingTime: { always: { guard: 'clockTrusted', target: 'following' }, on: { REVISE: { actions: 'keepGoal' } } },
    manual,
    parking: {
      tags: 'approach',
      on: { ON_POSITION: { target: 'idle', actions: { type: 'announce', params: 'parked' } } },
      after: { slewTimeout },
    },
    stopping: {
      entry: ['dropGoal', 'brake'],
      on: { STILL: 'idle' },
      after: { brakingTimeout: fail('FOLLOWING_ERROR', 'the motor did not stop') },
    },
  },
});

const operating = chart.createStateConfig({
  id: 'operating',
  initial: 'starting',
  on: {
    // A goal given before the position is known waits for it.
    GO: { actions: 'keepGoal' },
    DROP_GOAL: { actions: 'dropGoal' },
    STOP: { target: '.unhomed', actions: ['dropGoal', 'dropPosition', 'brake', 'withdrawTransmit'] },
    FAULT: { target: 'fault', actions: 'latchFault' },
    EMERGENCY_STOP_PRESSED: fail('EMERGENCY_STOP'),
    SHUTDOWN: 'shuttingDown',
  },
  states: {
    starting: {
      on: { LINK_UP: [{ guard: 'homed', target: 'ready' }, 'homing'], HOME: { actions: ['dropGoal', 'dropPosition'] } },
      after: { linkTimeout: fail('LINK_LOST') },
    },
    homing: {
      tags: 'home',
      entry: 'dropPosition',
      on: {
        HOMED: { target: 'ready', actions: ['keepPosition', { type: 'announce', params: 'homed' }] },
        HOME: { actions: 'dropGoal' },
        LINK_DOWN: fail('LINK_LOST'),
      },
      after: { homingTimeout: fail('HOMING_TIMEOUT') },
    },
    unhomed: { on: { HOME: 'starting', GO: { target: 'starting', actions: 'keepGoal' } } },
    ready,
  },
});

const halt = ['dropGoal', 'withdrawTransmit', 'muteTransmitter', 'brake'] as const;

/** What the mount is doing. */
export const mode = chart.createStateConfig({
  initial: 'operating',
  states: {
    operating,
    fault: {
      entry: halt,
      initial: 'latched',
      on: { SHUTDOWN: 'shuttingDown' },
      states: {
        latched: {
          on: {
            EMERGENCY_STOP_PRESSED: 'emergencyStop',
            RESET: { target: '#operating', actions: ['clearFault', { type: 'announce', params: 'reset' }] },
          },
        },
        emergencyStop: { on: { EMERGENCY_STOP_RELEASED: 'latched' } },
      },
    },
    shuttingDown: { entry: halt, on: { STILL: 'off', LINK_DOWN: 'off' }, after: { brakingTimeout: 'off' } },
    off: {},
  },
});
