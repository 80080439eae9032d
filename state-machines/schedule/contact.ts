// The life of one contact. A station may have thousands of contacts, so none has an actor: each keeps the name of its
// state, and `advance` works out the next.
import { setup, transition } from 'xstate';
import type { ContactStatus } from '../../src/contract/contacts.js';
import type { EventCode } from '../../src/contract/events.js';
import type { StoredContact } from '../../src/storage/contact-store.js';

export type ContactPhase = StoredContact['phase'];

/** `PLANNED` and `UNPLANNED` say whether the latest plan has the contact. `FAIL` is any end that nobody planned. */
export type ContactChange = 'PLANNED' | 'UNPLANNED' | 'PREPARE' | 'START' | 'COMPLETE' | 'FAIL' | 'CANCEL';

const to = (target: ContactPhase, code: EventCode) =>
  ({ target, actions: { type: 'announce', params: code } }) as const;
const shown = (status: ContactStatus) => ({ meta: { status } });

const beforeStart = {
  UNPLANNED: to('displaced', 'CONTACT_DISPLACED'),
  CANCEL: to('cancelled', 'CONTACT_CANCELLED'),
  FAIL: to('failed', 'CONTACT_FAILED'),
};

export const contactChart = setup({
  types: { events: {} as { type: ContactChange }, meta: {} as { status: ContactStatus } },
  // The caller of `advance` raises the event.
  actions: { announce: (_, code: EventCode) => void code },
}).createMachine({
  id: 'contact',
  initial: 'scheduled',
  states: {
    scheduled: { ...shown('scheduled'), on: { ...beforeStart, PREPARE: to('prepared', 'CONTACT_PREPARE') } },
    prepared: { ...shown('scheduled'), on: { ...beforeStart, START: to('active', 'CONTACT_START') } },
    // The contact comes back if the entry that took its time is cancelled.
    displaced: {
      ...shown('displaced'),
      on: { PLANNED: to('scheduled', 'CONTACT_SCHEDULED'), CANCEL: beforeStart.CANCEL },
    },
    // Every way out of this state raises `CONTACT_END`, and no other transition does.
    active: {
      ...shown('active'),
      on: {
        COMPLETE: to('completed', 'CONTACT_END'),
        FAIL: to('failed', 'CONTACT_END'),
        CANCEL: to('cancelled', 'CONTACT_END'),
        UNPLANNED: to('cutShort', 'CONTACT_END'),
      },
    },
    completed: shown('completed'),
    failed: shown('failed'),
    cancelled: shown('cancelled'),
    cutShort: shown('displaced'),
  },
});

/** The next state and the event to raise, or undefined if the change means nothing in this state. */
export function advance(
  phase: ContactPhase,
  type: ContactChange,
): { phase: ContactPhase; code: EventCode } | undefined {
  const [next, [action]] = transition(contactChart, contactChart.resolveState({ value: phase }), { type });
  return action?.type === 'announce' ? { phase: next.value, code: action.params } : undefined;
}

export function statusOf(phase: ContactPhase): ContactStatus {
  return (contactChart.states[phase]!.meta as { status: ContactStatus }).status;
}
