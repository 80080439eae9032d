// Brings the contacts into line with the entries and with each new plan. A contact that the plan still has keeps its id.
import { createHash } from 'node:crypto';
import { type Booking, type Entries, entriesByName, type Rule, spanOf } from '../../../contract/entries.js';
import { type Interval, MS_PER_HOUR, overlapMs } from '../../../geometry/time.js';
import type { Contact, LeftOut } from '../../../planning/schedule/contacts.js';
import { rivalOf, rivalsFor } from '../../../planning/schedule/left-out.js';
import type { StoredContact } from '../../../storage/contact-store.js';
import { remembered } from '../../../support/remembered.js';
import { isSkipped } from '../changes.js';
import type { ContactLedger, KeptContact } from './ledger.js';

/** A contact that moves by less than this has only met another grid, or newer elements. */
const LEAST_CHANGE_MS = 5000;
/** A plan has no room for a contact that has less than this left, which is no reason to end it early. */
export const LAST_MOMENTS_MS = 4000;
/** A longer pass is of a target that as good as stays up, and `skip` then drops one contact and not the whole pass. */
const LONGEST_PASS_MS = MS_PER_HOUR;

/** A plan, and what the station knows as it arrives. */
export interface PlanNews {
  contacts: readonly Contact[];
  leftOut: readonly LeftOut[];
  /** Whether the plan is the last word on a contact, so that one which it lacks has lost its time. */
  covers: (contact: KeptContact) => boolean;
  /** Where the plan ends, if a booking's contact may go on beyond that. */
  cutMs?: number;
  entries: Entries;
  nowMs: number;
  /** Something keeps the schedule from the mount, so a contact that is due cannot start. */
  isHindered: boolean;
  /** Hears of a contact that is due, and that this plan puts off. */
  onPutOff?: (contact: KeptContact) => void;
}

const digestOf = remembered((entry: Rule | Booking) =>
  createHash('sha256').update(JSON.stringify(entry)).digest('hex').slice(0, 12),
);

/** The planned contact from which each kept one was last brought up to date. */
const lastLegs = new WeakMap<KeptContact, Contact>();

/**
 * A rule for a group may choose other satellites with each plan. So its contacts are not announced before they are
 * prepared, and those that it gives up for its own choices are forgotten.
 */
const isGroup = (entry: Rule | Booking | undefined): boolean =>
  entry !== undefined && 'targets' in entry && (entry.targets.length > 1 || entry.targets[0]!.includes('*'));

/** Cancels the contacts whose entry has gone, and those that are skipped. `before` are the entries until now. */
export function followEntries(
  ledger: ContactLedger,
  { before, entries, nowMs, isLost }: { before?: Entries; entries: Entries; nowMs: number; isLost: boolean },
): void {
  for (const contact of ledger.open.filter(({ toMs }) => toMs > nowMs)) {
    const ending = contact.phase === 'active' ? { endedMs: nowMs } : {};
    if (entriesByName(entries).has(contact.entry)) {
      if (isSkipped(contact, entries.skips)) ledger.change(contact, 'CANCEL', { reason: 'skipped', ...ending });
    } else if (contact.phase === 'scheduled' && isGroup(before && entriesByName(before).get(contact.entry))) {
      ledger.drop(contact);
    } else {
      ledger.change(contact, 'CANCEL', { reason: isLost ? 'schedule-lost' : 'cancelled', ...ending });
    }
  }
}

export function followPlan(ledger: ContactLedger, news: PlanNews): void {
  const { entries, nowMs } = news;
  const byName = entriesByName(entries);
  const stands = (visit: Contact | LeftOut): boolean =>
    visit.toMs > nowMs && byName.has(visit.entry) && !isSkipped(visit, entries.skips);
  const planned = news.contacts.filter(stands);
  const known = new Map<string, KeptContact[]>();
  for (const contact of ledger.all) {
    if (!known.has(contact.entry)) known.set(contact.entry, []);
    known.get(contact.entry)!.push(contact);
  }
  const overlapping = (visit: Contact | LeftOut): KeptContact[] =>
    known.get(visit.entry)?.filter((one) => one.targetId === visit.targetId && overlapMs(one, visit) > 0) ?? [];

  const unmatched = new Set(ledger.open);
  const additions: Contact[] = [];
  for (const [index, leg] of planned.entries()) {
    const candidates = overlapping(leg).filter((one) => unmatched.has(one) && (one.phase !== 'active' || index === 0));
    const match = candidates.find(({ phase }) => phase !== 'displaced') ?? candidates[0];
    if (match) {
      unmatched.delete(match);
      update(ledger, match, leg, planned, news);
    } else if (!news.isHindered || !overlapping(leg).some(({ phase }) => phase === 'failed')) {
      // The rest of a contact that has failed becomes a contact only once the station can serve it.
      additions.push(leg);
    }
  }
  for (const contact of unmatched) {
    if (contact.toMs - nowMs > LAST_MOMENTS_MS && news.covers(contact)) giveUp(ledger, contact, planned, news);
  }
  for (const leg of additions) {
    const entry = byName.get(leg.entry)!;
    ledger.add({ ...storedOf(leg, entry), phase: 'scheduled' }, isGroup(entry) ? undefined : 'CONTACT_SCHEDULED');
  }
  // A booking that is outranked from the start gets a contact too, so that its owner hears of that.
  for (const pass of news.leftOut.filter(({ displacedBy }) => displacedBy).filter(stands)) {
    const entry = byName.get(pass.entry)!;
    const isKnown = overlapping(pass).some(({ phase }) => phase !== 'cancelled');
    if ('targets' in entry || isKnown) continue;
    const { targetId, name, fromMs, toMs, displacedBy } = pass;
    const lost = {
      usableSeconds: 0,
      transmitSeconds: 0,
      reason: 'displaced',
      displacedBy,
      entryDigest: digestOf(entry),
    };
    ledger.add({ entry: entry.name, targetId, name, fromMs, toMs, ...lost, phase: 'displaced' }, 'CONTACT_DISPLACED');
  }
}

function storedOf(leg: Contact, entry: Rule | Booking): Omit<StoredContact, 'phase' | 'id'> {
  const { targetId, name, fromMs, toMs, usableSeconds, transmitSeconds, mutedBy, profile, firm, pass } = leg;
  return {
    entry: leg.entry,
    targetId,
    name,
    fromMs,
    toMs,
    usableSeconds,
    transmitSeconds,
    mutedBy,
    profile,
    firm,
    pass: pass.toMs - pass.fromMs <= LONGEST_PASS_MS ? pass : undefined,
    entryDigest: digestOf(entry),
  };
}

function update(ledger: ContactLedger, contact: KeptContact, leg: Contact, planned: Contact[], news: PlanNews): void {
  const entry = entriesByName(news.entries).get(leg.entry)!;
  // The outlook gives thousands of contacts again at each edit, and nearly all of them are as they were.
  const isAsItWas = contact.phase === 'scheduled' && contact.fromMs > news.nowMs && lastLegs.get(contact) === leg;
  if (isAsItWas && contact.entryDigest === digestOf(entry)) return;
  lastLegs.set(contact, leg);
  const fresh = storedOf(leg, entry);
  if (contact.phase === 'displaced')
    return ledger.change(contact, 'PLANNED', { ...fresh, reason: undefined, displacedBy: undefined });
  const goesOn = 'to' in entry && leg.pass.toMs === news.cutMs && spanOf(entry).toMs > leg.pass.toMs;
  if (goesOn && contact.toMs > leg.toMs) return;

  const isDue = contact.fromMs <= news.nowMs;
  const keepsItsStart = contact.phase === 'active' || (isDue && (news.isHindered || leg.fromMs <= news.nowMs));
  if (keepsItsStart) Object.assign(fresh, withPastOf(contact, leg));
  else if (isDue) news.onPutOff?.(contact);

  const lostParts = [
    { fromMs: Math.max(contact.fromMs, news.nowMs), toMs: fresh.fromMs },
    { fromMs: fresh.toMs, toMs: contact.toMs },
  ].filter(({ fromMs, toMs }) => toMs - fromMs >= LEAST_CHANGE_MS);
  const others = lostParts.length > 0 ? rivalsFor(leg, planned).filter((other) => other.entry !== leg.entry) : [];
  const rival = lostParts.map((part) => rivalOf(part, others)).findLast(Boolean);
  const isSameEntry = contact.entryDigest === fresh.entryDigest;
  const hasGrown = contact.fromMs - fresh.fromMs >= LEAST_CHANGE_MS || fresh.toMs - contact.toMs >= LEAST_CHANGE_MS;
  const loss = rival && isSameEntry ? { displacedBy: rival.entry } : hasGrown ? { displacedBy: undefined } : {};
  const isCutShort = contact.phase === 'active' && loss.displacedBy !== undefined;
  const reason = isCutShort ? 'displaced' : hasGrown ? undefined : contact.reason;
  // A rule's contact with a target that stays up grows with each plan, which is no news.
  const isNews = lostParts.length > 0 || (hasGrown && 'to' in entry);
  const isAnnounced = isNews && (!isGroup(entry) || contact.phase !== 'scheduled');
  ledger.amend(contact, { ...fresh, ...loss, reason }, isAnnounced ? 'CONTACT_CHANGED' : undefined);
}

/** A plan that begins after a contact did lacks its first part, whose figures are then taken in proportion. */
function withPastOf(
  contact: KeptContact,
  leg: Contact,
): Pick<StoredContact, 'fromMs' | 'usableSeconds' | 'transmitSeconds'> {
  const share = Math.max(0, leg.fromMs - contact.fromMs) / (contact.toMs - contact.fromMs);
  return {
    fromMs: contact.fromMs,
    usableSeconds: leg.usableSeconds + share * contact.usableSeconds,
    transmitSeconds: leg.transmitSeconds + share * contact.transmitSeconds,
  };
}

/** Settles a contact that the plan no longer has. */
function giveUp(ledger: ContactLedger, contact: KeptContact, planned: Contact[], news: PlanNews): void {
  const entry = entriesByName(news.entries).get(contact.entry);
  const remaining: Interval = { fromMs: Math.max(contact.fromMs, news.nowMs), toMs: contact.toMs };
  const rival = rivalOf(remaining, rivalsFor({ firm: entry && 'to' in entry && entry.firm }, planned));
  const isOwnChoice = rival?.entry === contact.entry;
  const isReplaced = entry !== undefined && (contact.entryDigest ?? digestOf(entry)) !== digestOf(entry);
  const ending = contact.phase === 'active' ? { endedMs: news.nowMs } : {};
  if (contact.phase === 'scheduled' && isGroup(entry) && (isOwnChoice || isReplaced || !rival)) ledger.drop(contact);
  else if (isReplaced) ledger.change(contact, 'CANCEL', { reason: 'replaced', ...ending });
  else if (isOwnChoice && contact.phase !== 'displaced')
    ledger.change(contact, 'CANCEL', { reason: 'replanned', ...ending });
  // The entry that first took a contact's time may since have lost it to another, or been cancelled.
  else if (contact.phase === 'displaced' && rival && !isOwnChoice)
    ledger.amend(contact, { reason: 'displaced', displacedBy: rival.entry });
  else
    ledger.change(contact, 'UNPLANNED', {
      reason: rival ? 'displaced' : 'unusable',
      displacedBy: rival?.entry,
      ...ending,
    });
}
