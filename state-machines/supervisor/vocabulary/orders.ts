// The supervisor chart's guards and actions for the standing order, and a client that steers.
import { and, assertEvent, assign, emit, enqueueActions, not, stateIn } from 'xstate';
import { termsOf } from '../../../src/contract/entries.js';
import { adviseToleranceDeg, largestStep, stepsAfter } from '../../../src/core/pointing/steps.js';
import type { SupervisorContext } from '../types.js';
import { base, toAntenna } from './base.js';

/**
 * A client that says nothing for this long counts as silent. Gpredict asks for the position every second unless it is
 * told otherwise, and SatNOGS asks more often.
 */
export const CLIENT_SILENCE_MS = 10_000;

const largestStepOf = ({ client }: SupervisorContext) => largestStep(client?.steps ?? []);
const isCoarse = (context: SupervisorContext): boolean => largestStepOf(context).skyDeg > context.coarsestStepDeg;

export const withOrders = base.extend({
  delays: {
    clientSilence: CLIENT_SILENCE_MS,
  },
  guards: {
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
    hasOrder: ({ context }) => context.order !== null,
    hasClient: ({ context }) => context.client !== undefined,
    hasNoClient: not('hasClient'),
    fromClient: ({ context, event }) => 'clientId' in event && event.clientId === context.client?.id,
    // A client that takes over does not inherit a transmit request that was made for another order or another client.
    clientTakesOver: ({ context, event }) =>
      event.type === 'POINT' && event.clientId !== undefined && event.clientId !== context.client?.id,
    clientTakesOrder: and(['operating', 'clientTakesOver', not(stateIn('#requestAwaitsOrder'))]),
    coarseSteps: ({ context }) => isCoarse(context),
    fineSteps: not('coarseSteps'),
  },
  actions: {
    goToDirection: emit(({ context }) => {
      const { orderId, order, client } = context;
      if (order?.type !== 'point') throw new Error('the standing order is not a direction');
      const { azimuthDeg, elevationDeg } = order;
      // Coarse steering is marked on the goal, and not by a hold. A hold would be lifted as the chart left the state,
      // while the coarse goal was still in force and the next order had yet to replace it.
      const steps = client && { step: largestStepOf(context), coarse: isCoarse(context) };
      return toAntenna({ type: 'GO', orderId, goal: { kind: 'point', azimuthDeg, elevationDeg, ...steps } });
    }),
    countOrder: assign({ orderId: ({ context }) => context.orderId + 1 }),
    keepDirection: assign(({ context: { order, client }, event }) => {
      assertEvent(event, 'POINT');
      const { direction, clientId } = event;
      const steps = client && order?.type === 'point' ? stepsAfter(client.steps, order, direction) : [];
      return {
        order: { type: 'point' as const, ...direction },
        client: clientId === undefined ? undefined : { id: clientId, steps },
      };
    }),
    dropClient: assign({ client: undefined }),
    withdrawFromClient: enqueueActions(({ enqueue, context }, how: 'closed' | 'silent') => {
      if (context.services.isTransmitRequested()) enqueue.emit({ type: 'clientLost', how });
      enqueue.emit(toAntenna({ type: 'WITHDRAW' }));
    }),
    withholdFromClient: enqueueActions(({ enqueue, context }) => {
      if (context.services.isTransmitRequested()) enqueue.emit({ type: 'requestNotInherited' });
      enqueue.emit(toAntenna({ type: 'WITHDRAW' }));
    }),
    keepOrder: assign(({ event }) => {
      if (event.type === 'TRACK')
        return { order: { type: 'track' as const, target: event.query, ...termsOf(event.goal) } };
      assertEvent(event, 'CONSTELLATION');
      return { order: { type: 'constellation' as const, targets: event.targets } };
    }),
    adoptTarget: assign({
      order: ({ context: { services } }) => ({
        type: 'track',
        target: services.followedId()!,
        ...services.followedTerms(),
      }),
    }),
    dropOrder: assign({ order: null }),
    resume: enqueueActions(({ enqueue, context: { order, resume, disarmed } }) => {
      if (order) enqueue.emit({ type: 'resumed', order });
      if (order && resume.transmit) enqueue.raise({ type: 'TRANSMIT_ON' });
      if (disarmed.length > 0) enqueue.emit({ type: 'disarmed', names: disarmed });
    }),
    announceCoarse: emit(({ context }) => ({
      type: 'coarseSteering' as const,
      stepDeg: largestStepOf(context).skyDeg,
      toleranceDeg: adviseToleranceDeg(context.coarsestStepDeg),
    })),
    announceNotResumed: emit(({ event }) => {
      assertEvent(event, 'NOT_RESUMED');
      return { type: 'notResumed', reason: event.reason };
    }),
  },
});
