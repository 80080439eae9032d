// The monitor's view of every station on a broker: it caches their reports, and relays commands and replies.
import { randomUUID } from 'node:crypto';
import type { MqttClient } from 'mqtt';
import type { Logger } from 'pino';
import { commandIdSchema, refusal, type Reply, safetyCommandIn, STANDING_REPORTS } from '../../contract/index.js';
import type { StandingMessage } from '../../contract/stream.js';
import { type ErrorCode, messageOf } from '../../support/errors.js';
import { LIMITS } from '../http/limits.js';
import { ReportCache } from '../http/report-cache.js';
import type { PageSource } from '../http/server.js';
import { type BrokerAccess, brokerName, dial, discardUnacknowledged } from '../mqtt/broker.js';
import { parse } from './fleet-reports.js';

const TOPICS = ['availability', ...STANDING_REPORTS, 'telemetry', 'event', 'reply'];
/** One level of a topic, with no wildcard or control character. */
const STATION_ID = /^[^/+#\p{C}]{1,64}$/u;

interface PendingCommand {
  station: string;
  id: Reply['id'];
  settle: (reply: Reply) => void;
}

/** Knows the stations by MQTT alone, and validates all that comes from there. */
export class Fleet implements PageSource {
  readonly reports = new ReportCache();
  readonly #pending = new Set<PendingCommand>();
  readonly #warned = new Set<string>();
  #client: MqttClient | undefined;

  constructor(
    private readonly access: BrokerAccess,
    private readonly log: Logger,
  ) {}

  start(): void {
    this.reports.setBrokerConnected(false);
    dial(
      this.access,
      { properties: { maximumPacketSize: LIMITS.packetBytes } },
      (client) => this.#attach(client),
      (error) => this.#warnOnce(`${messageOf(error)}. The monitor retries`),
    );
  }

  async stop(): Promise<void> {
    this.#failPending('SHUTTING_DOWN', 'the monitor is ending');
    await this.#client?.endAsync(true);
  }

  /** A `stop` or `transmit` off also goes to a station that is not listed, such as one past the limit on stations. */
  canSend(station: string, command: unknown): boolean {
    return safetyCommandIn(command) ? STATION_ID.test(station) : this.reports.has(station);
  }

  async execute(station: string, command: unknown): Promise<Reply> {
    const fields: { id?: unknown } = typeof command === 'object' && command !== null ? command : {};
    const id = commandIdSchema.safeParse(fields.id).data;
    const safetyCommand = safetyCommandIn(command);
    // It is sent bare, because a station of an older release may refuse it for a missing id or a stray key.
    if (safetyCommand) return this.#relay(station, { ...safetyCommand, id: id ?? randomUUID() });

    if (id === undefined) {
      return refusal(null, 'INVALID_INPUT', 'a command is a JSON object with an id, such as {"id":"1","type":"park"}');
    }
    if (this.#pending.size >= LIMITS.awaitedReplies)
      return refusal(id, 'BUSY', 'too many commands await their replies');
    return this.#relay(station, { ...fields, id });
  }

  /** Publishes a command, and waits for the station's reply. */
  async #relay(station: string, command: { id: Reply['id'] }): Promise<Reply> {
    const { id } = command;
    const client = this.#client;
    if (!client?.connected) return refusal(id, 'UNREACHABLE', 'the broker is away, so nothing was sent');
    const payload = JSON.stringify(command);
    return new Promise((resolve) => {
      const settle = (reply: Reply): void => {
        clearTimeout(timer);
        this.#pending.delete(pending);
        resolve(reply);
      };
      const pending = { station, id, settle };
      const fail = (error: string): void => settle(refusal(id, 'UNREACHABLE', error));
      const timer = setTimeout(() => fail('the station did not reply; it may or may not have acted'), LIMITS.replyMs);
      this.#pending.add(pending);
      client.publish(`katrack/${station}/command`, payload, { qos: 1 }, (error) => {
        if (error) fail(`the broker did not take the command: ${error.message}`);
      });
    });
  }

  #attach(client: MqttClient): void {
    this.#client = client;
    client.on('connect', () => this.#onConnect(client));
    client.on('message', (topic, payload, { retain }) => this.#onMessage(topic, payload, retain));
    client.on('close', () => {
      if (client !== this.#client) return;
      this.reports.setBrokerConnected(false);
      this.#failPending('UNREACHABLE', 'the broker went away; the station may or may not have acted');
      // A command resent after an outage would move the antenna when nobody expects it.
      discardUnacknowledged(client);
    });
  }

  #onConnect(client: MqttClient): void {
    this.#warned.clear();
    const broker = brokerName(this.access);
    const filters = TOPICS.map((topic) => `katrack/+/${topic}`);
    // At QoS 1 a broker's queue limit would drop part of a large fleet's retained reports.
    client.subscribe(filters, { qos: 0 }, (error) => {
      if (error) {
        this.#warnOnce(`it refused the subscription: ${error.message}`);
        return;
      }
      this.reports.setBrokerConnected(true);
      this.log.info({ broker }, `Connected to the MQTT broker at ${broker}`);
    });
  }

  #onMessage(fullTopic: string, payload: Buffer, isRetained: boolean): void {
    const [, station = '', topic = ''] = /^katrack\/([^/]+)\/(\w+)$/.exec(fullTopic) ?? [];
    if (!STATION_ID.test(station)) return;
    // These tell of one moment, and a retained message may be of any age.
    if (isRetained && ['telemetry', 'event', 'reply'].includes(topic)) return;

    if (topic === 'reply') {
      this.#onReply(station, payload);
    } else if (!this.reports.has(station) && this.reports.size >= LIMITS.stations) {
      this.#warnOnce(`it has more than ${LIMITS.stations} stations; the rest are not shown`);
    } else {
      const wasReadable = this.#cacheReport(station, topic, payload);
      // An empty message only clears a retained one.
      if (!wasReadable && payload.length > 0) this.#warnOnce(`a ${topic} message was malformed or too large`, station);
    }
  }

  #onReply(station: string, payload: Buffer): void {
    const reply = parse.reply(payload);
    if (!reply) return;
    for (const pending of this.#pending) {
      if (pending.station === station && pending.id === reply.id) pending.settle(reply);
    }
  }

  /** Returns whether the payload could be read. */
  #cacheReport(station: string, topic: string, payload: Buffer): boolean {
    switch (topic) {
      case 'availability': {
        const report = parse.availability(payload);
        if (report) this.reports.set({ topic, station, report });
        else if (payload.length === 0) this.reports.remove(station);
        return report !== null;
      }
      case 'state':
        return this.#cacheStanding({ topic, station, report: parse.state(payload) });
      case 'sky':
        return this.#cacheStanding({ topic, station, report: parse.sky(payload) });
      case 'passes':
        return this.#cacheStanding({ topic, station, report: parse.passes(payload) });
      case 'schedule':
        return this.#cacheStanding({ topic, station, report: parse.schedule(payload) });
      case 'telemetry': {
        const telemetry = parse.telemetry(payload);
        if (telemetry) this.reports.addTelemetry(station, telemetry);
        return telemetry !== null;
      }
      case 'event': {
        const event = parse.event(payload);
        if (event) this.reports.addEvent(station, event);
        return event !== null;
      }
      default:
        return false;
    }
  }

  /** An unreadable report still replaces the last one, which is out of date. It does not add a station to the list. */
  #cacheStanding(message: StandingMessage): boolean {
    const isReadable = message.report !== null;
    if (isReadable || this.reports.has(message.station)) this.reports.set(message);
    return isReadable;
  }

  #failPending(code: ErrorCode, error: string): void {
    for (const { id, settle } of this.#pending) settle(refusal(id, code, error));
  }

  /** Logs each cause once on each connection. */
  #warnOnce(cause: string, station?: string): void {
    if (this.#warned.has(cause)) return;
    this.#warned.add(cause);
    this.log.warn({ station }, `MQTT broker at ${brokerName(this.access)}${station ? `, ${station}` : ''}: ${cause}`);
  }
}
