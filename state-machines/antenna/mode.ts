// The antenna chart's mode region: what the mount is doing. Each state carries the name that operators see.
import type { StationState } from '../../src/contract/state.js';
import { chart, fail } from './setup.js';

const published = (name: StationState['state']) => ({ meta: { published: name } });
const slewTimeout = fail('FOLLOWING_ERROR', 'the slew did not finish in time');
const announceRestored = { type: 'announce', params: 'restored' } as const;
const toInterrupted = { target: 'interrupted', actions: 'announceInterrupted' } as const;
const interrupt = { LINK_DOWN: toInterrupted, HOST_STALLED: toInterrupted } as const;

/** The mount follows one target, pass after pass, until it is told otherwise. */
const following = chart.createStateConfig({
  initial: 'choosingPlan',
  exit: 'dropPlan',
  always: { guard: 'clockUntrusted', target: 'awaitingTime' },
  on: {
    PLAN_ENDED: '.planning',
    CLOCK_STEPPED: '.planning',
    REPLAN: '.planning',
    REVISE: { guard: 'revisesGoal', target: '.planning', actions: 'keepRevision' },
    NO_PASS: { target: 'stopping', actions: 'announceNoPass' },
  },
  states: {
    choosingPlan: {
      always: [
        { guard: 'hasFirstPlan', target: 'slewing', actions: ['takeFirstPlan', 'announcePlan'] },
        { target: 'planning' },
      ],
    },
    planning: {
      ...published('planning'),
      entry: 'dropPlan',
      invoke: { src: 'planner', input: ({ context }) => context },
      on: { PLANNED: { target: 'slewing', actions: ['keepPlan', 'announcePlan'] } },
      after: { planningTimeout: fail('INTERNAL_ERROR', 'the planner did not answer') },
    },
    slewing: { ...published('slewing'), tags: 'approach', on: { ON_POSITION: 'waiting' }, after: { slewTimeout } },
    waiting: {
      ...published('waiting'),
      tags: 'hold',
      on: { RISEN: 'tracking' },
    },
    tracking: {
      ...published('tracking'),
      id: 'tracking',
      tags: ['hold', 'aiming'],
      initial: 'onPlan',
      on: { REPLAN: '.renewing', REVISE: { guard: 'revisesGoal', target: '.renewing', actions: 'keepRevision' } },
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

/** The mount follows a live feed or a point on the ground, neither of which has passes to plan. */
const chasing = chart.createStateConfig({
  id: 'chasing',
  tags: 'aiming',
  initial: 'closing',
  states: {
    closing: { ...published('slewing'), tags: 'approach', on: { ON_POSITION: 'onTarget' }, after: { slewTimeout } },
    onTarget: { ...published('tracking'), id: 'onTarget', tags: 'hold' },
  },
});

const manual = chart.createStateConfig({
  id: 'manual',
  tags: 'aiming',
  initial: 'moving',
  // A new direction does not leave this state, so that a stream of directions does not interrupt transmit at each one.
  on: { GO: { guard: 'isPoint', target: '.moving', actions: 'keepGoal' } },
  states: {
    moving: { ...published('slewing'), tags: 'approach', on: { ON_POSITION: 'pointing' }, after: { slewTimeout } },
    pointing: { ...published('pointing'), tags: 'hold' },
  },
});

/** An alignment leads the mount. The interlock does not include this state, so nothing is transmitted in it. */
const scanning = chart.createStateConfig({
  ...published('slewing'),
  initial: 'sweeping',
  states: {
    sweeping: { tags: 'approach', on: { ON_POSITION: 'resting' }, after: { slewTimeout } },
    resting: { tags: 'hold' },
  },
});

/** The mount's position is known, so it can take a goal. */
const ready = chart.createStateConfig({
  initial: 'choosing',
  on: {
    GO: { target: '.choosing', actions: 'keepGoal' },
    DROP_GOAL: { guard: 'hasGoal', target: '.stopping' },
    STOP: { target: '.stopping', actions: 'withdrawTransmit' },
    HOME: { target: 'homing', actions: 'dropGoal' },
    ...interrupt,
  },
  states: {
    choosing: {
      always: [
        { guard: 'goalIsTrack', target: 'awaitingTime' },
        { guard: 'goalIsChase', target: 'chasing' },
        { guard: 'goalIsPoint', target: 'manual' },
        { guard: 'goalIsScan', target: 'scanning' },
        { guard: 'goalIsPark', target: 'parking' },
        { target: 'idle' },
      ],
    },
    idle: { ...published('idle'), entry: 'dropGoal', always: { guard: 'goalExpected', target: 'awaitingGoal' } },
    awaitingGoal: { ...published('planning'), always: { guard: 'noGoalExpected', target: 'idle' } },
    following,
    // Every target with passes comes through here, and stays only while the clock is not trusted.
    awaitingTime: { ...published('awaiting-time'), always: { guard: 'clockTrusted', target: 'following' } },
    chasing,
    manual,
    scanning,
    parking: {
      ...published('parking'),
      tags: 'approach',
      on: { ON_POSITION: { target: 'idle', actions: { type: 'announce', params: 'parked' } } },
      after: { slewTimeout },
    },
    stopping: {
      ...published('stopping'),
      entry: ['dropGoal', 'brake'],
      on: { STILL: 'idle' },
      after: { brakingTimeout: fail('FOLLOWING_ERROR', 'the motor did not stop') },
    },
  },
});

/**
 * The host has stalled, or the drive has gone silent. The goal and the transmit request are kept. If the drive answers
 * again without having restarted, its counts still prove the position. If they do not, the control loop reports a
 * fault.
 */
const interrupted = chart.createStateConfig({
  ...published('starting'),
  id: 'interrupted',
  // This state has no entry action to brake. The control loop brakes once transmit is muted, because a brake command
  // would renew the board's transmit permit while the transmit request line is still high.
  on: {
    // A stall of the host restarts the time-out, because the drive could not be heard meanwhile.
    HOST_STALLED: { target: 'interrupted', reenter: true },
    LINK_UP: [
      { guard: 'homed', target: 'ready', actions: announceRestored },
      { target: 'homing', actions: announceRestored },
    ],
    STOP: { guard: 'homed', actions: ['dropGoal', 'withdrawTransmit'] },
    HOME: { actions: ['dropGoal', 'dropPosition'] },
  },
  after: { relinkTimeout: fail('LINK_LOST') },
});

const operating = chart.createStateConfig({
  id: 'operating',
  initial: 'starting',
  on: {
    // A goal given before the position is known waits for it, and is kept up to date meanwhile.
    GO: { actions: 'keepGoal' },
    DROP_GOAL: { actions: 'dropGoal' },
    REVISE: { guard: 'revisesGoal', actions: ['keepRevision', 'dropFirstPlan'] },
    REPLAN: { actions: 'dropFirstPlan' },
    CLOCK_STEPPED: { actions: 'dropFirstPlan' },
    STOP: { target: '.unhomed', actions: ['dropGoal', 'dropPosition', 'brake', 'withdrawTransmit'] },
    FAULT: { target: 'fault', actions: 'latchFault' },
    EMERGENCY_STOP_PRESSED: fail('EMERGENCY_STOP'),
    SHUTDOWN: 'shuttingDown',
  },
  states: {
    starting: {
      ...published('starting'),
      on: {
        LINK_UP: [{ guard: 'homed', target: 'ready' }, 'homing'],
        HOME: { actions: ['dropGoal', 'dropPosition'] },
        HOST_STALLED: { target: 'starting', reenter: true },
      },
      after: { linkTimeout: fail('LINK_LOST') },
    },
    homing: {
      ...published('homing'),
      tags: 'home',
      entry: 'dropPosition',
      on: {
        HOMED: { target: 'ready', actions: ['keepPosition', { type: 'announce', params: 'homed' }] },
        HOME: { actions: 'dropGoal' },
        ...interrupt,
      },
      after: { homingTimeout: fail('HOMING_TIMEOUT') },
    },
    unhomed: {
      ...published('unhomed'),
      on: { HOME: 'starting', FIND_HOME: 'starting', GO: { target: 'starting', actions: 'keepGoal' } },
    },
    ready,
    interrupted,
  },
});

const halt = ['dropGoal', 'withdrawTransmit', 'muteTransmitter', 'brake'] as const;
const leaveFault = (how: 'reset' | 'retried') =>
  ({ target: '#operating', actions: ['clearFault', { type: 'announce', params: how }] }) as const;
/** If a board comes back with other firmware, a fault that could have been retried becomes one that cannot. */
const wrongBoard = { guard: 'revealsWrongFirmware', target: 'latched', actions: 'latchFault' } as const;

export const mode = chart.createStateConfig({
  initial: 'operating',
  states: {
    operating,
    fault: {
      ...published('fault'),
      entry: halt,
      initial: 'latched',
      on: { SHUTDOWN: 'shuttingDown' },
      states: {
        latched: {
          on: {
            EMERGENCY_STOP_PRESSED: 'emergencyStop',
            RESET: leaveFault('reset'),
            RETRY: 'awaitingBoard',
            FAULT: wrongBoard,
          },
        },
        // A retry waits here for the board, so an unplugged cable uses up only one attempt, however long it stays out.
        awaitingBoard: {
          on: {
            EMERGENCY_STOP_PRESSED: 'emergencyStop',
            RESET: leaveFault('reset'),
            STOP: 'latched',
            FAULT: wrongBoard,
            LINK_UP: leaveFault('retried'),
          },
        },
        emergencyStop: {
          entry: 'announceEmergencyStop',
          on: { EMERGENCY_STOP_RELEASED: 'latched' },
        },
      },
    },
    shuttingDown: {
      ...published('shutting-down'),
      entry: halt,
      on: { STILL: 'off', LINK_DOWN: 'off' },
      after: { brakingTimeout: 'off' },
    },
    off: published('off'),
  },
});
