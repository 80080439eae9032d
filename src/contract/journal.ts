// The journal: what the station was told, what it transmitted, and what happened to it.
import * as z from 'zod';
import { type Reply, replySchema } from './commands.js';
import { eventSchema } from './events.js';
import { time } from './fields.js';
import { stateSchema } from './state.js';

export const JOURNAL_KINDS = ['command', 'transmit', 'event'] as const;

/** A later release may add fields to a line, and they are passed on. */
export const journalLine = <Kind extends string, Shape extends z.ZodRawShape>(kind: Kind, shape: Shape) =>
  z.looseObject({
    time,
    kind: z.literal(kind),
    ...shape,
    /** Present only where the station did not trust the clock that gave `time`. */
    clockTrusted: z.literal(false).optional(),
    /** It rises in the order in which things happened, whatever the clock did. */
    seq: z.int().nonnegative(),
    version: z.literal(1),
  });

const commandFacts = z.object({
  /** As it was sent, or `unknown` if it had none. */
  type: z.string(),
  source: z.string(),
  peer: z.string().optional(),
  ...replySchema.shape,
  /** The rest of the command, abridged. */
  fields: z.unknown().optional(),
  /** How many commands of a flood the line stands for. */
  count: z.int().optional(),
});

const transmitFacts = z.object({
  on: z.boolean(),
  /** Why it went off: a `txOffReason`, `shutdown` or `unclean-exit`. */
  reason: z.string().optional(),
  fault: z.string().optional(),
  /** It is no edge: the line was on already. */
  continues: z.literal(true).optional(),
  /** The station died while keyed, some time after `time`, and started again at `restartedAt`. */
  timeUnknown: z.literal(true).optional(),
  restartedAt: time.optional(),
  requestedBy: z.string().nullable(),
  targetId: z.string().nullable(),
  targetName: z.string().nullable(),
  azimuthDeg: z.number().nullable(),
  elevationDeg: z.number().nullable(),
  beam: z.int().nullable(),
  latitudeDeg: z.number().nullable(),
  longitudeDeg: z.number().nullable(),
  altitudeM: z.number().nullable(),
  frequencyGhz: z.number(),
  bandwidthMhz: z.number().optional(),
  powerW: z.number(),
  spot: stateSchema.shape.spot.unwrap().optional(),
});

export const journalEntrySchema = z.discriminatedUnion('kind', [
  journalLine('command', commandFacts.shape),
  journalLine('transmit', transmitFacts.shape),
  journalLine('event', eventSchema.shape),
]);

export type JournalEntry = z.output<typeof journalEntrySchema>;
export type CommandFacts = z.output<typeof commandFacts>;
export type TransmitFacts = z.output<typeof transmitFacts>;

/**
 * A message that a remote has refused by itself, such as one that is not JSON. Given to `execute` in place of a command,
 * it is journalled and answered with `reply`, and nothing is carried out.
 */
export class RefusedCommand {
  /** `payload` is as much as could be read of it. */
  constructor(
    readonly reply: Reply,
    readonly payload?: unknown,
  ) {}
}

export interface BacklogMessage {
  topic: 'event' | 'record';
  payload: string;
  /** Its place in the journal. */
  seq: number;
}

export interface BacklogReader {
  /** The next message, in order. Undefined if there is none yet. */
  take(): BacklogMessage | undefined;
  /** The broker has every message up to this one, so a restart need not send them again. */
  acknowledge(seq: number): void;
  stop(): void;
}

/** The events and pass records that the broker has not yet taken. */
export interface Backlog {
  /**
   * Begins after the last message ever acknowledged, or from now if the station has never had a broker. `onMore` is
   * called when there may be something new to take.
   */
  follow(onMore: () => void): BacklogReader;
}
