// An MQTT client that watches one station and commands it.
import { randomUUID } from 'node:crypto';
import { connectAsync } from 'mqtt';
import { eventually } from './processes.js';

/** `seen` holds every message so far, by topic, and `retained` the topics on which one came retained. */
export async function connectOperator(onEnd, url, stationId = 'roof', options = {}) {
  const client = await connectAsync(url, { reconnectPeriod: 100, ...options });
  onEnd(() => client.endAsync(true));
  client.on('error', () => {});
  const base = `katrack/${stationId}/`;
  const seen = {
    availability: [],
    state: [],
    telemetry: [],
    event: [],
    reply: [],
    schedule: [],
    handover: [],
    record: [],
    sky: [],
    passes: [],
  };
  const retained = new Set();
  client.on('message', (topic, payload, packet) => {
    const name = topic.slice(base.length);
    if (packet.retain) retained.add(name);
    seen[name]?.push(name === 'availability' ? String(payload) : JSON.parse(payload));
  });
  await client.subscribeAsync(`${base}#`, { qos: 1 });

  /** The first message from now on that passes the test. */
  const next = (topic, test = () => true) => {
    const start = seen[topic].length;
    return eventually(() => seen[topic].slice(start).find(test));
  };
  const publish = (payload, flags = {}) => client.publishAsync(`${base}command`, payload, { qos: 1, ...flags });
  return {
    client,
    seen,
    retained,
    next,
    publish,
    /** Waits for a state, and fails at once if a new fault comes instead. */
    inState(state) {
      const start = seen.state.length;
      return eventually(() => {
        const before = seen.state.at(-2);
        const latest = seen.state.at(-1);
        if (latest?.state === state) return latest;
        const newFault = seen.state.length > start && latest.fault && before && !before.fault;
        if (newFault) throw new Error(`a fault instead of ${state}: ${latest.fault.message}`);
      });
    },
    async command(type, fields = {}) {
      const command = { id: randomUUID(), type, ...fields };
      const reply = next('reply', ({ id }) => id === command.id);
      await publish(JSON.stringify(command));
      return reply;
    },
  };
}
