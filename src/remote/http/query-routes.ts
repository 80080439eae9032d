// The routes that search a station's catalogue and read its records.
import type { ServerResponse } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { type CsvLayout, HISTORY_CSV, JOURNAL_CSV } from '../../contract/csv.js';
import { CONTACT_STATUSES, type ContactReport, JOURNAL_KINDS, type StationQueries } from '../../contract/index.js';
import { isoTime } from '../../contract/entries.js';
import type { Clock } from '../../support/clock.js';
import { InputError, quote } from '../../support/errors.js';
import { parseDecimal } from '../../support/numbers.js';
import { RateLimit } from '../../support/rate-limit.js';
import { HttpError } from './http-error.js';
import { LIMITS } from './limits.js';
import { sendJson } from './responses.js';

const DEFAULT_LISTED = 100;
const DEFAULT_HOURS = 48;
const MAX_TEXT_CHARACTERS = 200;

type Route = (queries: StationQueries, given: URLSearchParams, response: ServerResponse) => Promise<void>;

const ROUTES: Record<string, Route> = {
  async catalogue(queries, given, response) {
    sendJson(response, 200, await queries.search(textIn(given, 'search') ?? ''));
  },

  async passes(queries, given, response) {
    const hours = numberIn(given, 'hours', LIMITS.passHours) ?? DEFAULT_HOURS;
    sendJson(response, 200, await queries.passesOf(textIn(given, 'target') ?? '', hours, textIn(given, 'profile')));
  },

  async contacts(queries, given, response) {
    for (const name of given.keys()) {
      if (name !== 'entry' && name !== 'status')
        throw new InputError(`the contacts are chosen by entry or status, not by ${quote(name)}`);
      if (given.getAll(name).length > 1)
        throw new InputError(`${name} is given more than once`, { remedy: 'give it once' });
    }
    const entry = textIn(given, 'entry');
    const status = textIn(given, 'status');
    if (status !== undefined && !CONTACT_STATUSES.some((known) => known === status))
      throw new InputError(`status must be one of ${CONTACT_STATUSES.join(', ')}, not ${quote(status)}`);
    const contacts = await queries.contacts();
    const isWanted = (contact: ContactReport): boolean =>
      contact.entry === (entry ?? contact.entry) && contact.status === (status ?? contact.status);
    sendJson(response, 200, contacts.filter(isWanted));
  },

  history(queries, given, response) {
    const records = queries.history({ ...rangeIn(given), target: textIn(given, 'target') });
    return sendList(records, { name: 'history', csv: HISTORY_CSV }, given, response);
  },

  journal(queries, given, response) {
    const entries = queries.journal({ ...rangeIn(given), kinds: textIn(given, 'kind')?.split(',').map(kindOf) });
    return sendList(entries, { name: 'journal', csv: JOURNAL_CSV }, given, response);
  },

  async trace(queries, given, response) {
    const targetId = textIn(given, 'targetId');
    const from = timeIn(given, 'from');
    if (!targetId || !from) throw new InputError('give the targetId and the from of a record in the history');
    const trace = await queries.traceOf({ targetId, from });
    if (!trace) throw new HttpError(404, 'that pass has no trace');
    sendJson(response, 200, trace);
  },
};

export const isQuery = (name: string): boolean => Object.hasOwn(ROUTES, name);

/** Queries share the planner and the disk with the station's own work, so they are limited in rate and number. */
export class QueryRoutes {
  readonly #rate = new RateLimit(LIMITS.queriesPerSecond, LIMITS.queryBurst);
  #running = 0;

  constructor(
    private readonly queries: StationQueries | undefined,
    private readonly clock: Clock,
  ) {}

  async answer(name: string, given: URLSearchParams, response: ServerResponse): Promise<void> {
    if (!this.queries) throw new HttpError(404, "only a station's own page has its catalogue, contacts and records");
    if (!this.#rate.take(this.clock.monoMs()))
      throw new HttpError(429, `too many queries; send ${LIMITS.queriesPerSecond} a second`, 'RATE_LIMITED');
    if (this.#running >= LIMITS.queriesAtOnce) throw new HttpError(503, 'other queries are running; try again', 'BUSY');
    this.#running++;
    try {
      await ROUTES[name]!(this.queries, given, response);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new HttpError(error.code === 'FILE_ERROR' ? 500 : 400, error.message, error.code);
    } finally {
      this.#running--;
    }
  }
}

/** A JSON list holds at most `last` entries. CSV is for export, so it is streamed whole unless `last` is given. */
async function sendList<Entry>(
  entries: AsyncIterable<Entry>,
  { name, csv }: { name: string; csv: CsvLayout<Entry> },
  given: URLSearchParams,
  response: ServerResponse,
): Promise<void> {
  const format = given.get('format') ?? 'json';
  if (format !== 'json' && format !== 'csv') throw new InputError(`format must be json or csv, not ${quote(format)}`);
  const last = numberIn(given, 'last', LIMITS.listedRecords) ?? (format === 'csv' ? Infinity : DEFAULT_LISTED);
  if (format === 'json') {
    const listed: Entry[] = [];
    for await (const entry of firstOf(entries, last)) listed.push(entry);
    return sendJson(response, 200, listed);
  }
  response.writeHead(200, {
    'content-type': 'text/csv; charset=utf-8',
    'content-disposition': `attachment; filename="${name}.csv"`,
  });
  // A client that stops reading must not keep its place among the queries.
  response.setTimeout(LIMITS.uploadMs, () => response.destroy());
  async function* lines(): AsyncGenerator<string> {
    yield csv.head;
    for await (const entry of firstOf(entries, last)) yield csv.row(entry);
  }
  // A failure cuts the connection, so that the client cannot mistake part of the file for all of it.
  await pipeline(lines, response).catch(() => response.destroy());
}

async function* firstOf<Entry>(entries: AsyncIterable<Entry>, most: number): AsyncGenerator<Entry> {
  let count = 0;
  for await (const entry of entries) {
    yield entry;
    count++;
    if (count >= most) return;
  }
}

function textIn(given: URLSearchParams, name: string): string | undefined {
  const text = given.get(name)?.trim() || undefined;
  if ((text?.length ?? 0) > MAX_TEXT_CHARACTERS)
    throw new InputError(`${name} is longer than the limit of ${MAX_TEXT_CHARACTERS} characters`);
  return text;
}

function numberIn(given: URLSearchParams, name: string, most: number): number | undefined {
  const text = textIn(given, name);
  if (text === undefined) return undefined;
  const value = parseDecimal(text);
  if (value > 0 && value <= most) return value;
  throw new InputError(`${name} must be a number above 0 and at most ${most}, not ${quote(text)}`);
}

function timeIn(given: URLSearchParams, name: string): string | undefined {
  const text = textIn(given, name);
  if (text === undefined) return undefined;
  const { data, error } = isoTime.safeParse(text);
  if (error) throw new InputError(`${name} ${error.issues[0]!.message}`);
  return data;
}

function rangeIn(given: URLSearchParams): { fromMs?: number; toMs?: number } {
  const [fromMs, toMs] = ['from', 'to'].map((name) => {
    const time = timeIn(given, name);
    return time === undefined ? undefined : Date.parse(time);
  });
  return { fromMs, toMs };
}

function kindOf(word: string): (typeof JOURNAL_KINDS)[number] {
  const kind = JOURNAL_KINDS.find((known) => known === word.trim());
  if (!kind) throw new InputError(`kind must be of ${JOURNAL_KINDS.join(', ')}, not ${quote(word)}`);
  return kind;
}
