// The supervisor chart's vocabulary: its guards and its actions.
import { and, assertEvent, assign, emit, enqueueActions, not, setup, stateIn } from 'xstate';
import type { Request } from '../../src/control/orders.js';
import { actors, programmeOf } from './actors.js';
import type {
  AntennaRequest,
  Notice,
  QueuedCommand,
  SupervisorContext,
  SupervisorEvent,
  SupervisorInput,
} from './types.js';

/** In this time, a low satellite overhead moves a quarter of the beam's width. */
export const CLOCK_TOLERANCE_MS = 2000;

/** The requests that are a name and nothing more. */
type PlainRequest = Exclude<Request, { goal: unknown } | { request: unknown } | { orderId: unknown }>['type'];

const toAntenna = (request: Request): AntennaRequest => ({ type: 'request', request });
const asksToTransmit = ({ command }: QueuedCommand): boolean => command.type === 'transmit';

export const chart = setup({
  types: {
    input: {} as SupervisorInput,
    context: {} as SupervisorContext,
    events: {} as SupervisorEvent,
    emitted: {} as Notice | AntennaRequest,
    children: {} as { executor: 'scheduleExecutor' },
  },
  actors,
  guards: {
    operating: stateIn('#operating'),
    mayPlan: and([not(stateIn('#untrusted')), not(stateIn('#shutDown'))]),
    mayNotPlan: not('mayPlan'),
    clockAssumed: ({ context }) => context.assumeClock,
    largeStep: ({ event }) => event.type === 'CLOCK_STEPPED' && Math.abs(event.stepMs) > CLOCK_TOLERANCE_MS,
    resumesSchedule: ({ context }) => context.resume.control === 'schedule',
    resumesPoint: ({ context }) => context.order?.type === 'point',
    resumesTrack: ({ context }) => context.order?.type === 'track',
    resumesConstellation: ({ context }) => context.order?.type === 'constellation',
    onTarget: ({ context }) => context.services.followedId() !== undefined,
    onTargetAndOperating: and(['onTarget', 'operating']),
    sameGroup: ({ context: { order }, event }) =>
      event.type === 'CONSTELLATION' &&
      order?.type === 'constellation' &&
      JSON.stringify(order.targets) === JSON.stringify(event.targets),
    transmitIsNext: ({ context: { queue } }) => queue[0] !== undefined && asksToTransmit(queue[0]),
    commandWaits: ({ context }) => context.queue.length > 0,
  },
  actions: {
    // To the antenna chart. These are the only requests that it gets.
    request: emit((_, type: PlainRequest) => toAntenna({ type })),
    carryRequestOver: emit(({ context: { orderId } }) => toAntenna({ type: 'CARRY_OVER', orderId })),
    goToGoal: emit(({ context: { orderId }, event }) => {
      assertEvent(event, ['TRACK', 'RESUMED', 'CONTACT_GOAL']);
      return toAntenna({
        type: 'GO',
        orderId,
        goal: event.goal,
        plan: event.type === 'TRACK' ? event.plan : undefined,
      });
    }),
    goToDirection: emit(({ context: { orderId, order } }) => {
      if (order?.type !== 'point') throw new Error('the standing order is not a direction');
      const { azimuthDeg, elevationDeg } = order;
      return toAntenna({ type: 'GO', orderId, goal: { kind: 'point', azimuthDeg, elevationDeg } });
    }),
    scan: emit(({ context: { orderId }, event }) => {
      assertEvent(event, 'SCAN');
      return toAntenna({ type: 'GO', orderId, goal: { kind: 'scan', ...event.direction } });
    }),
    park: emit(({ context: { orderId } }) => toAntenna({ type: 'GO', orderId, goal: { kind: 'park' } })),
    revise: emit(({ event }) => {
      assertEvent(event, 'REVISED');
      return toAntenna({ type: 'REVISE', goal: event.goal, replaces: event.replaces });
    }),
    transmitForOperator: emit(({ context: { orderId } }) =>
      toAntenna({ type: 'TRANSMIT', request: { owner: 'operator', orderId, untilMs: Infinity } }),
    ),
    transmitForSchedule: emit(({ context: { orderId }, event }) => {
      assertEvent(event, 'CONTACT_TRANSMIT');
      return toAntenna({ type: 'TRANSMIT', request: { owner: 'schedule', orderId, untilMs: event.untilMs } });
    }),

    // The standing order.
    countOrder: assign({ orderId: ({ context }) => context.orderId + 1 }),
    keepOrder: assign(({ event }) => {
      if (event.type === 'POINT') return { order: { type: 'point' as const, ...event.direction } };
      if (event.type === 'TRACK') return { order: { type: 'track' as const, target: event.query } };
      assertEvent(event, 'CONSTELLATION');
      return { order: { type: 'constellation' as const, targets: event.targets } };
    }),
    adoptTarget: assign({ order: ({ context }) => ({ type: 'track', target: context.services.followedId()! }) }),
    dropOrder: assign({ order: null }),
    resume: enqueueActions(({ enqueue, context: { order, resume, disarmed } }) => {
      if (order) enqueue.emit({ type: 'resumed', order });
      if (order && resume.transmit) enqueue.raise({ type: 'TRANSMIT_ON' });
      if (disarmed.length > 0) enqueue.emit({ type: 'disarmed', names: disarmed });
    }),

    // The schedule and its executor.
    keepEntries: assign(({ context, event }) => {
      assertEvent(event, 'SCHEDULE_EDITED');
      return { entries: event.entries, disarmed: context.disarmed.filter((name) => name !== event.name) };
    }),
    armEntries: assign({ disarmed: [] }),
    followProgramme: enqueueActions(({ enqueue, context }) =>
      enqueue.sendTo('executor', { type: 'FOLLOW', programme: programmeOf(context) }),
    ),
    replanContacts: enqueueActions(({ enqueue }, when: 'atOnce' | 'afterHandovers') =>
      enqueue.sendTo('executor', { type: 'REPLAN', atOnce: when === 'atOnce' }),
    ),
    keepContactPlan: assign(({ event }) => (event.type === 'CONTACTS_PLANNED' ? { contactPlan: event.plan } : {})),
    dropContactPlan: assign({ contactPlan: undefined }),

    // Alignment.
    keepBeacons: assign(({ event }) => (event.type === 'ALIGN' ? { beacons: event.beacons } : {})),
    keepBeaconId: assign(({ event }) => (event.type === 'SCAN_BEACON' ? { beaconId: event.beaconId } : {})),
    endAlignment: enqueueActions(({ enqueue, event }) => {
      enqueue.assign({ beaconId: undefined });
      if (event.type === 'ALIGNED') enqueue.emit({ type: 'aligned', alignment: event.alignment });
      else
        enqueue.emit({
          type: 'notAligned',
          reason: event.type === 'NOT_ALIGNED' ? event.reason : 'it was interrupted',
        });
    }),

    // The queue of commands.
    enqueue: assign(({ context, event }) =>
      event.type === 'QUEUE' ? { queue: [...context.queue, event.queued] } : {},
    ),
    obeyNext: enqueueActions(({ enqueue, context: { queue }, event }) => {
      const [next, ...rest] = queue;
      enqueue.assign({ queue: rest });
      if (next && asksToTransmit(next)) enqueue.raise({ type: 'TRANSMIT_ON' });
      else if (event.type === 'FOUND') enqueue.raise(event.found);
      enqueue(() => next?.answer('obeyed'));
    }),
    refuseNext: enqueueActions(({ enqueue, context: { queue }, event }) => {
      assertEvent(event, 'NOT_FOUND');
      enqueue.assign({ queue: queue.slice(1) });
      enqueue(() => queue[0]?.answer({ error: event.error }));
    }),
    supersede: enqueueActions(({ enqueue, context: { queue } }, which: 'all' | 'transmit') => {
      const dropped = which === 'all' ? queue : queue.filter(asksToTransmit);
      enqueue.assign({ queue: queue.filter((queued) => !dropped.includes(queued)) });
      for (const { answer } of dropped) enqueue(() => answer('superseded'));
    }),

    announceEntries: emit({ type: 'entriesChanged' }),
    announceNotResumed: emit(({ event }) => {
      assertEvent(event, 'NOT_RESUMED');
      return { type: 'notResumed', reason: event.reason };
    }),
    announceUntrusted: emit((_, reason: string) => ({ type: 'clockUntrusted', reason })),
    announceTrusted: emit(({ event }) => {
      assertEvent(event, 'CLOCK_CONFIRMED');
      return { type: 'clockTrusted', witness: event.witness };
    }),
  },
});

export const request = (type: PlainRequest) => ({ type: 'request', params: type }) as const;
