// Joins a new plan of contacts to one that is under way.
import { hasSameTerms } from '../../contract/entries.js';
import { mergeSpans } from '../../ephemeris/spans.js';
import { type Interval, partsInside } from '../../geometry/time.js';
import type { ContactPlan } from './contact-plan.js';
import type { Contact } from './contacts.js';
import { prospectsIn } from './prospects.js';

/** Returns the `kept` contacts of the old plan up to where the new plan starts, followed by the new plan's contacts. */
export function splicePlans(old: ContactPlan, kept: readonly Contact[], fresh: ContactPlan): ContactPlan {
  const targets = new Map(kept.map(({ targetId }) => [targetId, old.targets.get(targetId)!]));
  const contacts = joinContacts(kept, fresh.contacts, fresh.fromMs);
  return { ...fresh, contacts, targets: new Map([...targets, ...fresh.targets]) };
}

/**
 * Returns the earlier contacts up to the seam, and the later ones from there. A contact that runs through the seam stays
 * one contact, even if the seam falls in a hole between two beams.
 */
export function joinContacts(earlier: readonly Contact[], later: readonly Contact[], seamMs: number): Contact[] {
  const before = earlier.flatMap((contact) => partOf(contact, { fromMs: -Infinity, toMs: seamMs }) ?? []);
  const after = later.flatMap((contact) => partOf(contact, { fromMs: seamMs, toMs: Infinity }) ?? []);
  const last = before.at(-1);
  const next = after[0];
  if (!last || !next || !isSamePass(last, next, seamMs)) return [...before, ...after];
  const windows = (key: 'usable' | 'transmitting'): Interval[] => mergeSpans([...last[key], ...next[key]]);
  const joined = {
    ...next,
    ...prospectsIn(windows('usable'), windows('transmitting')),
    fromMs: last.fromMs,
    pass: { fromMs: last.pass.fromMs, toMs: next.pass.toMs },
  };
  return [...before.slice(0, -1), joined, ...after.slice(1)];
}

export function isSamePass(earlier: Contact, later: Contact, seamMs: number): boolean {
  const isUpAtSeam = earlier.pass.toMs >= seamMs && later.pass.fromMs <= seamMs;
  return (
    isUpAtSeam && earlier.targetId === later.targetId && earlier.entry === later.entry && hasSameTerms(earlier, later)
  );
}

function partOf(contact: Contact, bounds: Interval): Contact | undefined {
  if (contact.fromMs >= bounds.fromMs && contact.toMs <= bounds.toMs) return contact;
  const [span] = partsInside([contact], bounds);
  if (!span) return undefined;
  return {
    ...contact,
    ...span,
    ...prospectsIn(partsInside(contact.usable, span), partsInside(contact.transmitting, span)),
  };
}
