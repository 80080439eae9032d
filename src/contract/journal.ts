// The journal: what the station was told, what it transmitted, and what happened to it.
import * as z from 'zod';
import { type Reply, replySchema } from './commands.js';
import { eventSchema } from './events.js';
import { time } from './fields.js';
import { stateSchema } from './state.js';

export const JOURNAL_KINDS = ['command', 'transmit', 'event'] as const;

/** The fields that every line has besides its `kind`. */
export const commonLineFields = {
  time: time.describe('When it happened. For a command, this is when the command arrived.'),
  clockTrusted: z
    .literal(false)
    .optional()
    .describe('It is present only if the station did not trust the clock that gave `time`.'),
  seq: z
    .int()
    .nonnegative()
    .describe('A number that rises in the order in which things happened, whatever the clock did.'),
  version: z.literal(1).describe("The version of the line's format."),
};

/** The schema of one kind of line. It passes on unknown fields, because a later release may add some. */
export function journalLine<Kind extends string, Shape extends z.ZodRawShape>(kind: Kind, shape: Shape) {
  const { time, ...last } = commonLineFields;
  return z.looseObject({ time, kind: z.literal(kind), ...shape, ...last });
}

const commandFacts = z.object({
  type: z.string().describe('The type of the command as it was sent, or `unknown` if it had none.'),
  source: z.string().describe('How the command came: `mqtt`, `http`, `rotctld`, `modem` or `local`.'),
  peer: z.string().optional().describe("The sender's address. MQTT does not give one."),
  ...replySchema.shape,
  fields: z
    .unknown()
    .optional()
    .describe(
      'The rest of the command. Text is cut at 200 characters and a list at 20 items, and an ephemeris is only its size. Fields that are named like a secret, and the login and query of an address, are hidden.',
    ),
  count: z.int().optional().describe('How many commands of a flood this line stands for.'),
});

const transmitFacts = z.object({
  on: z.boolean().describe("The level of the host's transmit line. Every edge is entered, however short the burst."),
  reason: z.string().optional().describe('Why the line fell: a `txOffReason`, `shutdown` or `unclean-exit`.'),
  fault: z.string().optional().describe('The code of the fault that made the line fall.'),
  continues: z
    .literal(true)
    .optional()
    .describe(
      'The line was on already. Such an entry is made every 4 minutes, and when the target or the contact changes.',
    ),
  timeUnknown: z
    .literal(true)
    .optional()
    .describe('The station died while it transmitted, at an unknown time after `time`.'),
  restartedAt: time.optional().describe('When the station started again after it had died while transmitting.'),
  requestedBy: z.string().nullable().describe('Who asked to transmit: `operator`, `modem` or `schedule`.'),
  targetId: z.string().nullable().describe("The target's id. It is null for a bare direction."),
  targetName: z.string().nullable().describe("The target's name. It is null for a bare direction."),
  azimuthDeg: z.number().nullable().describe("The mount's true azimuth."),
  elevationDeg: z.number().nullable().describe("The target's elevation."),
  beam: z.int().nullable().describe('The beam that carried the transmission.'),
  latitudeDeg: z.number().nullable().describe("The station's latitude at that moment."),
  longitudeDeg: z.number().nullable().describe("The station's longitude at that moment."),
  altitudeM: z.number().nullable().describe("The station's altitude at that moment."),
  frequencyGhz: z
    .number()
    .describe(
      'The transmit frequency as the modem gave it, or else as the profile or the antenna has it. It is not measured.',
    ),
  bandwidthMhz: z.number().optional().describe("The carrier's bandwidth, where it is known."),
  powerW: z.number().describe('The value of `transmit.powerW`. It is not measured.'),
  spot: stateSchema.shape.spot.unwrap().optional().describe('The spot beam that served the station, if there was one.'),
  entry: z.string().optional().describe('The name of the rule or booking that asked to transmit.'),
  contactId: z.string().optional().describe('The id of the contact that the transmission belongs to.'),
  profile: z.string().optional().describe('The name of the profile that was in force.'),
});

export const journalEntrySchema = z.discriminatedUnion('kind', [
  journalLine('command', commandFacts.shape).describe('A command and its answer, whether it was accepted or refused.'),
  journalLine('transmit', transmitFacts.shape).describe('An edge of the transmit line, or a note that it is still on.'),
  journalLine('event', eventSchema.shape).describe('An event.'),
]);

export type JournalEntry = z.output<typeof journalEntrySchema>;
export type CommandFacts = z.output<typeof commandFacts>;
export type TransmitFacts = z.output<typeof transmitFacts>;

/**
 * A message that a remote has refused by itself, such as one that is not JSON. Given to `execute` in place of a command,
 * it is journalled and answered with `reply`, and nothing is carried out.
 */
export class RefusedCommand {
  /** `payload` holds as much of the message as could be read. */
  constructor(
    readonly reply: Reply,
    readonly payload?: unknown,
  ) {}
}

export interface BacklogMessage {
  topic: 'event' | 'record';
  payload: string;
  /** The message's place in the journal. */
  seq: number;
}

export interface BacklogReader {
  /** Returns the next message in order, or undefined if there is none yet. */
  take(): BacklogMessage | undefined;
  /** Records that the broker has every message up to this one, so that a restart need not send them again. */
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
