// The schedule's entries, rules and bookings, as commands and the station file give them.
import { validate as isCron } from 'node-cron';
import * as z from 'zod';
import { formatTime, type Interval, MS_PER_DAY, readIsoTime } from '../geometry/time.js';
import { remembered } from '../support/remembered.js';
import { numberIn, section } from '../support/schema.js';

export const MAX_RULES = 200;
export const MAX_BOOKINGS = 2000;
export const MAX_SKIPS = 2000;
export const MAX_NAME_CHARACTERS = 48;
export const MAX_WINDOW_MINUTES = 1440;

export const cronExpression = z
  .string()
  .max(200)
  .refine(isCron, 'must be a cron expression, such as "*/10 * * * *"')
  .meta({ title: 'cron expression' });

export const entryName = z
  .string()
  .trim()
  .min(1)
  .max(MAX_NAME_CHARACTERS)
  .regex(/^\P{Cc}*$/u, 'must be plain text');

export const targetQuery = z
  .union([z.string().trim().min(1).max(200), z.int().min(0).transform(String)], {
    error: 'must be a catalogue number, a name, an international designator or a slot such as geo:9E',
  })
  .meta({
    title: 'target',
    description: 'The target: a catalogue number, a name, an international designator, or a form such as `geo:9E`.',
  });

/** A command may give one target or pattern, or a list of them. The result is always a list. */
export const targetList = z
  .union([targetQuery.transform((query) => [query]), z.array(targetQuery).min(1).max(1000)], {
    error: 'must be a target, a pattern such as "ONEWEB*", or a list of up to 1000 of them',
  })
  .meta({ title: 'target, pattern, or list of up to 1000 of them' });

export const isoTime = z
  .string()
  .refine((text) => !Number.isNaN(readIsoTime(text)), 'must be an ISO 8601 time, such as 2026-03-30T14:05:00Z')
  .transform((text) => formatTime(readIsoTime(text)))
  .meta({ title: 'ISO 8601 time' });

const timeZone = z.string().refine((zone) => {
  try {
    return Boolean(new Intl.DateTimeFormat('en', { timeZone: zone }));
  } catch {
    return false;
  }
}, 'must be a time zone, such as Europe/Paris');

const priority = numberIn(0.001, 1e6);

/** How a target is followed, beyond which target it is. */
export const termFields = {
  profile: entryName
    .optional()
    .describe("The name of one of the station file's `profiles`, whose carriers and bit rates then apply."),
  offsetS: numberIn(-3600, 3600)
    .optional()
    .describe(
      'The satellite is taken to run this many seconds late, or early if the number is negative. To change it during a pass, send the command again.',
    ),
};

export const ruleFields = {
  name: entryName.describe('The name of the rule, by which it is replaced or cancelled.'),
  targets: targetList.describe('One target or a list. A pattern with `*` stands for every object whose name fits.'),
  priority: priority.default(1).describe('What one usable second is worth when the plan must choose between entries.'),
  maskDeg: numberIn(0, 89)
    .default(0)
    .describe('The lowest elevation for this rule. It can only raise `tracking.maskDeg`.'),
  minUsableS: numberIn(0, 86_400).default(0).describe('The plan has no contact for this rule with less usable time.'),
  transmit: z
    .boolean()
    .default(false)
    .describe("Whether the schedule requests transmission during this rule's contacts."),
  windows: z
    .array(
      section({
        cron: cronExpression.describe(
          'The window opens once at each match of this cron expression, whatever daylight saving does.',
        ),
        minutes: numberIn(1, MAX_WINDOW_MINUTES)
          .optional()
          .describe(
            'How long the window stays open. Without this, the window covers the minutes that match, as in `* 8-17 * * *`.',
          ),
      }),
    )
    .max(20)
    .default([])
    .describe('The times at which the rule applies. With no window, it always applies.'),
  timeZone: timeZone.default('UTC').describe('The time zone of the windows, such as `Europe/Paris`.'),
  profile: termFields.profile,
};

export const bookingFields = {
  name: entryName.describe('The name of the booking, by which it is replaced or cancelled.'),
  target: targetQuery,
  from: isoTime.describe('When the booking opens.'),
  to: isoTime.describe('When the booking ends. That must be in the future, and at most 31 days after `from`.'),
  priority: priority
    .default(1000)
    .describe('What one usable second is worth when the plan must choose between entries.'),
  transmit: z.boolean().default(false).describe('Whether the schedule requests transmission during the booking.'),
  firm: z
    .boolean()
    .optional()
    .describe(
      'A firm booking gets all its usable time, whatever the priority of any rule or ordinary booking. It is refused with `CONFLICT` if it clashes with another firm booking, and with `NO_PASS` if it has no usable time.',
    ),
  ...termFields,
};

export const ruleSchema = section(ruleFields);
export const bookingSchema = section(bookingFields);

export const skipSchema = z.object({
  contactId: z.string().describe('The id of the contact that was skipped.'),
  entry: z.string().describe('The name of its rule or booking.'),
  targetId: z.string().describe("The id of the contact's target."),
  from: z.iso.datetime().describe('The start of the time in which the entry does not serve that target.'),
  to: z.iso.datetime().describe('The end of that time.'),
});

export type Rule = z.output<typeof ruleSchema>;
export type Booking = z.output<typeof bookingSchema>;

export type Skip = z.output<typeof skipSchema>;
export type Terms = Pick<Booking, 'profile' | 'offsetS'>;

export interface Entries {
  rules: Rule[];
  bookings: Booking[];
  skips?: Skip[];
}

/** Picks the terms out of a command, an entry or a goal. What is not set is left out. */
export function termsOf({ profile, offsetS }: Terms): Terms {
  return { ...(profile !== undefined && { profile }), ...(offsetS ? { offsetS } : undefined) };
}

export function hasSameTerms(one: Terms, other: Terms): boolean {
  return one.profile === other.profile && (one.offsetS ?? 0) === (other.offsetS ?? 0);
}

/** The rules and bookings by their names. The entries must not be changed afterwards. */
export const entriesByName = remembered(
  ({ rules, bookings }: Entries) => new Map([...rules, ...bookings].map((entry) => [entry.name, entry])),
);

/** The times of a booking or a skip. They are remembered, because thousands are compared at each edit. */
export const spanOf = remembered(({ from, to }: { from: string; to: string }): Interval => ({
  fromMs: Date.parse(from),
  toMs: Date.parse(to),
}));

/** Returns the entries, with those that are disarmed set not to transmit. */
export function withDisarmed(entries: Entries, disarmed: readonly string[]): Entries {
  if (disarmed.length === 0) return entries;
  const names = new Set(disarmed);
  const armed = <Entry extends Rule | Booking>(entry: Entry): Entry =>
    names.has(entry.name) ? { ...entry, transmit: false } : entry;
  return { ...entries, rules: entries.rules.map(armed), bookings: entries.bookings.map(armed) };
}

export function bookingProblem({ from, to }: Booking, nowMs: number): string | undefined {
  const fromMs = Date.parse(from);
  const toMs = Date.parse(to);
  if (toMs <= fromMs) return 'to must be after from';
  if (toMs <= nowMs) return `it ends in the past; the station's time is ${formatTime(nowMs)}`;
  return toMs - fromMs > 31 * MS_PER_DAY ? 'a booking lasts at most 31 days; use a rule' : undefined;
}
