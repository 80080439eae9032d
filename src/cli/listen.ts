import type { MqttClient } from 'mqtt';
import { type BrokerAccess, brokerName, dialOnce } from '../remote/mqtt/broker.js';
import { InputError, messageOf } from '../support/errors.js';

/** The latest payload on each of a station's topics, as text. */
export type Heard = Map<string, Map<string, string>>;

export interface Listener {
  client: MqttClient;
  heard: Heard;
  /** False if `done` has not come true in that time. */
  until: (done: () => boolean, limitMs: number) => Promise<boolean>;
}

/** Connects once, with no retry, and collects what the stations say. */
export async function listen(access: BrokerAccess, stationId: string | undefined, topics: string[]): Promise<Listener> {
  if (stationId !== undefined && /[+#/]/.test(stationId)) throw new InputError('a station id holds no "+", "#" or "/"');
  const heard: Heard = new Map();
  let latest: MqttClient | undefined;
  try {
    const client = (latest = await dialOnce(access));
    client.on('message', (topic, payload) => {
      const [, id = '', name = ''] = topic.split('/');
      heard
        .set(id, heard.get(id) ?? new Map<string, string>())
        .get(id)
        ?.set(name, String(payload));
    });
    await client.subscribeAsync(
      topics.map((topic) => `katrack/${stationId ?? '+'}/${topic}`),
      { qos: 1 },
    );
    const until = async (done: () => boolean, limitMs: number): Promise<boolean> => {
      for (const endMs = performance.now() + limitMs; !done() && performance.now() < endMs;) {
        await new Promise((resolve) => setTimeout(resolve, 10));
      }
      return done();
    };
    return { client, heard, until };
  } catch (error) {
    latest?.end(true);
    throw new InputError(`the broker at ${brokerName(access)}: ${messageOf(error)}; check its address and the login`);
  }
}
