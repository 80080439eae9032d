// What holds on every path through the contact chart.
import { expect, test } from 'vitest';
import { advance, contactChart, statusOf } from '../../state-machines/schedule/contact.js';
import { CONTACT_STATUSES } from '../../src/contract/contacts.js';

const phases = Object.keys(contactChart.states);
const steps = phases.flatMap((from) =>
  contactChart.events.flatMap((type) => (advance(from, type) ? { from, ...advance(from, type) } : [])),
);

test('every state is reached, and every status is shown', () => {
  expect(new Set(steps.map(({ phase }) => phase))).toEqual(new Set(phases));
  expect(new Set(phases.map(statusOf))).toEqual(new Set(CONTACT_STATUSES));
});

test('a contact starts only when prepared, ends exactly when it stops being active, and never starts again', () => {
  for (const { from, phase, code } of steps) {
    expect(code === 'CONTACT_START').toBe(phase === 'active');
    expect(code === 'CONTACT_END').toBe(from === 'active');
    if (phase === 'active') expect(from).toBe('prepared');
    if (from === 'active') expect(steps.filter((step) => step.from === phase)).toEqual([]);
  }
});
