// The supervisor chart's guards and actions for the schedule and its executor.
import { assertEvent, assign, emit, enqueueActions } from 'xstate';
import { programmeOf } from '../actors.js';
import { toAntenna } from './base.js';
import { withRecovery } from './recovery.js';

export const withSchedule = withRecovery.extend({
  actions: {
    transmitForSchedule: emit(({ context: { orderId }, event }) => {
      assertEvent(event, 'CONTACT_TRANSMIT');
      return toAntenna({ type: 'TRANSMIT', request: { owner: 'schedule', orderId, untilMs: event.untilMs } });
    }),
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
  },
});
