// Whatever else is booked, and in whatever order, a firm booking keeps its time.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { booking, contactsOf, DAY_S } from '../../helpers/contacts.js';
import { T0 } from '../../helpers/sky.js';
import { idleStation } from '../../helpers/station.js';

const request = fc.record({
  fromS: fc.integer({ min: -200, max: 400 }),
  forS: fc.integer({ min: 5, max: 300 }),
  target: fc.constantFrom('geo:9E', 'geo:30W', '90001'),
  firm: fc.boolean(),
  priority: fc.constantFrom(1, 1000, 1e6),
});

const timesOf = (contacts) =>
  contacts.map(({ id, from, to, status, usableSeconds }) => ({ id, from, to, status, usableSeconds }));

test.each([1, 2, 3, 4, 5, 6, 7, 8])('no later entry changes the contacts of a firm booking, seed %i', async (seed) => {
  const site = await idleStation({ startMs: T0 - 900_000 });
  // Every other seed books beyond the end of the plan.
  const aheadS = (seed % 2) * 3 * DAY_S;
  const first = { fromS: 0, forS: 60, target: 'geo:9E', firm: true };
  const promised = new Map();
  for (const [index, { fromS, forS, ...more }] of [first, ...fc.sample(request, { seed, numRuns: 8 })].entries()) {
    const name = `b${index}`;
    const reply = await site.command('book', booking(name, aheadS + fromS, aheadS + fromS + forS, more));
    if (!reply.ok) expect([more.firm, reply.code]).toEqual([true, expect.stringMatching(/^(CONFLICT|NO_PASS)$/)]);
    else if (more.firm) promised.set(name, timesOf(await contactsOf(site, name)));
    if (index === 4) await site.command('rule', { name: 'all', targets: 'MADE-UP*', priority: 1e6 });
    for (const [entry, contacts] of promised) expect(timesOf(await contactsOf(site, entry))).toEqual(contacts);
  }
  expect([...promised.values()].flat().filter(({ status }) => status !== 'scheduled')).toEqual([]);
});
