// UTC as milliseconds since 1970: its units, intervals, and reading and writing ISO 8601.
import { InputError, quote } from '../support/errors.js';

export const MS_PER_MINUTE = 60_000;
export const MS_PER_HOUR = 3_600_000;
export const MS_PER_DAY = 86_400_000;

/** UTC milliseconds since 1970. */
export interface Interval {
  fromMs: number;
  toMs: number;
}

const DATE = String.raw`(\d{4})-(?:(\d\d)-(\d\d)|(\d{3}))`;
const TIME = String.raw`(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))?`;
const ZONE = String.raw`(?:Z|UTC|GMT|([+-])(\d\d)(?::?(\d\d))?)`;
const ISO_TIME = new RegExp(`^${DATE}(?:(?:T| +)${TIME})? ?${ZONE}?$`, 'i');
const BASIC_FORM = /^(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d)/i;

/**
 * ISO 8601, by month or by day of the year, to UTC milliseconds with their fraction; NaN if it is no such time.
 * Date.parse would read a time without an offset as local, and roll 30 February into March.
 */
export function readIsoTime(text: string): number {
  const match = ISO_TIME.exec(text.trim().replace(BASIC_FORM, '$1-$2-$3T$4:$5:$6'));
  if (!match) return NaN;
  const field = (index: number): number => Number(match[index]?.replace(',', '.') ?? 0);
  const year = field(1);
  const hour = field(5);
  const minute = field(6);
  const second = field(7);
  const date = new Date(match[4] ? Date.UTC(year, 0, field(4)) : Date.UTC(year, field(2) - 1, field(3)));
  const realDate = date.getUTCFullYear() === year && (match[4] || date.getUTCMonth() === field(2) - 1);
  const endOfDay = hour === 24 && minute + second === 0;
  // An hour's last minute may hold a leap second.
  const realTime = endOfDay || (hour < 24 && minute < 60 && second < (minute === 59 ? 61 : 60));
  const zoneHours = field(9);
  const zoneMinutes = field(10);
  if (!realDate || !realTime || zoneHours > 14 || zoneMinutes > 59) return NaN;
  const offsetMinutes = (match[8] === '-' ? -1 : 1) * (zoneHours * 60 + zoneMinutes);
  return date.getTime() + (hour * 60 + minute - offsetMinutes) * MS_PER_MINUTE + second * 1000;
}

/** An ISO 8601 time, UTC unless it carries an offset, to UTC milliseconds. */
export function parseTime(text: string): number {
  const utcMs = readIsoTime(text);
  if (Number.isNaN(utcMs)) {
    throw new InputError(`${quote(text)} is not a valid time; write ISO 8601, such as 2026-03-30T14:05:00Z`);
  }
  return utcMs;
}

let lastDay = { fromMs: NaN, text: '' };
const TWO_DIGITS = Array.from({ length: 100 }, (_, value) => String(value).padStart(2, '0'));

/** ISO 8601 to the millisecond. Long lists come in order, so the date is kept between calls. */
export function formatTime(utcMs: number): string {
  const wholeMs = Math.round(utcMs);
  const fromMs = Math.floor(wholeMs / MS_PER_DAY) * MS_PER_DAY;
  if (fromMs !== lastDay.fromMs) lastDay = { fromMs, text: new Date(fromMs).toISOString().slice(0, -13) };
  // As an integer, its remainders are several times quicker.
  const ms = (wholeMs - fromMs) | 0;
  const hour = TWO_DIGITS[Math.floor(ms / MS_PER_HOUR)]!;
  const minute = TWO_DIGITS[Math.floor((ms % MS_PER_HOUR) / MS_PER_MINUTE)]!;
  const second = TWO_DIGITS[Math.floor((ms % MS_PER_MINUTE) / 1000)]!;
  return `${lastDay.text}${hour}:${minute}:${second}.${TWO_DIGITS[Math.floor((ms % 1000) / 10)]}${ms % 10}Z`;
}

export function totalSeconds(intervals: readonly Interval[]): number {
  return intervals.reduce((sum, { fromMs, toMs }) => sum + (toMs - fromMs) / 1000, 0);
}

/** How long two intervals overlap. It is negative if there is a gap between them. */
export function overlapMs(a: Interval, b: Interval): number {
  return Math.min(a.toMs, b.toMs) - Math.max(a.fromMs, b.fromMs);
}

/** The parts of some intervals that lie inside another. */
export function partsInside(intervals: readonly Interval[], bounds: Interval): Interval[] {
  return intervals
    .filter((interval) => overlapMs(interval, bounds) > 0)
    .map(({ fromMs, toMs }) => ({ fromMs: Math.max(fromMs, bounds.fromMs), toMs: Math.min(toMs, bounds.toMs) }));
}

/** The parts of an interval that lie outside all of some others. */
export function partsOutside(whole: Interval, holes: readonly Interval[]): Interval[] {
  const parts: Interval[] = [];
  let { fromMs } = whole;
  for (const hole of partsInside(holes, whole).sort((a, b) => a.fromMs - b.fromMs)) {
    if (hole.fromMs > fromMs) parts.push({ fromMs, toMs: hole.fromMs });
    fromMs = Math.max(fromMs, hole.toMs);
  }
  return fromMs < whole.toMs ? [...parts, { fromMs, toMs: whole.toMs }] : parts;
}

const JULIAN_DATE_OF_1970 = 2_440_587.5;

/** To the millisecond, since a Julian date holds little more. */
export function utcMsOfJulianDate(julianDate: number): number {
  return Math.round((julianDate - JULIAN_DATE_OF_1970) * MS_PER_DAY);
}
