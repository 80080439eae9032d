// The retained `state` report: what the station is doing, and for whom.
import * as z from 'zod';
import { attitude, availability, interval, origin, profileInForce, targetFields, time } from './fields.js';
import { lockoutSchema } from './lockouts.js';

const linkFigures = z.object({
  eirpDbw: z.number().describe('The EIRP towards the target.'),
  pathLossDb: z.number().describe("The uplink's loss on the path."),
  marginDb: z.number().describe("The uplink's margin."),
  receiveMarginDb: z.number().optional().describe("The downlink's margin. It needs `link.receive`."),
});

const modem = z.object({
  link: z
    .enum(['speaking', 'silent', 'closed'])
    .describe('Whether the modem is heard, has missed three keep-alives, or has disconnected.'),
  name: z.string().nullable().describe("The modem's maker and model, as it gives them."),
  target: z.string().nullable().describe('The target that the modem wants followed.'),
  receiveGhz: z.number().nullable().describe('The receive frequency that the modem gave, on the air.'),
  transmitGhz: z.number().nullable().describe('The transmit frequency that the modem gave, on the air.'),
  bandwidthMhz: z.number().nullable().describe('The bandwidth of the transmit carrier that the modem gave.'),
  mayKey: z.boolean().describe('Whether the modem can raise the transmit line when it has the mount.'),
  problem: z
    .string()
    .nullable()
    .describe('Why the modem gets no clearance to transmit, if the cause lies in what it asked for.'),
});

const alignment = z.object({
  ...attitude,
  headingSigmaDeg: z.number().describe('The standard deviation of the heading.'),
  tiltSigmaDeg: z
    .number()
    .nullable()
    .describe('The standard deviation of the pitch and roll. It is null if they were not measured.'),
});

const spot = z.object({
  name: z.string().describe('The name of the spot.'),
  colour: z
    .number()
    .describe('1 and 2 are left-hand and right-hand at 18 to 19 GHz, and 3 and 4 are the same at 19 to 20 GHz.'),
  fromGhz: z.number().describe("The lower edge of the downlink's band."),
  toGhz: z.number().describe("The upper edge of the downlink's band."),
  polarisation: z.enum(['left', 'right']).describe("The hand of the downlink's circular polarisation."),
});

const configChange = z.object({
  needsReload: z.array(z.string()).describe('The changed keys that `reload` would apply.'),
  needsRestart: z.array(z.string()).describe('The changed keys that only a restart applies.'),
  problem: z
    .string()
    .nullable()
    .describe('The error in the file, if it has one. The station would not start on such a file.'),
});

const pass = z.object({
  aos: time.describe('When the target rises above the mask.'),
  los: time.nullable().describe('When the target sets. It is null for a target that stays up.'),
  maxElevationDeg: z.number().describe("The target's highest elevation."),
  plannedUntil: time.describe('How far the plan, and so each of its lists, reaches.'),
  usableSeconds: z.number().describe('The usable time up to `plannedUntil`. A longer pass has more.'),
  usable: z.array(interval).describe('The times in which the target is usable.'),
  ...availability,
  muted: z
    .array(interval.extend({ reason: z.string().describe('The `txOffReason` that the station will give.') }))
    .optional()
    .describe('The times in which a transmit rule will hold the line low.'),
  sunOutages: z.array(interval).optional().describe('The times in which the Sun will be in the beam.'),
  switches: z
    .array(z.object({ time: time.describe('When the beam changes.'), beam: z.int().describe('The new beam.') }))
    .describe('The planned changes of beam.'),
  link: z
    .object({
      best: linkFigures.describe('The figures at the best usable moment.'),
      worst: linkFigures.describe('The figures at the worst usable moment.'),
    })
    .nullable()
    .describe('The clear-sky link budget. It needs a budget for the uplink under `link` in the station file.'),
  receiveMarginDb: z
    .object({
      best: z.number().describe('The highest margin in the usable time.'),
      worst: z.number().describe('The lowest margin in the usable time.'),
    })
    .optional()
    .describe("The downlink's clear-sky margin, where `link` has a budget for the downlink alone."),
  outline: z
    .array(z.tuple([z.number(), z.number(), z.number(), z.number()]))
    .describe(
      'The path, for drawing. Each point has the seconds from `aos`, the azimuth, the elevation and the gain in dB.',
    ),
});

const mend = z.string().describe('What to do about it.');

export const stateSchema = z.object({
  state: z
    .enum([
      'starting',
      'homing',
      'unhomed',
      'idle',
      'awaiting-time',
      'planning',
      'slewing',
      'waiting',
      'tracking',
      'searching',
      'pointing',
      'parking',
      'stopping',
      'fault',
      'shutting-down',
      'off',
    ])
    .describe('What the mount is doing.'),
  time: time.describe('When anything in this report last changed.'),
  simulated: z.boolean().describe('Whether the station runs on the simulator.'),
  control: z.enum(['schedule', 'operator', 'modem']).describe('Who has the mount.'),
  stopped: z
    .object(origin)
    .nullable()
    .optional()
    .describe("The stop that stands until an operator's next order or `release`."),
  lockouts: z
    .array(lockoutSchema)
    .optional()
    .describe('The locks that stand, oldest first. While there is any, nothing moves, homes or transmits.'),
  modem: modem.nullable().optional().describe('The last modem that connected. It is null if none has.'),
  constellation: z.array(z.string()).nullable().describe('The group of the `constellation` command that stands.'),
  disarmed: z
    .object({
      count: z.int().describe('How many entries are disarmed.'),
      names: z.array(z.string()).describe('The names of the first ten. The `schedule` report names them all.'),
    })
    .nullable()
    .optional()
    .describe('The rules and bookings that a restart has disarmed. They do not transmit until `release` is sent.'),
  contact: z
    .object({
      id: z.string().describe('The id of the contact.'),
      entry: z.string().describe('The name of its rule or booking.'),
    })
    .nullable()
    .optional()
    .describe('The contact that is active.'),
  profile: profileInForce.nullable().optional().describe('The profile with which the target is followed.'),
  offsetS: z.number().nullable().optional().describe('How many seconds late the order takes its satellite to run.'),
  homed: z.boolean().describe('Whether the position of the mount is known.'),
  transmitRequested: z
    .boolean()
    .describe('Whether a transmit request stands. `tx` in the telemetry says whether the line is on.'),
  permitUntil: time.nullable().optional().describe("When the running permit ends, by the station's clock."),
  permitRevoked: z
    .object(origin)
    .nullable()
    .optional()
    .describe('The revocation that stands until a person grants a permit. No renewal is accepted meanwhile.'),
  emergencyStop: z.boolean().describe('Whether the emergency stop is pressed.'),
  clockTrusted: z.boolean().describe('Whether the station trusts its clock.'),
  aligning: z
    .string()
    .nullable()
    .describe('The id of the satellite that an alignment is scanning. The receiver must be tuned to it.'),
  alignment: alignment.nullable().describe('The result of the alignment that is in force.'),
  spot: spot.nullable().describe('The spot beam that serves the station. It is null outside every spot.'),
  diskAlarm: z.string().nullable().describe('What is wrong with the disk of the data folder.'),
  permitRequired: z.boolean().optional().describe('Whether the station transmits only while a permit runs.'),
  configChange: configChange
    .nullable()
    .optional()
    .describe('How the station file on the disk differs from the one in force. It is null if they are alike.'),
  lost: z
    .array(
      z.object({
        file: z.string().describe('The path from the data folder, which `accept-loss` needs.'),
        message: z.string().describe('What is wrong with the file, and what its loss bars.'),
        mend,
      }),
    )
    .optional()
    .describe('The stored files whose loss bars transmission.'),
  target: z
    .object({ id: targetFields.targetId, name: targetFields.name })
    .nullable()
    .describe('The target that the mount follows.'),
  ephemeris: z
    .object({
      source: z.string().describe('The file or address.'),
      epoch: time.nullable().describe('The epoch of the elements, or when the file was made.'),
    })
    .nullable()
    .optional()
    .describe('The ephemeris that this pass is followed by. It is null for a target that comes from no file.'),
  direction: z
    .object({
      azimuthDeg: z.number().describe('The commanded azimuth.'),
      elevationDeg: z.number().describe('The commanded elevation.'),
    })
    .nullable()
    .describe('The direction of the `point` that stands.'),
  pass: pass.nullable().describe('The plan of the present or next pass of the target.'),
  fault: z
    .object({ code: z.string().describe("The fault's code."), message: z.string().describe('What went wrong.'), mend })
    .nullable()
    .describe('The fault that is latched.'),
  retry: z
    .object({
      attempt: z.int().describe('The number of the coming attempt, from 1.'),
      attempts: z.int().describe('The value of `recovery.attempts`.'),
    })
    .nullable()
    .optional()
    .describe('It is set while the fault is to be retried. **The mount will then move by itself.**'),
});

export type StationState = z.output<typeof stateSchema>;
export type ConfigChange = NonNullable<StationState['configChange']>;
