// The schedule's entries, rules and bookings, as commands and the station file give them.
import { validate as isCron } from 'node-cron';
import * as z from 'zod';
import { formatTime, MS_PER_DAY, readIsoTime } from '../geometry/time.js';
import { numberIn, section } from '../support/schema.js';

export const MAX_ENTRIES = 200;
export const MAX_NAME_CHARACTERS = 48;
export const MAX_WINDOW_MINUTES = 1440;

export const cronExpression = z.string().max(200).refine(isCron, 'must be a cron expression, such as "*/10 * * * *"');

export const entryName = z
  .string()
  .trim()
  .min(1)
  .max(MAX_NAME_CHARACTERS)
  .regex(/^\P{Cc}*$/u, 'must be plain text');

export const targetQuery = z.union([z.string().trim().min(1).max(200), z.int().min(0).transform(String)], {
  error: 'must be a catalogue number, a name, an international designator or a slot such as geo:9E',
});

/** One target or pattern, or a list of them. */
export const targetList = z.union([targetQuery.transform((query) => [query]), z.array(targetQuery).min(1).max(1000)], {
  error: 'must be a target, a pattern such as "ONEWEB*", or a list of up to 1000 of them',
});

export const isoTime = z
  .string()
  .refine((text) => !Number.isNaN(readIsoTime(text)), 'must be an ISO 8601 time, such as 2026-03-30T14:05:00Z')
  .transform((text) => formatTime(readIsoTime(text)));

const timeZone = z.string().refine((zone) => {
  try {
    return Boolean(new Intl.DateTimeFormat('en', { timeZone: zone }));
  } catch {
    return false;
  }
}, 'must be a time zone, such as Europe/Paris');

const priority = numberIn(0.001, 1e6);

export const ruleFields = {
  name: entryName,
  targets: targetList,
  priority: priority.default(1),
  maskDeg: numberIn(0, 89).default(0),
  minUsableS: numberIn(0, 86_400).default(0),
  transmit: z.boolean().default(false),
  windows: z
    .array(section({ cron: cronExpression, minutes: numberIn(1, MAX_WINDOW_MINUTES).optional() }))
    .max(20)
    .default([]),
  timeZone: timeZone.default('UTC'),
};

export const bookingFields = {
  name: entryName,
  target: targetQuery,
  from: isoTime,
  to: isoTime,
  priority: priority.default(1000),
  transmit: z.boolean().default(false),
};

export const ruleSchema = section(ruleFields);
export const bookingSchema = section(bookingFields);

export type Rule = z.output<typeof ruleSchema>;
export type Booking = z.output<typeof bookingSchema>;

export interface Entries {
  rules: Rule[];
  bookings: Booking[];
}

export function bookingProblem({ from, to }: Booking, nowMs: number): string | undefined {
  const fromMs = Date.parse(from);
  const toMs = Date.parse(to);
  if (toMs <= fromMs) return 'to must be after from';
  if (toMs <= nowMs) return `it ends in the past; the station's time is ${formatTime(nowMs)}`;
  return toMs - fromMs > 31 * MS_PER_DAY ? 'a booking lasts at most 31 days; use a rule' : undefined;
}
