// Connects to an MQTT broker, by MQTT 5 if it can and else by 3.1.1.
import { randomBytes } from 'node:crypto';
import { connect, type IClientOptions, type MqttClient } from 'mqtt';

const KEEPALIVE_S = 10;
/** A refusal of the protocol version, as MQTT 3.1.1 and 5 number it. */
const VERSION_REFUSED = [1, 132];

/** How to reach a broker. The certificates and the key are PEM text. */
export interface BrokerAccess {
  url: string;
  username?: string;
  password?: string;
  ca?: string;
  cert?: string;
  key?: string;
}

/** The broker's name for messages. The URL itself is never shown, because it may hold a password. */
export const brokerName = ({ url }: BrokerAccess): string => new URL(url).host;

/**
 * Connects, and keeps reconnecting. MQTT 5 comes first, because only it tells a subscriber that a message published
 * just now is retained. `onClient` is called again, with a new client, if the broker speaks only 3.1.1.
 */
export function dial(
  { url, ...access }: BrokerAccess,
  options: IClientOptions,
  onClient: (client: MqttClient) => void,
  onError: (error: Error) => void,
  protocolVersion: 4 | 5 = 5,
): void {
  const client = connect(url, {
    ...Object.fromEntries(Object.entries(access).filter(([, value]) => value !== undefined)),
    protocolVersion,
    clientId: `katrack-${randomBytes(6).toString('hex')}`,
    clean: true,
    keepalive: KEEPALIVE_S,
    connectTimeout: KEEPALIVE_S * 1000,
    reconnectPeriod: 1000,
    reconnectOnConnackError: true,
    resubscribe: false,
    queueQoSZero: false,
    ...options,
  });
  let replaced = false;
  // Without this, Nagle's algorithm holds a small message back for up to 40 ms.
  client.on('connect', () => (client.stream as { setNoDelay?: (on: boolean) => void }).setNoDelay?.(true));
  client.on('error', (error) => {
    if (replaced) return;
    const isVersionRefused = protocolVersion === 5 && 'code' in error && VERSION_REFUSED.includes(Number(error.code));
    if (isVersionRefused) {
      replaced = true;
      client.end(true);
      dial({ url, ...access }, options, onClient, onError, 4);
    } else {
      onError(error);
    }
  });
  onClient(client);
}

/** Connects once, with no retry. */
export function dialOnce(access: BrokerAccess): Promise<MqttClient> {
  return new Promise((resolve, reject) => {
    let latest: MqttClient | undefined;
    const fail = (error: Error): void => {
      latest?.end(true);
      reject(error);
    };
    const onClient = (client: MqttClient): void => {
      latest = client;
      client.on('connect', () => resolve(client));
      client.on('close', () => {
        if (client === latest) fail(new Error('it closed the connection'));
      });
    };
    dial(access, { reconnectPeriod: 0, reconnectOnConnackError: false }, onClient, fail);
  });
}

/** Forgets the messages that MQTT.js would otherwise send again on reconnecting. */
export function discardUnacknowledged(client: MqttClient): void {
  for (const messageId of Object.keys(client.outgoing)) client.removeOutgoingMessage(Number(messageId));
}
