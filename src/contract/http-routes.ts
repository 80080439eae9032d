// The dictionary of the web server's routes, from which the build writes the OpenAPI description. A running station does
// not load this.
import * as z from 'zod';
import { replySchema } from './commands.js';
import { CONTACT_STATUSES, contactSchema } from './contacts.js';
import { eventSchema } from './events.js';
import { time } from './fields.js';
import { JOURNAL_KINDS, journalEntrySchema } from './journal.js';
import { catalogueAnswerSchema } from './queries.js';
import { handoverSchema, passesSchema, recordSchema, scheduleSchema, skySchema, traceSchema } from './reports.js';
import { stateSchema } from './state.js';
import { telemetrySchema } from './telemetry.js';

export interface HttpRoute {
  method: 'get' | 'post';
  path: string;
  summary: string;
  /** The parameters of the query. */
  query?: z.ZodRawShape;
  /** The request's body: JSON of a schema, or any file. */
  body?: z.ZodType | 'file';
  /** The answer: JSON of a schema, or another type of content. */
  answer: z.ZodType | `text/${string}`;
  /** With `format=csv`, the answer is CSV. */
  hasCsv?: boolean;
  /** The monitor does not have the route. */
  isStationsOwn?: boolean;
}

const station = {
  station: z
    .string()
    .optional()
    .describe("The station's id. The monitor needs it, and a station's own server does not."),
};
const listing = {
  from: time.optional().describe('The earliest time to list.'),
  to: time.optional().describe('The latest time to list.'),
  last: z
    .int()
    .min(1)
    .max(1000)
    .optional()
    .describe('How many rows to list. It is 100 for JSON, and every row for CSV.'),
  format: z.enum(['json', 'csv']).optional().describe('The form of the answer.'),
};

const report = (name: string, summary: string, answer: z.ZodType): HttpRoute => ({
  method: 'get',
  path: `/api/${name}`,
  summary,
  query: station,
  answer,
});
const query = (name: string, summary: string, parameters: z.ZodRawShape, answer: z.ZodType): HttpRoute => ({
  ...report(name, summary, answer),
  query: parameters,
  isStationsOwn: true,
});
const post = (name: string, summary: string, body?: HttpRoute['body'], parameters: z.ZodRawShape = {}): HttpRoute => ({
  method: 'post',
  path: `/api/${name}`,
  summary,
  query: { ...station, ...parameters },
  body,
  answer: replySchema,
});

/** Each command has a route of its own besides these, which `commandRoute` makes. */
export const HTTP_ROUTES: HttpRoute[] = [
  { method: 'get', path: '/', summary: 'The page', answer: 'text/html' },
  { method: 'get', path: '/metrics', summary: "The figures, in Prometheus's text format", answer: 'text/plain' },
  { method: 'get', path: '/api/openapi.json', summary: 'This description', answer: z.looseObject({}) },
  {
    method: 'get',
    path: '/api/stations',
    summary: 'The ids of the stations that this server knows',
    answer: z.array(z.string()),
  },
  {
    method: 'get',
    path: '/api/stream',
    summary: 'Server-sent events: the present reports, and then each change, as {topic, station, report}',
    query: station,
    answer: 'text/event-stream',
  },
  report('availability', 'Whether the station is online', z.enum(['online', 'offline']).nullable()),
  report('state', 'What the station is doing, and for whom', stateSchema.nullable()),
  report('telemetry', 'Where the antenna points. The status is 503 if that is over 3 s old', telemetrySchema),
  report('events', 'The last 50 events, oldest first', z.array(eventSchema)),
  report('schedule', 'The rules, the bookings and the plan', scheduleSchema.nullable()),
  report('sky', "The station's beams, horizon and keep-outs", skySchema.nullable()),
  {
    ...report('passes', 'The coming passes', passesSchema.nullable()),
    query: {
      ...station,
      target: z.string().optional().describe("Search for this target or pattern. Only a station's own server can."),
      hours: z
        .number()
        .positive()
        .max(168)
        .optional()
        .describe('How far ahead to search for `target`. It is 48 unless given.'),
      profile: z.string().optional().describe('The profile by which to judge the passes of `target`.'),
    },
  },
  query('handover', 'The latest handover since the station started', {}, handoverSchema.nullable()),
  query('record', 'The latest record of a pass since the station started', {}, recordSchema.nullable()),
  query(
    'contacts',
    'The contacts of the last day and those to come, in order of time',
    {
      entry: z.string().optional().describe('List only those of this rule or booking.'),
      status: z.enum(CONTACT_STATUSES).optional().describe('List only those with this status.'),
    },
    z.array(contactSchema),
  ),
  query(
    'catalogue',
    'Searches the catalogue',
    { search: z.string().optional().describe('Words of a name, a catalogue number or a designator.') },
    catalogueAnswerSchema,
  ),
  {
    ...query(
      'history',
      'The records of passes, newest first',
      { target: z.string().optional().describe('List only those of the target with this id or name.'), ...listing },
      z.array(recordSchema),
    ),
    hasCsv: true,
  },
  {
    ...query(
      'journal',
      "The journal's entries, newest first",
      {
        kind: z
          .string()
          .optional()
          .describe(`Some of ${JOURNAL_KINDS.join(', ')}, with commas between them.`),
        ...listing,
      },
      z.array(journalEntrySchema),
    ),
    hasCsv: true,
  },
  query(
    'trace',
    'The gain during one recorded pass. The status is 404 if it has no trace',
    {
      targetId: z.string().describe('The `targetId` of the record.'),
      from: time.describe('The `from` of the record.'),
    },
    traceSchema,
  ),
  post('login', 'Checks the token'),
  post('ephemeris', 'Sends a file as an `ephemeris` command', 'file', {
    name: z.string().optional().describe('The name to store it under.'),
  }),
];

/** The route that sends a command whole, or with `type` the one that sends the fields of that type. */
export function commandRoute(summary: string, body: z.ZodType, type?: string): HttpRoute {
  return post(type === undefined ? 'command' : `command/${type}`, summary, body);
}
