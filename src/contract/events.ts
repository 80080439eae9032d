// The dictionary of events: every code that the station can raise, with its severity.
import * as z from 'zod';
import { contactSchema } from './contacts.js';
import type { FaultCode } from './faults.js';
import { time } from './fields.js';

const { shape: contact } = contactSchema;

/** The fields that the events of a contact or a pass have. */
export const eventFieldsSchema = z
  .object({
    contactId: contact.id.describe('The id of the contact that the event is about.'),
    targetId: contact.targetId.describe('The id of the target of that contact or pass.'),
    targetName: contact.name.describe("That target's name."),
    entry: contact.entry,
    status: z.string().describe("The contact's status after the event."),
    reason: z.string().describe('Why the contact or the pass ended, or why the contact lost its time.'),
    ...contactSchema.pick({
      from: true,
      to: true,
      usableSeconds: true,
      transmitSeconds: true,
      displacedBy: true,
      profile: true,
    }).shape,
  })
  .partial();

export type EventFields = z.output<typeof eventFieldsSchema>;

export const eventSchema = z.object({
  time: time.describe('When the station raised the event.'),
  severity: z.enum(['info', 'warning', 'error']).describe('How much attention the event needs.'),
  code: z.string().describe('What happened, for programs. A later release may add codes.'),
  message: z.string().describe('What happened, for people. Its wording may change between releases.'),
  ...eventFieldsSchema.shape,
});

export type StationEvent = z.output<typeof eventSchema>;
export type Severity = StationEvent['severity'];

/** Each fault is also an event, of severity `error`. explanations/events.ts says what each code here means. */
export const EVENTS = {
  HOMED: 'info',
  PASS_PLANNED: 'info',
  PASS_STARTED: 'info',
  PASS_ENDED: 'info',
  CONTACT_SCHEDULED: 'info',
  CONTACT_CHANGED: 'info',
  CONTACT_PREPARE: 'info',
  CONTACT_START: 'info',
  CONTACT_END: 'info',
  CONTACT_CANCELLED: 'info',
  HOOK_DONE: 'info',
  STATION_STARTED: 'info',
  STATION_STOPPED: 'info',
  PARKED: 'info',
  RESET: 'info',
  EPHEMERIS_LOADED: 'info',
  EPHEMERIS_REVISED: 'info',
  NOT_DOWNLOADED: 'info',
  NMEA_SENTENCES: 'info',
  RESUMED: 'info',
  CLOCK_TRUSTED: 'info',
  ALIGNED: 'info',
  SPOT_CHANGED: 'info',
  LINK_RESTORED: 'info',
  RETRYING: 'info',
  BROKER_BACK: 'info',
  DUPLICATE_GONE: 'info',
  LOSS_CLEARED: 'info',
  CONFIG_RELOADED: 'info',
  SIGNAL_FOUND: 'info',
  RADIO_CONNECTED: 'info',
  MODEM_CONNECTED: 'info',
  MODEM_RELEASED: 'info',
  UNLOCKED: 'info',
  LOCKED_OUT: 'warning',
  TOPIC_REFUSED: 'warning',
  MODEM_LOST: 'warning',
  MODEM_PROBLEM: 'warning',
  MODEM_OVERRIDDEN: 'warning',
  SIGNAL_LOST: 'warning',
  SEARCH_FAILED: 'warning',
  CORRECTION_AT_LIMIT: 'warning',
  RADIO_LOST: 'warning',
  RADIO_PROBLEM: 'warning',
  CONFIG_CHANGED: 'warning',
  NO_PASS: 'warning',
  CLOCK_STEPPED: 'warning',
  RETAINED_COMMAND: 'warning',
  STALE_EPHEMERIS: 'warning',
  EPHEMERIS_REMOVED: 'warning',
  BAD_RECORD: 'warning',
  DOUBTFUL_RECORD: 'warning',
  SUN_OUTAGE: 'warning',
  SOURCE_FAILED: 'warning',
  DOWNLOAD_FAILED: 'warning',
  DOWNLOAD_WAITS: 'warning',
  SCHEDULE_PROBLEM: 'warning',
  SCHEDULE_OVERRIDDEN: 'warning',
  EVENTS_DROPPED: 'warning',
  CLOCK_UNTRUSTED: 'warning',
  TRANSMIT_DISARMED: 'warning',
  ALIGN_FAILED: 'warning',
  BAD_INPUT: 'warning',
  SENSOR_LOST: 'warning',
  POSE_UNKNOWN: 'warning',
  NO_SPOT: 'warning',
  LINK_INTERRUPTED: 'warning',
  RETRY_PLANNED: 'warning',
  PERMIT_ENDED: 'warning',
  BROKER_LOST: 'warning',
  CLIENT_LOST: 'warning',
  COARSE_STEERING: 'warning',
  LATE_COMMAND: 'warning',
  PASS_MISSED: 'warning',
  CONTACT_DISPLACED: 'warning',
  CONTACT_FAILED: 'warning',
  HOOK_FAILED: 'warning',
  UNCLEAN_EXIT: 'warning',
  RECOVERY_FAILED: 'error',
  DUPLICATE_ID: 'error',
  DOWNLOAD_STOPPED: 'error',
  DISK: 'error',
} as const satisfies Record<string, Severity>;

export type EventCode = keyof typeof EVENTS | FaultCode;

/** An event that this release has raised, so that its code is one of those above. */
export interface RaisedEvent extends StationEvent {
  code: EventCode;
}

export type Raise = (code: EventCode, message: string, fields?: EventFields) => void;

export function severityOf(code: EventCode): Severity {
  const severities: Partial<Record<EventCode, Severity>> = EVENTS;
  return severities[code] ?? 'error';
}
