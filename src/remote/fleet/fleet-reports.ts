import { z } from 'zod';
import {
  eventSchema,
  passesSchema,
  replySchema,
  scheduleSchema,
  skySchema,
  stateSchema,
  telemetrySchema,
} from '../../contract/index.js';
import { LIMITS } from '../http/limits.js';

/** A newer station may have names that this monitor does not know. Fields that it does not know are dropped. */
const name = z.string().max(64);

function reader<Report>(schema: z.ZodType<Report>, maxBytes: number): (payload: Buffer) => Report | null {
  return (payload) => {
    if (payload.length > maxBytes) return null;
    try {
      return schema.safeParse(JSON.parse(payload.toString())).data ?? null;
    } catch {
      return null;
    }
  };
}

const shownSchedule = scheduleSchema
  .pick({ legs: true, problems: true })
  .transform(({ legs, problems }) => ({ legs: legs.slice(0, LIMITS.legs), problems }))
  .refine((schedule) => JSON.stringify(schedule).length <= LIMITS.reportBytes);

/** Each gives null for a payload that is too large or malformed. */
export const read = {
  state: reader(stateSchema.extend({ state: name, control: name }), LIMITS.reportBytes),
  sky: reader(skySchema, LIMITS.reportBytes),
  passes: reader(passesSchema, LIMITS.reportBytes),
  schedule: reader(shownSchedule, LIMITS.packetBytes),
  telemetry: reader(telemetrySchema.extend({ state: name }), LIMITS.noticeBytes),
  event: reader(eventSchema.extend({ severity: name }), LIMITS.noticeBytes),
  reply: reader(replySchema, LIMITS.reportBytes),
};
