// Every route of the web server: the page's files, the stream, the reports, the queries, the commands and the metrics.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Logger } from 'pino';
import {
  MAX_COMMAND_BYTES,
  type Reply,
  safetyCommandIn,
  type Sender,
  type StationQueries,
} from '../../contract/index.js';
import type { Clock } from '../../support/clock.js';
import { RateLimit } from '../../support/rate-limit.js';
import type { Access } from './access.js';
import type { Arrival } from './arrivals.js';
import { jointReply } from './joint-reply.js';
import { type Assets, openApiText } from './assets.js';
import { readCommand, readUpload } from './command-reader.js';
import { HttpError } from './http-error.js';
import { LIMITS } from './limits.js';
import { METRICS_TYPE, metricsOf } from './metrics.js';
import { isQuery, QueryRoutes } from './query-routes.js';
import type { ReportCache } from './report-cache.js';
import { sendBody, sendJson } from './responses.js';
import type { Streams } from './streams.js';

/** What the page shows and commands. */
export interface PageSource {
  reports: ReportCache;
  /** These two are set when the page is one station's own. */
  ownStation?: string;
  queries?: StationQueries;
  /** Whether the command can be sent to a station of this id. If not, the answer is 404. */
  canSend(station: string, command: unknown): boolean;
  execute(station: string, command: unknown, sender?: Pick<Sender, 'peer' | 'waitedMs'>): Promise<Reply>;
  /** Hears of each command that the server has refused by itself. */
  noteRefusal?(reply: Reply, peer?: string): void;
}

export interface RouteParts {
  source: PageSource;
  assets: Assets;
  access: Access;
  streams: Streams;
  clock: Clock;
  log: Logger;
}

interface Exchange {
  request: IncomingMessage;
  response: ServerResponse;
  arrival: Arrival;
  given: URLSearchParams;
  station: string | undefined;
}

const STANDING = ['availability', 'state', 'schedule', 'sky', 'passes', 'handover', 'record'] as const;

const noRoute = (): HttpError => new HttpError(404, 'no such route; see docs/reference/http.md');
const noStation = (): HttpError => new HttpError(404, 'no such station; name one with ?station=ID');

export class Routes {
  readonly #queries: QueryRoutes;
  readonly #commandRate = new RateLimit(LIMITS.commandsPerSecond, LIMITS.commandBurst);

  constructor(private readonly parts: RouteParts) {
    this.#queries = new QueryRoutes(parts.source.queries, parts.clock);
  }

  /** A refusal is thrown as an HttpError. */
  async answer(request: IncomingMessage, response: ServerResponse, arrival: Arrival): Promise<void> {
    // Only a command can hold up the next one on its connection, and only until it has been passed on.
    if (request.method !== 'POST') arrival.endTurn();
    try {
      await this.#route(request, response, arrival);
    } finally {
      arrival.endTurn();
    }
  }

  async #route(request: IncomingMessage, response: ServerResponse, arrival: Arrival): Promise<void> {
    const { source, assets, access } = this.parts;
    const { headers, method, url = '' } = request;
    access.checkHost(headers);
    const [, path = '', query] = /^([^?]*)\??(.*)$/s.exec(url) ?? [];
    const asset = assets.get(path);
    if (asset && (method === 'GET' || method === 'HEAD')) return sendBody(response, asset.type, asset.body);

    access.checkOrigin(headers);
    if (method === 'GET' && path === '/metrics') return sendBody(response, METRICS_TYPE, metricsOf(source.reports));
    if (method === 'GET' && path === '/api/openapi.json')
      return sendBody(response, 'application/json', await openApiText());
    const [, name = '', type] = /^\/api\/([a-z]+)(?:\/([a-z-]+))?$/.exec(path) ?? [];
    const given = new URLSearchParams(query);
    const exchange = { request, response, arrival, given, station: given.get('station') ?? source.ownStation };
    if (method === 'POST') return this.#post(name, type, exchange);
    if (method === 'GET' && !type) return this.#get(name, exchange);
    throw noRoute();
  }

  #get(name: string, { response, given, station }: Exchange): void | Promise<void> {
    const { source, streams, access } = this.parts;
    if (name === 'stream') return streams.open(response, { station, monitor: !source.ownStation, access: access.mode });
    if (name === 'stations') return sendJson(response, 200, source.reports.stations);
    if (isQuery(name) && (name !== 'passes' || given.has('target'))) return this.#queries.answer(name, given, response);
    sendJson(response, 200, this.#report(name, station));
  }

  #report(name: string, station: string | undefined): unknown {
    const { reports } = this.parts.source;
    const standing = STANDING.find((topic) => topic === name);
    if (!standing && name !== 'telemetry' && name !== 'events') throw noRoute();
    if (station === undefined || !reports.has(station)) throw noStation();
    if (standing) return reports.latest(station, standing) ?? null;
    if (name === 'events') return reports.recentEvents(station);
    const telemetry = reports.liveTelemetry(station);
    if (!telemetry) throw new HttpError(503, 'the station is not being heard; it may be transmitting', 'UNREACHABLE');
    return telemetry;
  }

  async #post(name: string, type: string | undefined, exchange: Exchange): Promise<void> {
    const { source, access, clock } = this.parts;
    const { request, response, given } = exchange;
    const { headers, socket } = request;
    if (name === 'command') {
      let reading: Promise<unknown> | undefined;
      const command = (): Promise<unknown> => {
        reading ??= readCommand(request, clock, type);
        return reading;
      };
      await access.checkMayCommand(headers, socket.remoteAddress, async () => !!safetyCommandIn(await command()));
      return this.#execute(await command(), exchange);
    }
    if (type || (name !== 'login' && name !== 'ephemeris')) throw noRoute();
    await access.checkMayCommand(headers, socket.remoteAddress);
    if (name === 'login') return sendJson(response, 200, { id: null, ok: true });
    const maxBytes = source.ownStation ? LIMITS.uploadBytes : MAX_COMMAND_BYTES;
    return this.#execute(await readUpload(request, clock, given.get('name') ?? 'upload', maxBytes), exchange);
  }

  async #execute(command: unknown, { request, response, arrival, given, station }: Exchange): Promise<void> {
    const { source, clock, log } = this.parts;
    const peer = request.socket.remoteAddress;
    await arrival.turn;
    if (!safetyCommandIn(command) && !this.#commandRate.take(clock.monoMs()))
      throw new HttpError(429, `too many commands; send ${LIMITS.commandsPerSecond} a second`, 'RATE_LIMITED');
    const named = [...new Set([station, ...given.getAll('station')])];
    if (named.length > 1 && !safetyCommandIn(command))
      throw new HttpError(400, 'only a safety command goes to several stations; name one', 'INVALID_INPUT');
    const stations = named.filter((id): id is string => id !== undefined && source.canSend(id, command));
    if (stations.length === 0) throw noStation();
    const replied = stations.map((id) => source.execute(id, command, { peer, waitedMs: arrival.waitedMs() }));
    arrival.endTurn();
    const replies = await Promise.all(replied);
    const reply =
      named.length === 1 ? replies[0]! : jointReply(named, new Map(stations.map((id, index) => [id, replies[index]!])));
    if (reply.ok) log.debug({ id: reply.id }, 'Accepted a command from the web page');
    else if (reply.code === 'UNREACHABLE')
      log.warn({ id: reply.id }, `A command from the web page has no reply: ${reply.error}`);
    else log.warn({ id: reply.id }, `Refused a command from the web page: ${reply.error}`);
    sendJson(response, 200, reply);
  }
}
