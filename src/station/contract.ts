import { z } from 'zod';
import { quote } from '../support/errors.js';
import { integerIn, numberIn, section } from '../support/schema.js';
import { suggestion } from '../support/suggest.js';

export const MAX_COMMAND_BYTES = 2 ** 20;

export const commandIdSchema = z.union([z.string().min(1).max(128), z.number()], {
  error: 'must be given, as a number or as text of 1 to 128 characters',
});

const command = <Type extends string, Shape extends z.ZodRawShape>(type: Type, shape: Shape) =>
  section({ id: commandIdSchema, type: z.literal(type), ...shape });

const ommRecord = z.record(z.string(), z.union([z.string(), z.number(), z.null()]));
const ephemerisContent = z.union([z.string(), z.null(), ommRecord, z.array(ommRecord)], {
  error: "must be a file's text, OMM records, or null to remove it",
});

const commands = [
  command('point', { azimuthDeg: numberIn(-180, 360), elevationDeg: numberIn(0, 90) }),
  command('track', {
    target: z.union([z.string().trim().min(1).max(200), integerIn(0, 999_999_999).transform(String)], {
      error: 'must be a catalogue number, a name, an international designator or a slot such as geo:9E',
    }),
  }),
  command('stop', {}),
  command('park', {}),
  command('home', {}),
  command('reset', {}),
  command('transmit', { enabled: z.boolean() }),
  command('ephemeris', {
    name: z
      .string()
      .trim()
      .min(1)
      .max(48)
      .regex(/^\P{Cc}*$/u, 'must be plain text'),
    content: ephemerisContent,
  }),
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

const time = z.iso.datetime();
const interval = z.object({ from: time, to: time });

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
  homed: z.boolean(),
  transmitRequested: z.boolean(),
  emergencyStop: z.boolean(),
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
    })
    .nullable(),
  fault: z.object({ code: z.string(), message: z.string(), mend: z.string() }).nullable(),
});

export const telemetrySchema = z.object({
  time,
  state: stateSchema.shape.state,
  homed: z.boolean(),
  azimuthDeg: z.number(),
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
});

export const eventSchema = z.object({
  time,
  severity: z.enum(['info', 'warning', 'error']),
  code: z.string(),
  message: z.string(),
});

export type Reply = z.output<typeof replySchema>;
export type StationState = z.output<typeof stateSchema>;
export type Telemetry = z.output<typeof telemetrySchema>;
export type StationEvent = z.output<typeof eventSchema>;

/** The station as every remote sees it: commands go in; replies, state, telemetry and events come out. */
export interface StationLink {
  readonly id: string;
  /** Takes a command as it arrived, and validates it. It never rejects. */
  execute(command: unknown): Promise<Reply>;
  state(): StationState;
  telemetry(): Telemetry;
  /** Each returns the function that unsubscribes. */
  onState(listener: (state: StationState) => void): () => void;
  onEvent(listener: (event: StationEvent) => void): () => void;
  onTelemetry(rateHz: number, listener: (telemetry: Telemetry) => void): () => void;
  raise(severity: StationEvent['severity'], code: string, message: string): void;
}

/** A way in from outside. */
export interface Remote {
  start(): Promise<void>;
  stop(): Promise<void>;
}
