// The schedule executor's chart: whether a plan is being made, where the mount has been sent, and whether transmit is
// requested. The supervisor chart invokes the executor, and hears what this chart emits.
import { assertEvent, assign, emit, fromCallback, setup } from 'xstate';
import type { Goal } from '../../src/core/control/orders.js';
import type { ContactPlan } from '../../src/planning/schedule/contact-plan.js';
import type { Contact } from '../../src/planning/schedule/contacts.js';
import type { ExecutorEvent } from '../supervisor/types.js';

/** A plan that has failed, or is still awaited, is asked for again after this long. */
const RETRY_MS = 60_000;

export type PlanAnswer =
  { type: 'PLANNED'; plan: ContactPlan; renewAtMs: number } | { type: 'NOT_PLANNED'; reason: string };

export type ScheduleEvent =
  /** Unless `atOnce`, the new plan keeps the handovers that have been announced. */
  | { type: 'REPLAN'; atOnce: boolean; nowMs: number }
  | PlanAnswer
  /** These contacts of the plan have been skipped, or their entries have been cancelled or changed. */
  | { type: 'ENTRIES_CHANGED'; contacts: Contact[] }
  /** `goal` is left out if the mount already follows the contact's target. */
  | { type: 'CONTACT_DUE'; contact: Contact; goal?: Goal }
  | { type: 'PARK_DUE' }
  | { type: 'TRANSMIT_DUE'; untilMs: number }
  | { type: 'TRANSMIT_NOT_DUE' };

export interface ScheduleInput {
  /** Makes a plan that continues `old`, or else starts from where the mount is. The promise never rejects. */
  makePlan(old: ContactPlan | undefined): Promise<PlanAnswer>;
  /** The chart calls this once it has taken a plan, so that the plan is acted on without waiting for the next beat. */
  onPlanned(isFresh: boolean): void;
}

interface ScheduleContext extends ScheduleInput {
  plan?: ContactPlan;
  /** When the plan is next asked for, in UTC. */
  renewAtMs: number;
  /** The contact to which the mount was last sent, unless it has been parked since. */
  contact?: Contact;
  /** The end of the standing transmit request. */
  transmitUntilMs?: number;
}

const chart = setup({
  types: {
    input: {} as ScheduleInput,
    context: {} as ScheduleContext,
    events: {} as ScheduleEvent,
    emitted: {} as ExecutorEvent | { type: 'notPlanned'; reason: string },
  },
  actors: {
    // Leaving the state ends this actor, so only the answer to the latest request counts.
    planner: fromCallback<ScheduleEvent, ScheduleInput & { old?: ContactPlan }>(({ input, sendBack }) => {
      let hasEnded = false;
      void input.makePlan(input.old).then((answer) => {
        if (hasEnded) return;
        sendBack(answer);
        if (answer.type === 'PLANNED') input.onPlanned(input.old === undefined);
      });
      return () => {
        hasEnded = true;
      };
    }),
  },
  guards: {
    changesGoal: ({ event }) => event.type === 'CONTACT_DUE' && event.goal !== undefined,
  },
  actions: {
    awaitPlan: assign(({ event }) => (event.type === 'REPLAN' ? { renewAtMs: event.nowMs + RETRY_MS } : {})),
    keepPlan: assign(({ event }) => (event.type === 'PLANNED' ? { plan: event.plan, renewAtMs: event.renewAtMs } : {})),
    reportPlan: emit(({ context }) => ({ type: 'CONTACTS_PLANNED' as const, plan: context.plan! })),
    reportFailure: emit(({ event }) => {
      assertEvent(event, 'NOT_PLANNED');
      return { type: 'notPlanned', reason: event.reason };
    }),
    // An entry that was cancelled or changed stops transmitting now, however long the new plan takes.
    muteChangedEntries: assign(({ context: { plan }, event }) => {
      assertEvent(event, 'ENTRIES_CHANGED');
      const changed = new Set(event.contacts);
      const muted = (one: Contact): Contact => (changed.has(one) ? { ...one, transmit: false } : one);
      return { plan: plan && { ...plan, contacts: plan.contacts.map(muted) } };
    }),
    keepContact: assign({ contact: ({ event }) => (event.type === 'CONTACT_DUE' ? event.contact : undefined) }),
    goToContact: emit(({ event }) => {
      assertEvent(event, 'CONTACT_DUE');
      return { type: 'CONTACT_GOAL', goal: event.goal! };
    }),
    park: emit({ type: 'CONTACT_GOAL', goal: { kind: 'park' } }),
    keepRequest: assign({
      transmitUntilMs: ({ event }) => (event.type === 'TRANSMIT_DUE' ? event.untilMs : undefined),
    }),
    requestTransmit: emit(({ context }) => ({ type: 'CONTACT_TRANSMIT' as const, untilMs: context.transmitUntilMs! })),
    withdrawTransmit: emit({ type: 'CONTACT_WITHDRAW' }),
  },
});

/** The old plan is followed while a new one is awaited, and also after a new one has failed. */
const plan = chart.createStateConfig({
  initial: 'none',
  on: {
    REPLAN: { target: '.awaited', actions: 'awaitPlan' },
    ENTRIES_CHANGED: { actions: 'muteChangedEntries' },
  },
  states: {
    none: {},
    awaited: {
      invoke: {
        src: 'planner',
        input: ({ context, event }) => ({
          ...context,
          old: event.type === 'REPLAN' && event.atOnce ? undefined : context.plan,
        }),
      },
      on: {
        PLANNED: { target: 'current', actions: ['keepPlan', 'reportPlan'] },
        NOT_PLANNED: { target: 'failed', actions: 'reportFailure' },
      },
    },
    current: {},
    failed: {},
  },
});

const withdraw = { target: 'withdrawn', actions: ['keepRequest', 'withdrawTransmit'] } as const;

const transmit = chart.createStateConfig({
  initial: 'withdrawn',
  on: { TRANSMIT_DUE: { target: '.requested', actions: ['keepRequest', 'requestTransmit'] } },
  states: {
    withdrawn: {},
    requested: { on: { TRANSMIT_NOT_DUE: withdraw, CONTACT_DUE: { guard: 'changesGoal', ...withdraw } } },
  },
});

const park = { target: 'parked', actions: ['keepContact', 'park'] } as const;

const mount = chart.createStateConfig({
  initial: 'unsent',
  on: {
    CONTACT_DUE: [
      { guard: 'changesGoal', target: '.onContact', actions: ['keepContact', 'goToContact'] },
      { target: '.onContact', actions: 'keepContact' },
    ],
  },
  states: {
    unsent: { on: { PARK_DUE: park } },
    onContact: { on: { PARK_DUE: park } },
    parked: {},
  },
});

export const scheduleChart = chart.createMachine({
  id: 'schedule',
  type: 'parallel',
  context: ({ input }) => ({ ...input, renewAtMs: Infinity }),
  // `transmit` stands before `mount`, so that one contact's request is withdrawn before the next goal is given.
  states: { plan, transmit, mount },
});
