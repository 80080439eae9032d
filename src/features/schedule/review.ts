// Reviews a new booking over its whole length: it says what the booking takes from the other entries and what it will not
// get itself, and refuses a firm booking that cannot have all its time.
import { type Booking, type Entries, spanOf } from '../../contract/entries.js';
import type { PlannerApi } from '../../core/planner/planner-api.js';
import { formatTime, type Interval, MS_PER_HOUR, MS_PER_MINUTE, overlapMs } from '../../geometry/time.js';
import { onGrid } from '../../planning/schedule/contact-plan.js';
import type { Contact, ContactChoice } from '../../planning/schedule/contacts.js';
import { joinContacts } from '../../planning/schedule/splice.js';
import { InputError, quote } from '../../support/errors.js';
import { entriesIn } from './changes.js';
import { stretchesOf } from './stretches.js';

/** A pass that runs into the booking is planned whole if it begins and ends within this of it. */
const MARGIN_MS = 15 * MS_PER_MINUTE;
/** A loss smaller than this comes from the planner's grid, and is not a clash. */
const LEAST_LOSS_S = 5;
/** The ends of a firm booking's contacts are exact, so a much smaller loss counts. */
const LEAST_FIRM_LOSS_S = 0.5;
const MOST_NAMED = 8;
/** The rules are planned for at most this many objects times hours, which is a day of 650 satellites. */
const RULE_OBJECT_HOURS = 16_000;

type Plan = Pick<ContactChoice, 'contacts' | 'leftOut' | 'problems'>;
type Planner = Pick<PlannerApi, 'check' | 'previewContacts'>;

/** Resolves with the notes for the sender. Rejects if the booking is refused. */
export async function reviewBooking(
  booking: Booking,
  all: Entries,
  planner: Planner,
  nowMs: number,
): Promise<string[]> {
  await planner.check([booking.target], nowMs, booking.profile);
  const isOther = ({ name }: { name: string }): boolean => name !== booking.name;
  const { fromMs, toMs } = spanOf(booking);
  const span = { fromMs: onGrid(Math.max(nowMs, fromMs - MARGIN_MS)), toMs: toMs + MARGIN_MS };
  const others = entriesIn({ ...all, rules: all.rules.filter(isOther), bookings: all.bookings.filter(isOther) }, span);
  const rulesUntilMs = onGrid(span.fromMs + (await affordableMs(others, planner, nowMs)));
  const plan = (entries: Entries): Promise<Plan> => planInPieces(entries, booking, { ...span, rulesUntilMs }, planner);

  const alone = await plan({ ...others, rules: [], bookings: [booking] });
  if (booking.firm) await requireAllItsTime(booking, others, alone, plan);
  if (others.rules.length + others.bookings.length === 0) return shortfalls(booking, alone, alone);
  const before = await plan(others);
  const after = await plan({ ...others, bookings: [...others.bookings, booking] });
  const losses = displaced(before.contacts, after.contacts, booking.name);
  return [
    ...losses.slice(0, MOST_NAMED),
    ...(losses.length > MOST_NAMED ? [`It displaces ${losses.length - MOST_NAMED} more contacts`] : []),
    ...shortfalls(booking, alone, after),
    ...(rulesUntilMs < toMs ? [`Its clashes with rules were checked only up to ${timeOf(rulesUntilMs)}`] : []),
  ];
}

/** Rejects if the skipped contact is a firm booking's, and would clash with another firm booking on its return. */
export async function reviewReturn(contactId: string, all: Entries, planner: Planner, nowMs: number): Promise<void> {
  const skip = all.skips?.find((one) => one.contactId === contactId);
  const booking = all.bookings.find(({ name, firm }) => firm && name === skip?.entry);
  if (!booking) return;
  const skips = all.skips?.filter((one) => one !== skip);
  await reviewBooking(booking, { ...all, rules: [], skips }, planner, nowMs).catch((error: unknown) => {
    // A contact that has no usable time left takes none from any other.
    if (!(error instanceof InputError && error.code === 'NO_PASS')) throw error;
  });
}

async function affordableMs({ rules }: Entries, planner: Planner, nowMs: number): Promise<number> {
  const queries = [...new Set(rules.flatMap(({ targets }) => targets))];
  if (queries.length === 0) return Infinity;
  // A rule whose target has left the catalogue must not keep a booking from being made.
  const objects = await planner.check(queries, nowMs).catch(() => queries.length);
  return Math.max(1, RULE_OBJECT_HOURS / objects) * MS_PER_HOUR;
}

/** Plans a span in pieces, so that no call holds the planner for long. */
async function planInPieces(
  entries: Entries,
  booking: Booking,
  span: Interval & { rulesUntilMs: number },
  planner: Planner,
): Promise<Plan> {
  const seamsMs = stretchesOf([booking])
    .map(({ fromMs }) => fromMs)
    .slice(1);
  const edgesMs = [...new Set([span.fromMs, ...seamsMs, span.rulesUntilMs, span.toMs])]
    .filter((utcMs) => utcMs >= span.fromMs && utcMs <= span.toMs)
    .sort((a, b) => a - b);
  const whole: Plan = { contacts: [], leftOut: [], problems: [] };
  for (const [index, toMs] of edgesMs.slice(1).entries()) {
    const piece = { fromMs: edgesMs[index]!, toMs, explainsRules: false };
    const rules = piece.fromMs < span.rulesUntilMs ? entries.rules : [];
    const { contacts, leftOut, problems } = await planner.previewContacts(
      { ...entriesIn(entries, piece), rules },
      piece,
    );
    whole.contacts.push(...joinContacts(whole.contacts.splice(-1), contacts, piece.fromMs));
    whole.leftOut.push(...leftOut);
    whole.problems.push(...problems.filter(({ key }) => !whole.problems.some((known) => known.key === key)));
  }
  // The last piece alone cannot know that an earlier one has had a pass.
  const hasPass = [...whole.contacts, ...whole.leftOut].some(({ entry }) => entry === booking.name);
  return { ...whole, problems: whole.problems.filter(({ key }) => !hasPass || key !== `${booking.name} NO_PASS`) };
}

async function requireAllItsTime(
  booking: Booking,
  others: Entries,
  alone: Plan,
  plan: (entries: Entries) => Promise<Plan>,
): Promise<void> {
  if (alone.contacts.length === 0) {
    const causes = [
      ...alone.problems.map(({ message }) => message.slice(`${booking.name}: `.length)),
      ...alone.leftOut.map(({ reason }) => `its target is ${reason}`),
    ];
    throw new InputError(`the booking has no usable time: ${causes[0] ?? 'its passes are skipped'}`, {
      code: 'NO_PASS',
    });
  }
  const firm = { ...others, rules: [], bookings: others.bookings.filter((other) => other.firm) };
  if (firm.bookings.length === 0) return;
  const before = (await plan(firm)).contacts;
  const after = (await plan({ ...firm, bookings: [...firm.bookings, booking] })).contacts;
  if (usableSecondsOf([...before, ...alone.contacts]) - usableSecondsOf(after) < LEAST_FIRM_LOSS_S) return;
  const closeness = (rival: Contact): number => Math.max(...alone.contacts.map((own) => overlapMs(own, rival)));
  const rival = before.reduce((a, b) => (closeness(b) > closeness(a) ? b : a));
  const how = closeness(rival) > 0 ? 'clashes with' : 'leaves too little time to turn to or from';
  const problem = `it ${how} the firm booking ${quote(rival.entry)}, from ${timeOf(rival.fromMs)} to ${timeOf(rival.toMs)}`;
  throw new InputError(problem, { code: 'CONFLICT', remedy: 'choose another time, or cancel that booking' });
}

function displaced(before: Contact[], after: Contact[], name: string): string[] {
  const booked = after.filter(({ entry }) => entry === name);
  return before.flatMap((contact) => {
    // Away from the booking, the two plans differ only in their choices among equally good contacts, which is no clash.
    if (!isBeside(booked, contact)) return [];
    const kept = after.filter(
      (other) => other.targetId === contact.targetId && other.entry === contact.entry && overlapMs(other, contact) > 0,
    );
    const lostS = Math.round(contact.usableSeconds - usableSecondsOf(kept));
    if (lostS < LEAST_LOSS_S && kept.length > 0) return [];
    // A target that stays up has a contact from the very start of the review.
    const atMs = Math.max(
      contact.fromMs,
      kept.length > 0 ? (booked.find((own) => own.toMs > contact.fromMs)?.fromMs ?? 0) : 0,
    );
    return [`It displaces ${kept.length > 0 ? `${lostS} s of ` : ''}${labelOf(contact)} at ${timeOf(atMs)}`];
  });
}

function shortfalls({ name }: Booking, alone: Plan, { contacts, leftOut, problems }: Plan): string[] {
  const own = contacts.filter(({ entry }) => entry === name);
  const lost = leftOut.filter(({ entry }) => entry === name);
  const notes = [
    ...lost.slice(0, MOST_NAMED).map(({ fromMs, reason }) => `Its pass at ${timeOf(fromMs)} is left out: ${reason}`),
    ...(lost.length > MOST_NAMED ? [`${lost.length - MOST_NAMED} more of its passes are left out`] : []),
    ...problems.filter(({ message }) => message.startsWith(`${name}: `)).map(({ message }) => message),
  ];
  const wantedS = Math.round(usableSecondsOf(alone.contacts));
  const gotS = Math.round(usableSecondsOf(own));
  if (lost.length > 0 || wantedS - gotS < LEAST_LOSS_S) return notes;
  const rivals = contacts.filter((other) => other.entry !== name && isBeside(alone.contacts, other));
  const named = [...new Set(rivals.map(labelOf))].slice(0, MOST_NAMED).join(', ');
  return [...notes, `It gets ${gotS} s of its ${wantedS} usable seconds, and yields the rest to ${named}`];
}

const usableSecondsOf = (contacts: Contact[]): number => contacts.reduce((sum, one) => sum + one.usableSeconds, 0);
const labelOf = ({ name, entry }: Contact): string => (entry.startsWith(name) ? entry : `${name} (${entry})`);
const timeOf = (utcMs: number): string => formatTime(utcMs).replace(/\.\d+/, '');

/** True if `other` is within a slew of one of the contacts. */
function isBeside(contacts: Contact[], other: Contact): boolean {
  return contacts.some((contact) => overlapMs(contact, other) > -MS_PER_MINUTE);
}
