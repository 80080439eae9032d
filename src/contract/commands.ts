// What the station can be told, and how it answers.
import * as z from 'zod';
import { type ErrorCode, quote } from '../support/errors.js';
import { numberIn, section } from '../support/schema.js';
import { suggestion } from '../support/suggest.js';
import { bookingFields, entryName, isoTime, ruleFields, targetList, targetQuery, termFields } from './entries.js';
import { lockoutFieldsIn, MAX_NOTE_CHARACTERS } from './lockouts.js';

export const MAX_COMMAND_BYTES = 2 ** 20;
/** The longest permit is a week, which is well within the 24 days that Node's timers can run. */
export const MAX_LEASE_S = 604_800;

export const commandIdSchema = z.union([z.string().min(1).max(128), z.number()], {
  error: 'must be given, as a number or as text of 1 to 128 characters',
});

/** The fields that every command has besides its `type`. */
export const commonCommandFields = {
  id: commandIdSchema.describe(
    'Names the command, and comes back in its reply. A command that is repeated with the same id acts once and gets the same reply. The station remembers the last 1000 ids.',
  ),
  expires: isoTime
    .optional()
    .describe('The station refuses the command if it arrives, or its turn comes, after this time.'),
};

const command = <Type extends string, Shape extends z.ZodRawShape>(type: Type, effect: string, shape: Shape) =>
  section({
    id: commonCommandFields.id,
    type: z.literal(type),
    expires: commonCommandFields.expires,
    ...shape,
  }).describe(effect);

const ommRecord = z.record(z.string(), z.union([z.string(), z.number(), z.null()]));
const ephemerisContent = z.union([z.string(), z.null(), ommRecord, z.array(ommRecord)], {
  error: "must be a file's text, OMM records, or null to remove it",
});

const replace = z
  .boolean()
  .optional()
  .describe('With `false`, the command is refused with `NAME_TAKEN` if a rule or booking has this name.');

const commands = [
  command('point', 'Turns the mount to a direction and holds it, on the beam that serves that elevation best.', {
    azimuthDeg: numberIn(-180, 360).describe('The azimuth, clockwise from true north.'),
    elevationDeg: numberIn(0, 90).describe('The elevation above the horizontal.'),
  }),
  command(
    'track',
    'Follows one target, pass after pass. The station refuses a target that does not rise within 7 days.',
    { target: targetQuery, ...termFields },
  ),
  command(
    'constellation',
    'Keeps the link up by handing over from one satellite of a group to the next. The station drops its present target at once.',
    { targets: targetList.describe('The group: one target, a pattern such as `ONEWEB*`, or a list of them.') },
  ),
  command(
    'stop',
    "Mutes, brakes, drops the target and withdraws the transmit request. The stop stands, through restarts, until an operator's next order or `release`. It also cancels the retry of a fault.",
    {},
  ),
  command('park', 'Withdraws the transmit request, and turns the mount to `axis.parkAzimuthDeg`.', {}),
  command('home', 'Drops the target, and finds the home switch again. A rotator only reports its position again.', {}),
  command(
    'reset',
    'Clears a latched fault, and gives back the attempts of `recovery.attempts`. **The mount then moves**, to find home.',
    {},
  ),
  command(
    'transmit',
    "Requests transmission, or withdraws the request. The line is on only while every transmit rule holds. The request carries over to the operator's next `track`, `point` or `constellation`, but not to a rotctld client. Either form takes the mount from the schedule or the modem, and leaves it on its present target.",
    { enabled: z.boolean().describe('True requests transmission, and false withdraws the request.') },
  ),
  command(
    'permit',
    "Starts, renews, shortens or revokes the control centre's permit to transmit. Each permit replaces the last, and a restart ends it. A station without `transmit.permitRequired` refuses a permit, and takes a revocation as `transmit` off.",
    {
      seconds: numberIn(0, MAX_LEASE_S).describe(
        'How long the permit runs. 0 revokes it, and the revocation stands, through restarts, until a person grants a permit.',
      ),
      renew: z
        .boolean()
        .optional()
        .describe(
          "A program that renews permits must set this, so that it is refused while a revocation stands. A permit without it counts as a person's grant.",
        ),
    },
  ),
  command(
    'lockout',
    'Stops the station, and keeps it from moving or transmitting, through restarts, until `unlock`. **Wait for the reply**, which comes once the lock is stored. A lockout is never refused for its fields: the station repairs them, and says so in the reply.',
    {
      name: entryName.describe('The name of the lock. Each person uses their own. A missing name becomes `unnamed`.'),
      note: z.string().max(MAX_NOTE_CHARACTERS).optional().describe('Why the lock was set, for others to read.'),
    },
  ),
  command('unlock', 'Lifts one lock. After the last lock, the station stays stopped until an order or `release`.', {
    name: entryName.describe('The name under which the lock was set.'),
  }),
  command(
    'align',
    'Measures the heading of a fixed platform by turning the mount through the signal of a geostationary satellite, with transmit off. The outcome comes as `ALIGNED` or `ALIGN_FAILED`. A station with a rotator, a cable wrap or a moving platform refuses it.',
    {
      targets: targetList
        .refine((targets) => targets.length <= 8, 'must be at most 8')
        .meta({
          title: 'target, or list of up to 8',
          description:
            'One to eight satellites. With three or more that are well apart, the pitch and roll are measured too.',
        }),
    },
  ),
  command(
    'release',
    "Lifts a stop, ends the operator's order and transmit request, and gives the mount to the modem or else to the schedule. **The station may then transmit**, also for entries that a restart had disarmed.",
    {},
  ),
  command('trust-time', 'Tells the station that its clock is right. It never sets the clock.', {
    time: isoTime
      .optional()
      .describe(
        "The sender's own time. If it is more than 2 s from the station's, the command is refused and the station stops trusting its clock.",
      ),
  }),
  command(
    'rule',
    'Stores a rule, which offers every pass of its targets to the schedule. It replaces a stored entry of the same name. The station stores up to 200 rules.',
    { ...ruleFields, replace },
  ),
  command(
    'book',
    'Stores a booking of one target for one span of time. It replaces a stored entry of the same name. The notes of the reply say what the booking displaces, and what it will not get. The station stores up to 2,000 bookings.',
    {
      ...bookingFields,
      replace,
      dryRun: z.boolean().optional().describe('With `true`, the reply is the same, but nothing changes.'),
    },
  ),
  command(
    'skip',
    "Drops one pass of a rule or booking, and ends its transmission at once. The entry's other passes stand. For a target that stays up, the one contact is dropped.",
    {
      contactId: z.string().trim().min(1).max(64).describe('The id of the contact, as `katrack contacts` lists it.'),
      undo: z
        .boolean()
        .optional()
        .describe('With `true`, an earlier skip is taken back, and the pass is planned again.'),
    },
  ),
  command(
    'cancel',
    "Removes a stored rule or booking, and ends its transmission at once. The station file's own rules change only by `reload`.",
    { name: entryName.describe('The name of the rule or booking.') },
  ),
  command(
    'ephemeris',
    'Adds an ephemeris to the catalogue and stores it, or removes one. The station keeps up to 32 names.',
    {
      name: entryName.describe('The name to store it under. It replaces whatever was sent under that name before.'),
      content: ephemerisContent.describe(
        "An ephemeris file's text, or OMM records as JSON. Null removes the ephemeris, and nothing more is transmitted by it.",
      ),
    },
  ),
  command(
    'refresh',
    'Reads `ephemerides.sources` again, and resumes downloads that a server had stopped. The reply comes at once, and the outcome comes as events.',
    {},
  ),
  command(
    'reload',
    'Reads the station file again, and applies the keys that can be reloaded. The notes of the reply name any changed key that needs a restart. If the file has an error, nothing changes.',
    {},
  ),
  command('accept-loss', 'Goes on without a stored file that is lost, so that its loss no longer bars transmission.', {
    file: z.string().min(1).max(300).describe('The file, as `lost` in the state names it.'),
  }),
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

export const COMMAND_TYPES = commands.map((schema) => schema.shape.type.value);

export type Command = z.output<typeof commandSchema>;

export type CommandOf<Type extends Command['type']> = Extract<Command, { type: Type }>;

export type SafetyCommand =
  | { type: 'stop' }
  | { type: 'transmit'; enabled: false }
  | { type: 'permit'; seconds: 0 }
  | { type: 'lockout'; name: string; note?: string };

/**
 * Finds a `stop`, a `lockout`, a `transmit` off or a `permit` of 0 s in a payload that has not been validated. Whoever
 * sends one wants the station quiet, whatever else is wrong with the message, so no limit, expiry or repeated id may
 * hold such a command back.
 */
export function safetyCommandIn(payload: unknown): SafetyCommand | undefined {
  const fields = (payload ?? {}) as Record<string, unknown>;
  const type = typeof fields.type === 'string' ? fields.type.trim().toLowerCase() : undefined;
  if (type === 'stop') return { type };
  if (type === 'lockout') return { type, ...lockoutFieldsIn(fields).fields };
  if (type === 'permit' && fields.seconds === 0) return { type, seconds: 0 };
  return type === 'transmit' && fields.enabled === false ? { type, enabled: false } : undefined;
}

export const replySchema = z.object({
  id: commandIdSchema.nullable().describe('The id of the command. It is null if the command had no valid id.'),
  ok: z.boolean().describe('Whether the command was accepted. Follow the state to see it carried out.'),
  error: z.string().optional().describe('Why the command was refused, for people.'),
  code: z.string().optional().describe('Why the command was refused, for programs. A later release may add codes.'),
  notes: z.array(z.string()).optional().describe('What the sender should know, such as what a booking displaces.'),
});

export type Reply = z.output<typeof replySchema>;

export function refusal(id: Reply['id'], code: ErrorCode, error: string): Reply {
  return { id, ok: false, error, code };
}
