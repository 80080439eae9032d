// The supervisor chart's control region: who has the mount (the schedule, a modem or an operator), and on what order.
import { modemControl } from './modem-control.js';
import { pointing } from './pointing.js';
import { chart, request } from './setup.js';
import type { SupervisorContext } from './types.js';

/**
 * These actions start a new order. An operator's transmit request passes to the new order, so that the station stops
 * transmitting to the previous order's goal at once.
 */
const newOrder = ['countOrder', 'carryRequestOver'] as const;
const replanAtOnce = { actions: { type: 'replanContacts', params: 'atOnce' } } as const;
const replanAfterHandovers = { actions: { type: 'replanContacts', params: 'afterHandovers' } } as const;

/**
 * The schedule and a constellation are carried out by the same executor, so their `running` states share these keys.
 */
const executing = {
  invoke: { id: 'executor', src: 'scheduleExecutor', input: ({ context }: { context: SupervisorContext }) => context },
  exit: 'dropContactPlan',
  always: { guard: 'mayNotPlan', target: 'suspended' },
} as const;

const executorEvents = {
  CONTACTS_PLANNED: { actions: 'keepContactPlan' },
  HOMED: replanAtOnce,
  CLOCK_STEPPED: replanAtOnce,
  REPLAN: replanAfterHandovers,
  SKY_CHANGED: { actions: [request('REPLAN'), replanAfterHandovers.actions] },
} as const;

/** The executor is suspended while the clock is not trusted, because no plan can be made without the right time. */
const suspended = { always: { guard: 'mayPlan', target: 'running' } } as const;

/**
 * These transitions apply while the schedule or a modem has the mount. An operator who only turns transmit on or off
 * takes control, but the mount stays on the target that it was following.
 */
const unattended = {
  TRANSMIT_ON: [
    { guard: 'onTargetAndOperating', target: 'operator.tracking', actions: ['adoptTarget', 'transmitForOperator'] },
    { guard: 'operating', target: 'operator.idle.requested', actions: 'transmitForOperator' },
  ],
  TRANSMIT_OFF: [
    { guard: 'onTarget', target: 'operator.tracking', actions: ['adoptTarget', request('WITHDRAW')] },
    { target: 'operator.idle', actions: request('WITHDRAW') },
  ],
  RELEASE: { actions: 'armEntries' },
} as const;

const handBack = [request('WITHDRAW'), request('DROP_GOAL'), 'armEntries'] as const;

const schedule = chart.createStateConfig({
  id: 'schedule',
  initial: 'suspended',
  entry: ['dropOrder', 'countOrder'],
  // While a modem tests its transmitter, it is given the mount with no goal. Otherwise the schedule could transmit the
  // test carrier to a satellite.
  always: { guard: 'modemTests', target: 'modem', actions: request('WITHDRAW') },
  on: unattended,
  states: {
    suspended,
    running: {
      ...executing,
      exit: ['dropContactPlan', request('WITHDRAW')],
      on: {
        ...executorEvents,
        // Each contact counts as a new order, so that the transmit request of one contact does not apply to the next.
        CONTACT_GOAL: { actions: ['countOrder', 'goToGoal'] },
        CONTACT_TRANSMIT: { actions: 'transmitForSchedule' },
        CONTACT_WITHDRAW: { actions: request('WITHDRAW') },
        SCHEDULE_EDITED: { actions: ['keepEntries', 'followProgramme'] },
        RELEASE: { actions: ['armEntries', 'followProgramme'] },
        // The fault dropped the goal and the transmit request. Entering the state again starts a new executor, which
        // gives both again.
        RECOVERED: { target: 'running', reenter: true },
      },
    },
  },
});

const operator = chart.createStateConfig({
  id: 'operator',
  initial: 'idle',
  on: {
    TRANSMIT_ON: { guard: 'operating', actions: 'transmitForOperator' },
    TRANSMIT_OFF: { actions: request('WITHDRAW') },
    RELEASE: [
      { guard: 'releasesToModem', target: 'modem', actions: handBack },
      { guard: 'unlocked', target: 'schedule', actions: handBack },
    ],
    FAULTED: [
      { guard: 'keepsOrderKeyed', target: '.awaitingRetry.keyed' },
      { guard: 'keepsOrder', target: '.awaitingRetry.muted' },
      { target: '.idle' },
    ],
    SHUTDOWN: '.idle',
  },
  states: {
    idle: {
      entry: 'dropOrder',
      initial: 'quiet',
      states: {
        quiet: { on: { TRANSMIT_ON: { guard: 'operating', target: 'requested', actions: 'transmitForOperator' } } },
        // A transmit request that is made while the mount follows nothing applies to whoever steers next, even if that
        // is a rotctld client.
        requested: { id: 'requestAwaitsOrder' },
      },
    },
    // The operator's order is kept during a fault that will be retried. The order is dropped if a person steps in, with
    // a reset or the emergency stop.
    awaitingRetry: {
      initial: 'muted',
      on: { RECOVERED: 'takingUp', RESET: 'idle', EMERGENCY_STOP: 'idle' },
      states: {
        muted: {},
        keyed: {
          on: {
            RECOVERED: { target: '#operator.takingUp', actions: 'keyAgain' },
            TRANSMIT_OFF: { target: 'muted', actions: request('WITHDRAW') },
          },
        },
      },
    },
    takingUp: {
      always: [
        { guard: 'resumesPoint', target: 'pointing' },
        { guard: 'resumesTrack', target: 'resuming' },
        { guard: 'resumesConstellation', target: 'constellation' },
        { target: 'idle' },
      ],
    },
    pointing,
    resuming: {
      invoke: { src: 'findResumed', input: ({ context }) => context },
      on: {
        RESUMED: { target: 'tracking', actions: 'goToGoal' },
        NOT_RESUMED: { target: 'idle', actions: [request('WITHDRAW'), 'announceNotResumed'] },
      },
    },
    tracking: { on: { NO_PASS: { target: 'idle', actions: request('WITHDRAW') } } },
    constellation: {
      initial: 'suspended',
      // The previous goal is dropped, because the first contact may be a long way off, and the mount has nothing to
      // follow until then.
      entry: request('DROP_GOAL'),
      on: { CONSTELLATION: { guard: 'sameGroup', actions: 'keepOrder' } },
      states: {
        suspended,
        running: {
          ...executing,
          initial: 'planning',
          on: { ...executorEvents, CONTACT_GOAL: { actions: 'goToGoal' } },
          states: {
            planning: {
              entry: request('EXPECT_GOAL'),
              exit: request('EXPECT_NO_GOAL'),
              on: { CONTACTS_PLANNED: { target: 'serving', actions: 'keepContactPlan' } },
            },
            serving: {},
          },
        },
      },
    },
    aligning: {
      entry: [request('WITHDRAW'), request('DROP_GOAL'), 'dropOrder', 'keepBeacons'],
      exit: 'endAlignment',
      invoke: { src: 'alignmentRun', input: ({ context }) => context },
      on: {
        SCAN_BEACON: { actions: 'keepBeaconId' },
        SCAN: { actions: 'scan' },
        ALIGNED: { target: 'idle', actions: request('STOP') },
        INTERRUPTED: { target: 'idle', actions: request('STOP') },
        NOT_ALIGNED: { target: 'idle', actions: request('STOP') },
      },
    },
  },
});

export const control = chart.createStateConfig({
  initial: 'starting',
  on: {
    TRACK: { guard: 'operating', target: '.operator.tracking', actions: [...newOrder, 'keepOrder', 'goToGoal'] },
    POINT: [
      {
        guard: 'clientTakesOrder',
        target: '.operator.pointing',
        actions: ['withholdFromClient', 'countOrder', 'keepDirection'],
      },
      { guard: 'operating', target: '.operator.pointing', actions: [...newOrder, 'keepDirection'] },
    ],
    CONSTELLATION: { guard: 'operating', target: '.operator.constellation', actions: [...newOrder, 'keepOrder'] },
    ALIGN: { guard: 'operating', target: '.operator.aligning', actions: 'countOrder' },
    PARK: { guard: 'operating', target: '.operator.idle', actions: ['countOrder', 'park'] },
    HOME: { guard: 'operating', target: '.operator.idle', actions: [...newOrder, request('HOME')] },
    STOP: { target: '.operator.idle', actions: request('STOP') },
    MODEM_FOUND: { guard: 'mountOffered', target: '#followingForModem', actions: ['countOrder', 'goToGoal'] },
    SCHEDULE_EDITED: { actions: 'keepEntries' },
    REVISED: { actions: 'revise' },
    SKY_CHANGED: { actions: request('REPLAN') },
  },
  states: {
    starting: {
      entry: 'resume',
      always: [{ guard: 'resumesSchedule', target: 'schedule' }, { target: 'operator.takingUp' }],
    },
    schedule,
    modem: { ...modemControl, on: unattended },
    operator,
  },
});
