// The antenna chart's vocabulary: its types, guards, actions, actors and delays.
import { and, assertEvent, assign, emit, enqueueActions, fromCallback, not, or, raise, setup, stateIn } from 'xstate';
import type { Hold } from '../../src/compliance/transmit-rules.js';
import { canPass, type Fault, type FaultCode } from '../../src/contract/faults.js';
import type { StationState } from '../../src/contract/state.js';
import type { Delays } from '../../src/core/control/settings.js';
import type {
  Condition,
  Goal,
  Observation,
  PeakingChange,
  Permit,
  PlanOutcome,
  PointingPlan,
  Request,
  TrackGoal,
  TransmitRequest,
} from '../../src/core/control/orders.js';

export type ChartEvent = Request | Observation | PlanOutcome | { type: Condition };

/** What the statechart does to the world. */
export interface Effects {
  brake(): void;
  selectBeam(beam: number): void;
  setTransmit(on: boolean): void;
  notePeakingChange(change: PeakingChange): void;
  /** Returns the fault with whatever the hardware's adapter knows about its cause. */
  explain(fault: Fault): Fault;
  /** Plans off the control path, and calls `done` later. */
  plan(goal: TrackGoal, beam: number | undefined, done: (outcome: PlanOutcome) => void): void;
}

export interface ChartInput {
  effects: Effects;
  delaysMs: Delays;
  permitRequired: boolean;
  closedLoop: boolean;
  muteOnSignalLoss: boolean;
  /** This is given only where the position is known from the start, as in a simulation. */
  encoderZeroDeg?: number;
}

export interface ChartContext extends ChartInput {
  goal?: Goal;
  /** The order that gave the goal. */
  orderId?: number;
  plan?: PointingPlan;
  /** The plan that came with the goal. It is kept here until the mount is ready to follow it. */
  firstPlan?: PointingPlan;
  beam?: number;
  request?: TransmitRequest;
  permit?: Permit;
  held: readonly Hold[];
  /** The first fault since the last reset; later ones are usually its consequences. */
  fault?: Fault;
}

type SignalNotice = 'signalLost' | 'signalFound' | 'searchFailed' | 'correctionAtLimit';

type PlainNotice = 'homed' | 'parked' | 'reset' | 'retried' | 'restored' | 'permitEnded' | SignalNotice;

export type Notice =
  | { type: PlainNotice }
  /** `request` is the transmit request that the fault ends. */
  | { type: 'fault'; fault: Fault; request?: TransmitRequest }
  /** `latched` is the fault that stands, which may be an earlier one. */
  | { type: 'emergencyStop'; latched?: FaultCode }
  /** `stallMs` is how long the host stalled. If it is left out, the drive went silent. */
  | { type: 'interrupted'; stallMs?: number }
  | { type: 'planned'; goal?: Goal; plan?: PointingPlan }
  | { type: 'revised'; goal: TrackGoal }
  | { type: 'noPass'; reason: string };

/** The tags `home`, `approach` and `hold` tell the control loop how to move. With none of them, it brakes. */
export type ChartTag = 'home' | 'approach' | 'hold' | 'aiming' | 'heard' | 'sweeping';

const delay =
  (name: keyof Delays) =>
  ({ context }: { context: ChartContext }): number =>
    context.delaysMs[name];

const planner = fromCallback<ChartEvent, ChartContext>(({ input: { effects, goal, beam }, sendBack }) => {
  let wanted = true;
  const report = (outcome: PlanOutcome): void => {
    if (wanted) sendBack(outcome);
  };
  if (goal?.kind === 'track') effects.plan(goal, beam, report);
  return () => {
    wanted = false;
  };
});

export const chart = setup({
  types: {
    input: {} as ChartInput,
    context: {} as ChartContext,
    events: {} as ChartEvent,
    emitted: {} as Notice,
    tags: {} as ChartTag,
    meta: {} as { published: StationState['state'] },
  },
  actors: { planner },
  delays: {
    linkTimeout: delay('linkTimeout'),
    relinkTimeout: delay('relinkTimeout'),
    homingTimeout: delay('homingTimeout'),
    slewTimeout: delay('slewTimeout'),
    brakingTimeout: delay('brakingTimeout'),
    planningTimeout: delay('planningTimeout'),
    mute: delay('mute'),
    travel: delay('travel'),
    settle: delay('settle'),
    switchTimeout: delay('switchTimeout'),
    probe: delay('probe'),
    lock: delay('lock'),
    permitEnds: ({ context }) => context.permit?.forMs ?? 0,
  },
  guards: {
    homed: ({ context }) => context.encoderZeroDeg !== undefined,
    clockTrusted: stateIn('#trusted'),
    clockUntrusted: not('clockTrusted'),
    hasGoal: ({ context }) => context.goal !== undefined,
    goalExpected: stateIn('#goalExpected'),
    noGoalExpected: not('goalExpected'),
    goalIsTrack: ({ context }) => context.goal?.kind === 'track',
    goalIsChase: ({ context }) => context.goal?.kind === 'chase',
    goalIsPoint: ({ context }) => context.goal?.kind === 'point',
    goalIsScan: ({ context }) => context.goal?.kind === 'scan',
    goalIsPark: ({ context }) => context.goal?.kind === 'park',
    isPoint: ({ event }) => event.type === 'GO' && event.goal.kind === 'point',
    revisesGoal: ({ context, event }) => event.type === 'REVISE' && event.replaces === context.goal,
    hasFirstPlan: ({ context }) => context.firstPlan !== undefined,
    operatorRequested: ({ context }) => context.request?.owner === 'operator',
    requestedForGoal: ({ context }) => context.request?.orderId === context.orderId,
    revealsWrongFirmware: ({ context: { fault }, event }) =>
      event.type === 'FAULT' && event.fault.code === 'WRONG_FIRMWARE' && fault !== undefined && canPass(fault),
    permitWaived: ({ context }) => !context.permitRequired,
    downlinkUnwatched: ({ context }) => !context.closedLoop && !context.muteOnSignalLoss,
    closedLoop: ({ context }) => context.closedLoop,
    loopCloses: and(['closedLoop', or([stateIn('#tracking'), stateIn('#onTarget')])]),
    loopOpens: not('loopCloses'),
    operating: stateIn('#operating'),
    halted: not(stateIn('#operating')),
    // This is the interlock. Whatever the gate computes, the chart forbids transmitting unless all of these hold.
    interlockClosed: and([
      'requestedForGoal',
      not(stateIn('#noPermit')),
      not(stateIn('#searching')),
      stateIn('#connected'),
      or([stateIn('#tracking'), stateIn('#chasing'), stateIn('#manual')]),
    ]),
    interlockOpen: not('interlockClosed'),
  },
  actions: {
    brake: ({ context }) => context.effects.brake(),
    moveSwitch: ({ context }) => {
      if (context.beam !== undefined) context.effects.selectBeam(context.beam);
    },
    keyTransmitter: ({ context }) => context.effects.setTransmit(true),
    muteTransmitter: ({ context }) => context.effects.setTransmit(false),
    tellCorrector: ({ context }, change: PeakingChange) => context.effects.notePeakingChange(change),
    withdrawTransmit: raise({ type: 'WITHDRAW' }),
    keepRequest: assign(({ event }) => (event.type === 'TRANSMIT' ? { request: event.request } : {})),
    carryRequestOver: assign(({ context: { request }, event }) =>
      event.type === 'CARRY_OVER' && request ? { request: { ...request, orderId: event.orderId } } : {},
    ),
    dropRequest: assign({ request: undefined }),
    keepPermit: assign(({ event }) => (event.type === 'PERMIT' ? { permit: event.permit } : {})),
    dropPermit: assign({ permit: undefined }),
    changeHolds: assign(({ context, event }) => {
      assertEvent(event, ['HOLD', 'LIFT']);
      const others = context.held.filter((hold) => hold !== event.hold);
      return { held: event.type === 'HOLD' ? [...others, event.hold] : others };
    }),
    raiseFault: raise(({ context }, fault: Fault) => ({
      type: 'FAULT' as const,
      fault: context.effects.explain(fault),
    })),
    keepGoal: enqueueActions(({ enqueue, event }) => {
      if (event.type !== 'GO') return;
      enqueue.assign({ goal: event.goal, orderId: event.orderId, firstPlan: event.plan });
      if (event.goal.kind === 'park') enqueue.raise({ type: 'WITHDRAW' });
    }),
    keepRevision: enqueueActions(({ enqueue, event }) => {
      if (event.type !== 'REVISE') return;
      enqueue.assign({ goal: event.goal });
      enqueue.emit({ type: 'revised', goal: event.goal });
    }),
    dropGoal: assign({ goal: undefined, orderId: undefined, firstPlan: undefined }),
    takeFirstPlan: assign(({ context }) => ({ plan: context.firstPlan, firstPlan: undefined })),
    dropFirstPlan: assign({ firstPlan: undefined }),
    keepPlan: assign(({ event }) => (event.type === 'PLANNED' ? { plan: event.plan } : {})),
    dropPlan: assign({ plan: undefined }),
    keepBeam: assign(({ event }) => (event.type === 'SELECT_BEAM' ? { beam: event.beam } : {})),
    dropBeam: assign({ beam: undefined }),
    keepPosition: assign(({ event }) => (event.type === 'HOMED' ? { encoderZeroDeg: event.encoderZeroDeg } : {})),
    dropPosition: assign({ encoderZeroDeg: undefined }),
    latchFault: enqueueActions(({ enqueue, context, event }) => {
      if (event.type !== 'FAULT') return;
      enqueue.assign({ fault: event.fault, encoderZeroDeg: undefined });
      enqueue.emit({ type: 'fault', fault: event.fault, request: context.request });
    }),
    clearFault: assign({ fault: undefined }),
    announce: emit((_, type: PlainNotice) => ({ type })),
    announceEmergencyStop: emit(({ context }) => ({ type: 'emergencyStop' as const, latched: context.fault?.code })),
    announceInterrupted: emit(({ event }) => ({
      type: 'interrupted' as const,
      stallMs: event.type === 'HOST_STALLED' ? event.stallMs : undefined,
    })),
    announcePlan: emit(({ context: { goal, plan } }) => ({ type: 'planned' as const, goal, plan })),
    announceNoPass: emit(({ event }) => ({
      type: 'noPass' as const,
      reason: event.type === 'NO_PASS' ? event.reason : '',
    })),
  },
});

/** A transition that latches a fault. */
export const fail = (code: FaultCode, detail?: string) =>
  ({ actions: { type: 'raiseFault', params: { code, detail } } }) as const;
