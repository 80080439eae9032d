import { z } from 'zod';
import { quote } from '../support/errors.js';
import { numberIn, section } from '../support/schema.js';
import { suggestion } from '../support/suggest.js';
import {
  bookingFields,
  bookingSchema,
  entryName,
  isoTime,
  ruleFields,
  ruleSchema,
  targetList,
  targetQuery,
} from './entries.js';

export const MAX_COMMAND_BYTES = 2 ** 20;

export const commandIdSchema = z.union([z.string().min(1).max(128), z.number()], {
  error: 'must be given, as a number or as text of 1 to 128 characters',
});

const command = <Type extends string, Shape extends z.ZodRawShape>(type: Type, shape: Shape) =>
  section({ id: commandIdSchema, type: z.literal(type), expires: isoTime.optional(), ...shape });

const ommRecord = z.record(z.string(), z.union([z.string(), z.number(), z.null()]));
const ephemerisContent = z.union([z.string(), z.null(), ommRecord, z.array(ommRecord)], {
  error: "must be a file's text, OMM records, or null to remove it",
});

const commands = [
  command('point', { azimuthDeg: numberIn(-180, 360), elevationDeg: numberIn(0, 90) }),
  command('track', { target: targetQuery }),
  command('constellation', { targets: targetList }),
  command('stop', {}),
  command('park', {}),
  command('home', {}),
  command('reset', {}),
  command('transmit', { enabled: z.boolean() }),
  command('align', { targets: targetList.refine((targets) => targets.length <= 8, 'must be at most 8') }),
  command('release', {}),
  command('trust-time', { time: isoTime.optional() }),
  command('rule', ruleFields),
  command('book', bookingFields),
  command('cancel', { name: entryName }),
  command('ephemeris', { name: entryName, content: ephemerisContent }),
  command('refresh', {}),
] as const;

export const commandSchema = z.discriminatedUnion('type', commands, {
  error: ({ code, input }) => {
    if (code !== 'invalid_union') return 'a command is a JSON object, such as {"id":"1","type":"stop"}';
    const { type } = input as { type?: unknown };
    const known = commands.map((schema) => schema.shape.type.value);
    return typeof type === 'string'
      ? `${quote(type)} is unknown; ${suggestion(type, known)}`
      : `must be one of: ${known.join(', ')}`;
  },
});

export type Command = z.output<typeof commandSchema>;

const site = {
  latitudeDeg: numberIn(-90, 90),
  longitudeDeg: numberIn(-180, 360),
  altitudeM: numberIn(-500, 100_000),
};
const attitude = { headingDeg: numberIn(-180, 360), pitchDeg: numberIn(-90, 90), rollDeg: numberIn(-90, 90) };

export const MAX_INPUT_BYTES = 1024;

/** What may be streamed to the station. Each may carry the `time` at which it was measured. */
export const INPUTS = {
  pose: section({ time: isoTime, ...attitude, ...site }).partial(),
  target: section({ time: isoTime.optional(), name: entryName, ...site }),
  signal: section({ time: isoTime.optional(), levelDb: numberIn(-300, 300) }),
};

export type InputKind = keyof typeof INPUTS;

const time = z.iso.datetime();
const interval = z.object({ from: time, to: time });

const linkFigures = z.object({ eirpDbw: z.number(), pathLossDb: z.number(), marginDb: z.number() });

export const replySchema = z.object({
  id: commandIdSchema.nullable(),
  ok: z.boolean(),
  error: z.string().optional(),
});

export const stateSchema = z.object({
  state: z.enum([
    'starting',
    'homing',
    'unhomed',
    'idle',
    'awaiting-time',
    'planning',
    'slewing',
    'waiting',
    'tracking',
    'pointing',
    'parking',
    'stopping',
    'fault',
    'shutting-down',
    'off',
  ]),
  /** When this last changed. */
  time,
  simulated: z.boolean(),
  control: z.enum(['schedule', 'operator']),
  constellation: z.array(z.string()).nullable(),
  homed: z.boolean(),
  transmitRequested: z.boolean(),
  emergencyStop: z.boolean(),
  clockTrusted: z.boolean(),
  /** The id of the satellite being scanned, to which the receiver must be tuned. */
  aligning: z.string().nullable(),
  alignment: z.object({ ...attitude, headingSigmaDeg: z.number(), tiltSigmaDeg: z.number().nullable() }).nullable(),
  spot: z
    .object({
      name: z.string(),
      colour: z.number(),
      fromGhz: z.number(),
      toGhz: z.number(),
      polarisation: z.enum(['left', 'right']),
    })
    .nullable(),
  diskAlarm: z.string().nullable(),
  target: z.object({ id: z.string(), name: z.string() }).nullable(),
  direction: z.object({ azimuthDeg: z.number(), elevationDeg: z.number() }).nullable(),
  pass: z
    .object({
      aos: time,
      los: time.nullable(),
      maxElevationDeg: z.number(),
      plannedUntil: time,
      usableSeconds: z.number(),
      usable: z.array(interval),
      switches: z.array(z.object({ time, beam: z.int() })),
      link: z.object({ best: linkFigures, worst: linkFigures }).nullable(),
      /** Seconds from `aos`, azimuth, elevation and gain. */
      outline: z.array(z.tuple([z.number(), z.number(), z.number(), z.number()])),
    })
    .nullable(),
  fault: z.object({ code: z.string(), message: z.string(), mend: z.string() }).nullable(),
});

export const telemetrySchema = z.object({
  time,
  state: stateSchema.shape.state,
  homed: z.boolean(),
  azimuthDeg: z.number(),
  mountAzimuthDeg: z.number(),
  pose: z.object({ ...attitude, ...site }).nullable(),
  /** The target's while its beam is connected, and else that of the connected beam. */
  elevationDeg: z.number().nullable(),
  velocityDegS: z.number(),
  beam: z.int().nullable(),
  gainDb: z.number().nullable(),
  tx: z.boolean(),
  txOffReason: z.string().nullable(),
  targetId: z.string().nullable(),
  targetAzimuthDeg: z.number().nullable(),
  targetElevationDeg: z.number().nullable(),
  rangeKm: z.number().nullable(),
  rangeRateKmS: z.number().nullable(),
  transmitDopplerHz: z.number().nullable(),
  receiveDopplerHz: z.number().nullable(),
  marginDb: z.number().nullable(),
});

export const eventSchema = z.object({
  time,
  severity: z.enum(['info', 'warning', 'error']),
  code: z.string(),
  message: z.string(),
});

const visit = interval.extend({ targetId: z.string(), name: z.string(), entry: z.string() });

export const scheduleSchema = z.object({
  time,
  rules: z.array(ruleSchema),
  bookings: z.array(bookingSchema),
  plannedUntil: time.nullable(),
  legs: z.array(visit.extend({ usableSeconds: z.number(), transmit: z.boolean() })),
  leftOut: z.array(visit.extend({ reason: z.string() })),
  problems: z.array(z.string()),
});

export const handoverSchema = z.object({
  time,
  fromTargetId: z.string().nullable(),
  targetId: z.string(),
  name: z.string(),
  leaveAt: time,
  acquireAt: time,
  until: time,
  gapSeconds: z.number(),
  azimuthDeg: z.number(),
  elevationDeg: z.number(),
  beam: z.int(),
  ...telemetrySchema.pick({ rangeKm: true, transmitDopplerHz: true, receiveDopplerHz: true }).shape,
});

export const recordSchema = z.object({
  version: z.literal(1),
  targetId: z.string(),
  name: z.string(),
  from: time,
  to: time,
  outcome: z.enum(['set', 'left', 'fault', 'continues']),
  plannedUsableSeconds: z.number(),
  usableSeconds: z.number(),
  transmitSeconds: z.number(),
  rmsErrorDeg: z.number(),
  maxErrorDeg: z.number(),
  beamSwitches: z.int(),
  faults: z.array(z.string()),
});

const direction = z.tuple([z.number(), z.number()]);

export const skySchema = z.object({
  maskDeg: z.number(),
  thresholdDb: z.number(),
  beams: z.array(z.object({ beam: z.int(), elevationDeg: z.number() })),
  /** The elevations at which each beam is chosen and within the threshold. */
  bands: z.array(z.object({ beam: z.int(), fromDeg: z.number(), toDeg: z.number() })),
  /** Azimuth and elevation, in any order. */
  horizon: z.array(direction),
  /** Clockwise from one azimuth to the other. */
  keepOuts: z.array(
    z.object({
      name: z.string().optional(),
      fromAzimuthDeg: z.number(),
      toAzimuthDeg: z.number(),
      fromElevationDeg: z.number(),
      toElevationDeg: z.number(),
    }),
  ),
  geoArc: z.object({ halfWidthDeg: z.number(), points: z.array(direction) }).nullable(),
});

export const passesSchema = z.object({
  time,
  passes: z.array(
    z.object({
      targetId: z.string(),
      name: z.string(),
      aos: time,
      los: time,
      maxElevationDeg: z.number(),
      usableSeconds: z.number(),
    }),
  ),
});

export type SkyReport = z.output<typeof skySchema>;
export type PassesReport = z.output<typeof passesSchema>;
export type ScheduleReport = z.output<typeof scheduleSchema>;
export type HandoverReport = z.output<typeof handoverSchema>;
export type PassRecord = z.output<typeof recordSchema>;
export type Reply = z.output<typeof replySchema>;
export type StationState = z.output<typeof stateSchema>;
export type Telemetry = z.output<typeof telemetrySchema>;
export type StationEvent = z.output<typeof eventSchema>;

/** What the station tells as it happens, by topic. */
export interface Reports {
  state: StationState;
  event: StationEvent;
  schedule: ScheduleReport;
  sky: SkyReport;
  passes: PassesReport;
  handover: HandoverReport;
  record: PassRecord;
}

/** The reports that stand until replaced. Each is also a method of StationApi, and retained on MQTT. */
export const STANDING_REPORTS = ['state', 'schedule', 'sky', 'passes'] as const;

/** The station as every remote sees it: commands go in; replies, state, telemetry and events come out. */
export interface StationApi {
  readonly id: string;
  /** Takes a command as it arrived, and validates it. It never rejects. */
  execute(command: unknown): Promise<Reply>;
  /** Takes a measurement as it arrived. A bad one is ignored, with an event. */
  input(kind: InputKind, payload: unknown): void;
  state(): StationState;
  telemetry(): Telemetry;
  schedule(): ScheduleReport;
  sky(): SkyReport;
  passes(): PassesReport;
  /** Each returns the function that unsubscribes. */
  on<Topic extends keyof Reports>(topic: Topic, listener: (report: Reports[Topic]) => void): () => void;
  onTelemetry(rateHz: number, listener: (telemetry: Telemetry) => void): () => void;
  raise(severity: StationEvent['severity'], code: string, message: string): void;
}

/** A way in from outside. */
export interface Remote {
  start(): Promise<void>;
  stop(): Promise<void>;
}
