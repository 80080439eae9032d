import { randomBytes } from 'node:crypto';
import { connect, type IPublishPacket, type MqttClient } from 'mqtt';
import type { Logger } from 'pino';
import {
  MAX_COMMAND_BYTES,
  type Remote,
  type Reply,
  type Reports,
  STANDING_REPORTS,
  type StationLink,
  type Telemetry,
} from '../station/contract.js';
import { messageOf } from '../support/errors.js';
import { decodeText } from '../support/text.js';

const KEEPALIVE_S = 10;
const GOODBYE_MS = 2000;
/** Unacknowledged messages. MQTT.js keeps each for resending, so a broker that has gone silent must not grow them. */
const MAX_IN_FLIGHT = 1000;
/** A refusal of the protocol version, as MQTT 3.1.1 and 5 number it. */
const VERSION_REFUSED = [1, 132];

export interface MqttOptions {
  url: string;
  telemetryHz: number;
}

type Topic = keyof Reports | 'availability' | 'telemetry' | 'command' | 'reply';

/** The station on an MQTT broker. While the broker is away nothing is queued, and the station carries on. */
export class MqttRemote implements Remote {
  #client: MqttClient | undefined;
  #undo: (() => void)[] = [];
  #lastComplaint: string | undefined;
  /** Never the URL itself, which may hold a password. */
  readonly #broker: string;

  constructor(
    private readonly station: StationLink,
    private readonly options: MqttOptions,
    private readonly log: Logger,
  ) {
    this.#broker = new URL(options.url).host;
  }

  start(): Promise<void> {
    const { station } = this;
    this.#connect(5);
    this.#undo = [
      station.onTelemetry(this.options.telemetryHz, (telemetry) => this.#publishTelemetry(telemetry)),
      ...STANDING_REPORTS.map((topic) =>
        station.on(topic, (report) => this.#publish(topic, JSON.stringify(report), true)),
      ),
      ...(['event', 'handover', 'record'] as const).map((topic) =>
        station.on(topic, (report) => this.#publish(topic, JSON.stringify(report))),
      ),
    ];
    return Promise.resolve();
  }

  async stop(): Promise<void> {
    for (const undo of this.#undo) undo();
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

  /** Version 5 comes first, because only it tells a subscriber that a command published just now is retained. */
  #connect(protocolVersion: 4 | 5): void {
    const client = connect(this.options.url, {
      protocolVersion,
      clientId: `katrack-${randomBytes(6).toString('hex')}`,
      clean: true,
      keepalive: KEEPALIVE_S,
      connectTimeout: KEEPALIVE_S * 1000,
      reconnectPeriod: 1000,
      reconnectOnConnackError: true,
      resubscribe: false,
      queueQoSZero: false,
      will: { topic: this.#topic('availability'), payload: Buffer.from('offline'), qos: 1, retain: true },
    });
    this.#client = client;
    client.on('connect', () => this.#onConnect(client));
    client.on('message', (_topic, payload, packet) => void this.#onCommand(payload, packet));
    client.on('close', () => {
      this.#forgetInFlight(client);
      if (client === this.#client && !this.#lastComplaint) this.#complain('the connection closed');
    });
    client.on('error', (error) => {
      if (client !== this.#client) return;
      if (protocolVersion === 5 && 'code' in error && VERSION_REFUSED.includes(Number(error.code))) {
        client.end(true);
        this.#connect(4);
      } else this.#complain(messageOf(error));
    });
  }

  #onConnect(client: MqttClient): void {
    this.#lastComplaint = undefined;
    this.log.info({ broker: this.#broker }, `Connected to the MQTT broker at ${this.#broker}`);
    // Without this, Nagle's algorithm holds a reply back for up to 40 ms.
    (client.stream as { setNoDelay?: (on: boolean) => void }).setNoDelay?.(true);
    // Subscribed first, so that whoever sees `online` can send a command at once.
    client.subscribe(this.#topic('command'), { qos: 1, rap: true }, (error) => {
      if (error && client.connected) this.log.error(`The broker refused the command topic: ${error.message}`);
      for (const topic of STANDING_REPORTS) this.#publish(topic, JSON.stringify(this.station[topic]()), true);
      this.#publish('availability', 'online', true);
      this.#publishTelemetry(this.station.telemetry());
    });
  }

  async #onCommand(payload: Buffer, { retain }: IPublishPacket): Promise<void> {
    // An empty message is how a retained one is cleared.
    if (payload.length === 0) return;
    if (retain)
      return this.station.raise('warning', 'RETAINED_COMMAND', 'Ignored a retained command; send it unretained');
    const reply = await this.#execute(payload);
    if (reply.ok) this.log.debug({ id: reply.id }, 'Accepted a command');
    else this.log.warn({ id: reply.id }, `Refused a command: ${reply.error}`);
    this.#publish('reply', JSON.stringify(reply));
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

  #publish(topic: Topic, payload: string, retain = false): void {
    const client = this.#client;
    if (!client?.connected) return;
    // Reconnecting publishes the state afresh, whereas dropping this message could leave a stale one retained.
    if (Object.keys(client.outgoing).length >= MAX_IN_FLIGHT) return void client.stream.destroy();
    client.publish(this.#topic(topic), payload, { qos: 1, retain }, (error) => {
      if (error && client.connected) this.#complain(`it refused the ${topic} topic: ${error.message}`);
    });
  }

  #forgetInFlight(client: MqttClient): void {
    for (const messageId of Object.keys(client.outgoing)) client.removeOutgoingMessage(Number(messageId));
  }

  /** Once for each cause, not once for each retry. */
  #complain(cause: string): void {
    if (cause === this.#lastComplaint) return;
    this.#lastComplaint = cause;
    this.log.warn(
      { broker: this.#broker },
      `MQTT broker at ${this.#broker}: ${cause}. The station carries on and retries`,
    );
  }

  #topic(topic: Topic): string {
    return `katrack/${this.station.id}/${topic}`;
  }
}
