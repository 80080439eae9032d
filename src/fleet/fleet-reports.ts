// Validates the payloads that the monitor receives from stations, which may be of another release.
import * as z from 'zod';
import {
  eventSchema,
  passesSchema,
  replySchema,
  scheduleSchema,
  skySchema,
  stateSchema,
  telemetrySchema,
} from '../contract/index.js';
import { jsonIn } from '../support/text.js';
import { LIMITS } from '../remote/http/limits.js';

/** A newer station may have names that this monitor does not know. Fields that it does not know are dropped. */
const name = z.string().max(64);

function parser<Report>(schema: z.ZodType<Report>, maxBytes: number): (payload: Buffer) => Report | null {
  return (payload) => {
    if (payload.length > maxBytes) return null;
    return schema.safeParse(jsonIn(payload.toString())).data ?? null;
  };
}

function parseAvailability(payload: Buffer): 'online' | 'offline' | null {
  // One byte more than the longer word, so that a longer payload cannot match.
  const word = payload.toString('latin1', 0, 'offline'.length + 1);
  return word === 'online' || word === 'offline' ? word : null;
}

const { shape } = scheduleSchema;

/** The monitor needs only a schedule's contacts. The rest is left out if it cannot be read, or would not fit. */
const shownSchedule = z
  .object({
    legs: shape.legs.transform((legs) => legs.slice(0, LIMITS.legs)),
    problems: shape.problems,
    plannedUntil: shape.plannedUntil.optional().catch(undefined),
    rules: shape.rules.optional().catch(undefined),
    bookings: shape.bookings.optional().catch(undefined),
    leftOut: shape.leftOut.optional().catch(undefined),
    omitted: shape.omitted.catch(undefined),
    configured: shape.configured.catch(undefined),
    disarmed: shape.disarmed.catch(undefined),
    onRelease: shape.onRelease.catch(undefined),
  })
  .transform((schedule) => (fits(schedule) ? schedule : { ...schedule, bookings: undefined, disarmed: undefined }))
  .transform((schedule) => (fits(schedule) ? schedule : { legs: schedule.legs, problems: schedule.problems }))
  .refine(fits);

function fits(report: object): boolean {
  return JSON.stringify(report).length <= LIMITS.reportBytes;
}

/** Each parser gives null for a payload that is too large or malformed. */
export const parse = {
  availability: parseAvailability,
  state: parser(stateSchema.extend({ state: name, control: name }), LIMITS.reportBytes),
  sky: parser(skySchema, LIMITS.reportBytes),
  passes: parser(passesSchema, LIMITS.reportBytes),
  schedule: parser(shownSchedule, LIMITS.packetBytes),
  telemetry: parser(telemetrySchema.extend({ state: name }), LIMITS.smallReportBytes),
  event: parser(eventSchema.extend({ severity: name }), LIMITS.smallReportBytes),
  reply: parser(replySchema, LIMITS.reportBytes),
};
