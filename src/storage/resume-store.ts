// standing.json: what the station was doing, so that a restart can take it up again.
import { join } from 'node:path';
import * as z from 'zod';
import { termFields } from '../contract/entries.js';
import { FAULTS, type FaultCode } from '../contract/faults.js';
import { origin } from '../contract/fields.js';
import { lockoutSchema } from '../contract/lockouts.js';
import { JsonStore } from './json-store.js';

const orderSchema = z.union([
  z.object({ type: z.literal('track'), target: z.string(), ...termFields }),
  z.object({ type: z.literal('point'), azimuthDeg: z.number(), elevationDeg: z.number() }),
  z.object({ type: z.literal('constellation'), targets: z.array(z.string()) }),
]);

/** What only a person may lift. latches.json holds a second copy. */
export const latchFields = {
  fault: z.object({ code: z.enum(Object.keys(FAULTS) as FaultCode[]), detail: z.string().optional() }).nullable(),
  lockouts: z.array(lockoutSchema).optional(),
  /** The last lockout has been lifted, and no order has been given since. */
  awaitsOrder: z.literal(true).optional(),
  permitRevoked: z.object(origin).optional(),
};

const resumeSchema = z.object({
  /** Who has the mount. A modem must ask again after a restart, so its turn is stored as the schedule's. */
  control: z.enum(['schedule', 'operator']),
  /** What the operator last told it to follow. */
  order: orderSchema.nullable(),
  transmit: z.boolean(),
  stopped: z.object(origin).optional(),
  ...latchFields,
  /** The fault is not to be retried. */
  awaitsReset: z.boolean().default(false),
  attemptsUsed: z.int().min(0).default(0),
  /** The schedule's entries that may not transmit until `release`. */
  disarmed: z.array(z.string()).default([]),
  /** A modem may not transmit until `release` either. */
  modemDisarmed: z.literal(true).optional(),
  /** The station has been aligned, so a missing alignment.json is a loss. */
  aligned: z.boolean().default(false),
});

export type ResumeState = z.output<typeof resumeSchema>;

export const FRESH_START: ResumeState = resumeSchema.parse({
  control: 'schedule',
  order: null,
  transmit: false,
  fault: null,
});

export class ResumeStore extends JsonStore<ResumeState> {
  constructor(dataDir: string) {
    super(join(dataDir, 'standing.json'), { version: 1, parse: (stored) => resumeSchema.safeParse(stored).data });
  }
}
