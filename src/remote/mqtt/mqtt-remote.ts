import type { IPublishPacket, MqttClient } from 'mqtt';
import type { Logger } from 'pino';
import {
  INPUTS,
  type InputKind,
  MAX_COMMAND_BYTES,
  MAX_INPUT_BYTES,
  type Remote,
  type Reply,
  type Reports,
  STANDING_REPORTS,
  type StationApi,
  type Telemetry,
} from '../../contract/index.js';
import { messageOf } from '../../support/errors.js';
import { RateLimit } from '../../support/rate-limit.js';
import { decodeText, jsonIn } from '../../support/text.js';
import { type BrokerAccess, brokerName, dial } from './broker.js';
import { discoveryMessages } from './home-assistant.js';
import { Outbox } from './outbox.js';

const GOODBYE_MS = 2000;
/** Unacknowledged messages. MQTT.js keeps each for resending, so a broker that has gone silent must not grow them. */
const MAX_IN_FLIGHT = 1000;
/** After a broker restarts, its other clients need a moment to be back before the missed events are worth sending. */
const CATCH_UP_DELAY_MS = 2000;

export interface MqttOptions extends BrokerAccess {
  telemetryHz: number;
  homeAssistant?: boolean;
}

type Topic = keyof Reports | 'availability' | 'telemetry' | 'command' | 'reply' | 'input/+';

/** The station on an MQTT broker. While the broker is away the station carries on, and keeps only its events and records. */
export class MqttRemote implements Remote {
  #client: MqttClient | undefined;
  #undo: (() => void)[] = [];
  #lastComplaint: string | undefined;
  #catchUp: NodeJS.Timeout | undefined;
  readonly #outbox = new Outbox();
  readonly #inputs = new RateLimit(500, 500);
  readonly #refusals = new RateLimit(1, 20);

  constructor(
    private readonly station: StationApi,
    private readonly options: MqttOptions,
    private readonly log: Logger,
  ) {}

  start(): Promise<void> {
    const { station } = this;
    const { telemetryHz, url, username, password, ca, cert, key } = this.options;
    const will = { topic: this.#topic('availability'), payload: Buffer.from('offline'), qos: 1, retain: true } as const;
    dial(
      { url, username, password, ca, cert, key },
      { will },
      (client) => this.#use(client),
      (error) => this.#complain(messageOf(error)),
    );
    this.#undo = [
      station.onTelemetry(telemetryHz, (telemetry) => this.#publishTelemetry(telemetry)),
      ...STANDING_REPORTS.map((topic) =>
        station.on(topic, (report) => this.#publish(topic, JSON.stringify(report), true)),
      ),
      station.on('handover', (handover) => this.#publish('handover', JSON.stringify(handover))),
      ...(['event', 'record'] as const).map((topic) =>
        station.on(topic, (report) => this.#outbox.add({ topic, payload: JSON.stringify(report) })),
      ),
    ];
    return Promise.resolve();
  }

  async stop(): Promise<void> {
    for (const undo of this.#undo) undo();
    clearTimeout(this.#catchUp);
    this.#outbox.close();
    const client = this.#client;
    if (!client) return;
    this.#publish('state', JSON.stringify(this.station.state()), true);
    this.#publish('availability', 'offline', true);
    this.#client = undefined;
    await new Promise<void>((resolve) => {
      // A broker that does not answer gets a cut connection instead, and publishes the will.
      const timer = setTimeout(() => (client.stream.destroy(), resolve()), GOODBYE_MS);
      client.end(!client.connected, () => (clearTimeout(timer), resolve()));
    });
  }

  #use(client: MqttClient): void {
    this.#client = client;
    client.on('connect', () => this.#onConnect(client));
    client.on('message', (topic, payload, packet) =>
      topic === this.#topic('command') ? void this.#onCommand(payload, packet) : this.#onInput(topic, payload, packet),
    );
    client.on('close', () => {
      if (client !== this.#client) return;
      clearTimeout(this.#catchUp);
      this.#outbox.close();
      for (const messageId of Object.keys(client.outgoing)) client.removeOutgoingMessage(Number(messageId));
      if (!this.#lastComplaint) this.#complain('the connection closed');
    });
  }

  #onConnect(client: MqttClient): void {
    const broker = brokerName(this.options);
    const delayMs = this.#lastComplaint ? CATCH_UP_DELAY_MS : 0;
    this.#lastComplaint = undefined;
    this.log.info({ broker }, `Connected to the MQTT broker at ${broker}`);
    client.subscribe(this.#topic('input/+'), { qos: 0, rap: true }, () => {});
    // Subscribed first, so that whoever sees `online` can send a command at once.
    client.subscribe(this.#topic('command'), { qos: 1, rap: true }, (error) => {
      if (!client.connected || client !== this.#client) return;
      if (error) this.log.error(`The broker refused the command topic: ${error.message}`);
      for (const topic of STANDING_REPORTS) this.#publish(topic, JSON.stringify(this.station[topic]()), true);
      this.#publish('availability', 'online', true);
      this.#publishTelemetry(this.station.telemetry());
      for (const [topic, payload] of this.options.homeAssistant ? discoveryMessages(this.station.id) : []) {
        client.publish(topic, payload, { qos: 1, retain: true }, () => {});
      }
      this.#catchUp = setTimeout(
        () => this.#outbox.open(({ topic, payload }, done) => this.#publish(topic, payload, false, done)),
        delayMs,
      );
    });
  }

  async #onCommand(payload: Buffer, { retain }: IPublishPacket): Promise<void> {
    // An empty message is how a retained one is cleared.
    if (payload.length === 0) return;
    if (retain) {
      if (this.#refusals.take())
        this.station.raise('RETAINED_COMMAND', 'Ignored a retained command; send it unretained');
      return;
    }
    const reply = await this.#execute(payload);
    if (reply.ok) this.log.debug({ id: reply.id }, 'Accepted a command');
    else if (this.#refusals.take()) this.log.warn({ id: reply.id }, `Refused a command: ${reply.error}`);
    this.#publish('reply', JSON.stringify(reply));
  }

  /** A retained measurement is an old one. */
  #onInput(topic: string, payload: Buffer, { retain }: IPublishPacket): void {
    const kind = topic.slice(topic.lastIndexOf('/') + 1);
    if (retain || !Object.hasOwn(INPUTS, kind) || payload.length > MAX_INPUT_BYTES || !this.#inputs.take()) return;
    this.station.input(kind as InputKind, jsonIn(String(payload)) ?? null);
  }

  #execute(payload: Buffer): Reply | Promise<Reply> {
    if (payload.length > MAX_COMMAND_BYTES) {
      return { id: null, ok: false, error: `the command is larger than the limit of ${MAX_COMMAND_BYTES} bytes` };
    }
    try {
      return this.station.execute(JSON.parse(decodeText(payload, 'the command')));
    } catch {
      return { id: null, ok: false, error: 'the command is not valid JSON; send, say, {"id":"1","type":"stop"}' };
    }
  }

  #publishTelemetry(telemetry: Telemetry): void {
    const client = this.#client;
    // On a congested link it is dropped: late telemetry is worse than none.
    if (!client?.connected || client.stream.writableNeedDrain) return;
    client.publish(this.#topic('telemetry'), JSON.stringify(telemetry), { qos: 0 });
  }

  /** `done` hears true once the broker has taken the message, or refused it for good. */
  #publish(topic: Topic, payload: string, retain = false, done?: (settled: boolean) => void): void {
    const client = this.#client;
    if (!client?.connected) return;
    if (Object.keys(client.outgoing).length >= (topic === 'reply' ? MAX_IN_FLIGHT / 2 : MAX_IN_FLIGHT)) {
      // A flood of commands may cost replies, but never the connection that a stop would come by. For anything else,
      // reconnecting publishes the state afresh, where dropping it could leave a stale one retained.
      return topic === 'reply' ? undefined : void client.stream.destroy();
    }
    client.publish(this.#topic(topic), payload, { qos: 1, retain }, (error) => {
      if (error && client.connected) this.#complain(`it refused the ${topic} topic: ${error.message}`);
      done?.(client.connected);
    });
  }

  /** Once for each cause, not once for each retry. */
  #complain(cause: string): void {
    if (cause === this.#lastComplaint) return;
    this.#lastComplaint = cause;
    const broker = brokerName(this.options);
    this.log.warn({ broker }, `MQTT broker at ${broker}: ${cause}. The station carries on and retries`);
  }

  #topic(topic: Topic): string {
    return `katrack/${this.station.id}/${topic}`;
  }
}
