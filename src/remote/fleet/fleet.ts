import { randomUUID } from 'node:crypto';
import type { MqttClient } from 'mqtt';
import type { Logger } from 'pino';
import { commandIdSchema, type Reply, STANDING_REPORTS } from '../../contract/index.js';
import { messageOf } from '../../support/errors.js';
import { type BrokerAccess, brokerName, dial } from '../mqtt/broker.js';
import { Board } from '../http/board.js';
import { isStop } from '../http/commands.js';
import { read } from './fleet-reports.js';
import { LIMITS } from '../http/limits.js';
import type { PageSource } from '../http/server.js';

const TOPICS = ['availability', ...STANDING_REPORTS, 'telemetry', 'event', 'reply'];
const TOPIC_PATTERN = /^katrack\/([^/+#\p{C}]{1,64})\/(\w+)$/u;

interface Awaited {
  station: string;
  id: Reply['id'];
  settle: (reply: Reply) => void;
}

/** Every station on a broker, known by MQTT alone. Nothing that comes from there is trusted. */
export class Fleet implements PageSource {
  readonly board = new Board();
  readonly #awaited = new Set<Awaited>();
  readonly #complaints = new Set<string>();
  #client: MqttClient | undefined;

  constructor(
    private readonly access: BrokerAccess,
    private readonly log: Logger,
  ) {}

  start(): void {
    this.board.setBroker(false);
    dial(
      this.access,
      { properties: { maximumPacketSize: LIMITS.packetBytes } },
      (client) => this.#use(client),
      (error) => this.#complain(`${messageOf(error)}. The monitor retries`),
    );
  }

  async stop(): Promise<void> {
    this.#giveUp('the monitor is ending');
    await this.#client?.endAsync(true);
  }

  execute(station: string, command: unknown): Promise<Reply> {
    const fields: { id?: unknown } = typeof command === 'object' && command !== null ? command : {};
    const stop = isStop(command);
    const id = commandIdSchema.safeParse(fields.id).data ?? (stop ? randomUUID() : null);
    const refuse = (error: string): Promise<Reply> => Promise.resolve({ id, ok: false, error });
    const client = this.#client;
    if (id === null) return refuse('a command is a JSON object with an id, such as {"id":"1","type":"park"}');
    if (!client?.connected) return refuse('the broker is away, so nothing was sent');
    if (!stop && this.#awaited.size >= LIMITS.awaitedReplies) return refuse('too many commands await their replies');

    return new Promise((resolve) => {
      const settle = (reply: Reply): void => {
        clearTimeout(timer);
        this.#awaited.delete(awaited);
        resolve(reply);
      };
      const awaited = { station, id, settle };
      const fail = (error: string): void => settle({ id, ok: false, error });
      const timer = setTimeout(fail, LIMITS.replyMs, 'the station did not reply; it may or may not have acted');
      this.#awaited.add(awaited);
      client.publish(`katrack/${station}/command`, JSON.stringify({ ...fields, id }), { qos: 1 }, (error) => {
        if (error) fail(`the broker did not take the command: ${error.message}`);
      });
    });
  }

  #use(client: MqttClient): void {
    this.#client = client;
    client.on('connect', () => {
      this.#complaints.clear();
      const broker = brokerName(this.access);
      const filters = TOPICS.map((topic) => `katrack/+/${topic}`);
      // At QoS 1 a broker's queue limit would drop part of a large fleet's retained reports.
      client.subscribe(filters, { qos: 0 }, (error) => {
        if (error) return this.#complain(`it refused the subscription: ${error.message}`);
        this.board.setBroker(true);
        this.log.info({ broker }, `Connected to the MQTT broker at ${broker}`);
      });
    });
    client.on('message', (topic, payload, { retain }) => this.#hear(topic, payload, retain));
    client.on('close', () => {
      if (client !== this.#client) return;
      this.board.setBroker(false);
      this.#giveUp('the broker went away; the station may or may not have acted');
      // Resent after an outage, a command would move the antenna when nobody expects it.
      for (const messageId of Object.keys(client.outgoing)) client.removeOutgoingMessage(Number(messageId));
    });
  }

  #hear(fullTopic: string, payload: Buffer, retained: boolean): void {
    const [, station, topic] = TOPIC_PATTERN.exec(fullTopic) ?? [];
    const { board } = this;
    if (!station) return;
    const known = board.has(station);
    if (!known && board.size >= LIMITS.stations)
      return this.#complain(`it has more than ${LIMITS.stations} stations; the rest are not shown`);
    const unreadable = (): void => {
      if (payload.length > 0) this.#complain(`a ${topic} message was malformed or too large`, station);
    };

    if (topic === 'availability') {
      const word = payload.toString('latin1', 0, 8);
      if (word === 'online' || word === 'offline') board.setAvailability(station, word);
      else if (word === '') board.remove(station);
      else unreadable();
    } else if (topic === 'state') {
      // An unreadable report still replaces the last one, which is no longer true.
      const state = read.state(payload);
      if (!state) unreadable();
      if (state || known) board.setState(station, state);
    } else if (topic === 'sky' || topic === 'passes' || topic === 'schedule') {
      const report = read[topic](payload);
      if (!report) unreadable();
      if (report || known) board.setReport(station, topic, report);
    } else if (retained) {
      // The other topics tell of the moment, and a retained message may be of any age.
    } else if (topic === 'telemetry') {
      const telemetry = read.telemetry(payload);
      if (telemetry) board.addTelemetry(station, telemetry);
      else unreadable();
    } else if (topic === 'event') {
      const event = read.event(payload);
      if (event) board.addEvent(station, event);
      else unreadable();
    } else if (topic === 'reply') {
      const reply = read.reply(payload);
      for (const awaited of this.#awaited)
        if (reply && awaited.station === station && awaited.id === reply.id) awaited.settle(reply);
    }
  }

  #giveUp(error: string): void {
    for (const { id, settle } of this.#awaited) settle({ id, ok: false, error });
  }

  /** Once for each cause on each connection. */
  #complain(cause: string, station?: string): void {
    if (this.#complaints.has(cause)) return;
    this.#complaints.add(cause);
    this.log.warn({ station }, `MQTT broker at ${brokerName(this.access)}${station ? `, ${station}` : ''}: ${cause}`);
  }
}
