// The reports on the schedule, on handovers, on past and coming passes, and on the sky.
import * as z from 'zod';
import { bookingSchema, ruleSchema, skipSchema } from './entries.js';
import { availability, dataVolume, interval, profileInForce, targetFields, time } from './fields.js';
import { telemetrySchema } from './telemetry.js';

const madeAt = time.describe('When the station made the report.');
const formatVersion = z.literal(1).describe('The version of the format.');
const thresholdDb = z.number().describe('The value of `transmit.thresholdDb`.');
const beam = z.int().describe('The number of the beam, counted from 1 for the lowest.');

const visit = interval.extend({
  ...targetFields,
  entry: z.string().describe('The name of the rule or booking that asks for it.'),
});

const contactPlan = z.object({
  plannedUntil: time.nullable().describe('How far the plan reaches. It is null while there is no plan.'),
  ...availability,
  legs: z
    .array(
      visit.extend({
        usableSeconds: z.number().describe('The usable time in the contact.'),
        transmit: z
          .boolean()
          .describe(
            'Whether the station will transmit for some of the time, as things stand. In constellation mode, that needs a transmit request.',
          ),
        transmitSeconds: z.number().optional().describe('For how long the station will transmit, as things stand.'),
        ...availability,
        mutedBy: z
          .string()
          .optional()
          .describe('The `txOffReason` that will mute usable time in which the entry asks to transmit.'),
        disarmed: z
          .literal(true)
          .optional()
          .describe('The entry asks to transmit, but a restart has disarmed it until `release` is sent.'),
        ...dataVolume,
      }),
    )
    .describe('The planned contacts, in order. The list is cut at 200.'),
  leftOut: z
    .array(visit.extend({ reason: z.string().describe('Why the pass is not in the plan, in words.') }))
    .describe('The passes that are not in the plan. The list is cut at 200.'),
  problems: z.array(z.string()).describe('What keeps the plan from doing all that was asked. The list is cut at 200.'),
  omitted: z
    .object({
      legs: z.int().describe('How many planned contacts are not listed.'),
      leftOut: z.int().describe('How many passes that are left out are not listed.'),
      problems: z.int().describe('How many problems are not listed.'),
    })
    .optional()
    .describe('It is present if a list has been cut. `GET /api/contacts` lists every contact.'),
});

export const scheduleSchema = z.object({
  time: madeAt,
  rules: z.array(ruleSchema).describe('The rules in force, from the station file and from commands.'),
  bookings: z.array(bookingSchema).describe('The stored bookings.'),
  skips: z.array(skipSchema).optional().describe('The passes that `skip` has dropped.'),
  ...contactPlan.shape,
  configured: z
    .array(z.string())
    .optional()
    .describe('The names of the rules that come from the station file, and so cannot be cancelled.'),
  disarmed: z
    .array(z.string())
    .optional()
    .describe('The names of the entries that may not transmit until an operator sends them again, or sends `release`.'),
  onRelease: contactPlan
    .optional()
    .describe('While an operator or the modem has the mount, this is the plan that the schedule would follow.'),
});

export const handoverSchema = z.object({
  time: madeAt,
  fromTargetId: z.string().nullable().describe('The id of the target that the mount leaves, if there is one.'),
  ...targetFields,
  leaveAt: time.describe('When the mount leaves the old target.'),
  acquireAt: time.describe('When the contact with the new target begins.'),
  until: time.describe('When the contact with the new target ends.'),
  gapSeconds: z.number().describe('The time from `leaveAt` to `acquireAt`.'),
  azimuthDeg: z.number().describe("The new target's azimuth at `acquireAt`."),
  elevationDeg: z.number().describe("The new target's elevation at `acquireAt`."),
  beam: z.int().describe('The beam that will serve the new target at `acquireAt`.'),
  ...telemetrySchema.pick({ rangeKm: true, transmitDopplerHz: true, receiveDopplerHz: true }).shape,
  profile: profileInForce
    .optional()
    .describe('The profile of the new contact, whose carriers the Doppler shifts are of.'),
});

/** The CSV's columns are in this order, so a new field goes last. */
export const recordSchema = z.object({
  version: formatVersion,
  ...targetFields,
  ...interval.shape,
  outcome: z
    .enum(['set', 'left', 'fault', 'continues'])
    .describe(
      'How the record ended: the target was followed to the end of its pass, the mount left it for something else, a fault ended the pass, or the pass goes on in the next record.',
    ),
  plannedUsableSeconds: z
    .number()
    .describe(
      'The usable time by the plan, which is always `usableSeconds` plus all of `lostSeconds`. For a scheduled contact, only the time of the contact counts. For a feed or a point on the ground, it is what an ideal mount would have had.',
    ),
  usableSeconds: z
    .number()
    .describe(
      "The usable time that was achieved, sampled four times a second from the encoder and the antenna's model.",
    ),
  transmitSeconds: z.number().describe('For how long the transmit line was on.'),
  rmsErrorDeg: z.number().describe('The RMS pointing error while tracking, as an angle on the sky.'),
  maxErrorDeg: z.number().describe('The largest pointing error while tracking, as an angle on the sky.'),
  beamSwitches: z.int().describe('How often the beam changed.'),
  faults: z.array(z.string()).describe('The codes of the faults in the pass. A crash is listed as `UNCLEAN_EXIT`.'),
  lostSeconds: z
    .record(z.string(), z.number())
    .optional()
    .describe(
      'The planned time that was not usable, by cause. A cause is `station-down` or a `txOffReason`, such as `slewing`, `switching`, `fault` or `interrupted`. A later release may add causes.',
    ),
  mutedSeconds: z
    .record(z.string(), z.number())
    .optional()
    .describe('The usable time in which the transmit line was off, by `txOffReason`.'),
  missed: z
    .string()
    .optional()
    .describe(
      'Why the antenna never came to this scheduled contact: `operator`, `modem`, `fault`, `station-down`, `clock-untrusted`, `no-target`, or the state that the station was in.',
    ),
  entry: z.string().optional().describe('The name of the rule or booking that asked for the contact.'),
  interrupted: z
    .boolean()
    .optional()
    .describe('True if a crash or a power cut ended the pass. The figures are then those last saved, at `to`.'),
  meanLevelDb: z
    .number()
    .optional()
    .describe("The mean level over the usable time, on the receiver's own scale. It is left out if no level arrived."),
  minLevelDb: z.number().optional().describe('The lowest level in the usable time.'),
  maxLevelDb: z.number().optional().describe('The highest level in the usable time.'),
  lockedSeconds: z.number().optional().describe('The usable time in which the receiver was locked.'),
  unlockedSeconds: z.number().optional().describe('The usable time in which the receiver was unlocked.'),
  offsetDeg: z.number().optional().describe("The closed loop's correction in azimuth, at the last usable moment."),
  lateS: z
    .number()
    .optional()
    .describe('How late the closed loop took the satellite to be, at the last usable moment.'),
  contactId: z.string().optional().describe('The id of the scheduled contact with which the record began.'),
  profile: z.string().optional().describe('The name of the profile that was in force.'),
  ...dataVolume,
});

const direction = z.tuple([z.number(), z.number()]);

const sector = z.object({
  name: z.string().optional().describe('The name of the sector.'),
  fromAzimuthDeg: z.number().describe('The azimuth at which the sector begins.'),
  toAzimuthDeg: z.number().describe('The azimuth at which the sector ends, going clockwise.'),
  fromElevationDeg: z.number().describe('The lowest elevation of the sector.'),
  toElevationDeg: z.number().describe('The highest elevation of the sector.'),
});

export const skySchema = z.object({
  maskDeg: z.number().describe('The value of `tracking.maskDeg`.'),
  thresholdDb,
  beams: z
    .array(z.object({ beam, elevationDeg: z.number().describe("The elevation of the beam's peak.") }))
    .describe("The antenna's beams."),
  bands: z
    .array(
      z.object({
        beam,
        fromDeg: z.number().describe('The lowest elevation of the band.'),
        toDeg: z.number().describe('The highest elevation of the band.'),
      }),
    )
    .describe('The elevations at which each beam is chosen and is within the threshold.'),
  horizon: z.array(direction).describe('The skyline, as pairs of azimuth and elevation in any order.'),
  keepOuts: z.array(sector).describe('The keep-out sectors that are fixed to the Earth.'),
  deckKeepOuts: z
    .array(sector)
    .optional()
    .describe(
      'The keep-out sectors that are fixed to the platform, with azimuths from its bow and elevations from its deck. It is left out if there are none.',
    ),
  geoArc: z
    .object({
      halfWidthDeg: z.number().describe('The value of `keepOut.geoArcDeg`.'),
      points: z.array(direction).describe('The arc, as pairs of azimuth and elevation.'),
    })
    .nullable()
    .describe('The keep-out band round the geostationary arc, if there is one.'),
});

export const passesSchema = z.object({
  time: madeAt,
  completeUntil: time
    .optional()
    .describe('Every usable pass that rises between `time` and this is listed. A later one may not be.'),
  omitted: z
    .int()
    .optional()
    .describe(
      'How many more passes the search found than the list holds. A keep-out or the horizon may block some of them.',
    ),
  passes: z
    .array(
      z.object({
        ...targetFields,
        aos: time.describe('When the target rises above the mask, or the start of the search if it is up already.'),
        los: time.describe('When the target sets, or the end of the search if it stays up.'),
        staysUp: z
          .literal(true)
          .optional()
          .describe('The target does not set within a day of the search, so the figures are of the time up to `los`.'),
        maxElevationDeg: z.number().describe("The target's highest elevation."),
        usableSeconds: z.number().describe('The usable time in all.'),
        usable: z.array(interval).optional().describe('The times in which the target is usable.'),
        ...availability,
        mutedBy: z
          .string()
          .optional()
          .describe('The first `txOffReason` that will bar transmission in the usable time.'),
        transmitSeconds: z
          .number()
          .optional()
          .describe('For how long the transmit rules would let the station transmit.'),
        ...dataVolume,
      }),
    )
    .describe('The coming passes that have usable time.'),
});

export const traceSchema = z.object({
  version: formatVersion,
  targetId: targetFields.targetId,
  from: time.describe("The start of the pass's record. Every time below is in seconds from this."),
  thresholdDb,
  planned: z
    .array(z.tuple([z.number(), z.number()]))
    .describe('The planned gain. Each point has the time and the gain in dB.'),
  achieved: z
    .array(z.tuple([z.number(), z.number(), z.boolean()]))
    .describe(
      'The achieved gain. Each point has the time, the lowest gain in dB since the point before, and whether the station transmitted.',
    ),
  levels: z
    .array(z.tuple([z.number(), z.number()]))
    .optional()
    .describe(
      'The received level, where one was heard. Each point has the time and the lowest level since the point before.',
    ),
});

export type SkyReport = z.output<typeof skySchema>;
export type PassesReport = z.output<typeof passesSchema>;
export type ScheduleReport = z.output<typeof scheduleSchema>;
export type HandoverReport = z.output<typeof handoverSchema>;
export type ContactPlanReport = z.output<typeof contactPlan>;
export type PassTrace = z.output<typeof traceSchema>;
export type PassRecord = z.output<typeof recordSchema>;
