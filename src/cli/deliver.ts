import { randomUUID } from 'node:crypto';
import { commandSchema, type Reply, replySchema } from '../contract/index.js';
import { InputError, messageOf } from '../support/errors.js';
import { validate } from '../support/schema.js';
import { jsonIn, printable } from '../support/text.js';
import { type BrokerOptions, readBroker } from './broker-options.js';
import { listen, type Listener } from './listen.js';

const REPLY_MS = 15_000;
const RETAINED_MS = 500;

/** Sends one command to one station. `accepted` runs if it is, while still listening to the `topics`. */
export async function deliver(
  fields: Record<string, unknown>,
  options: BrokerOptions & { station?: string },
  topics: string[],
  accepted: (listener: Listener, stationId: string, reply: Reply) => void | Promise<void>,
): Promise<void> {
  const command = { id: randomUUID(), ...fields };
  const checked = validate(commandSchema, command);
  if (!checked.ok) throw new InputError(checked.problems[0]!.message);
  const isStop = checked.value.type === 'stop';

  const { access, stationId } = await readBroker(options);
  const named = options.station ?? stationId;
  const listener = await listen(access, named, ['availability', 'reply', ...topics]);
  const { client, heard, until } = listener;
  try {
    // A stop goes out at once, whatever the broker has to say of the station.
    if (!named || !isStop) await until(() => heard.has(named ?? ''), RETAINED_MS);
    const [id, other] = named ? [named] : heard.keys();
    if (!id || other)
      throw new InputError(`give --station; this broker has ${printable([...heard.keys()].join(', ')) || 'none'}`);
    if (heard.get(id)?.get('availability') === 'offline' && !isStop) throw new InputError(`station ${id} is offline`);

    let reply: Reply | undefined;
    client.on('message', (topic, payload) => {
      const answer = topic === `katrack/${id}/reply` ? replySchema.safeParse(jsonIn(String(payload))).data : undefined;
      if (answer?.id === command.id) reply = answer;
    });
    await client.publishAsync(`katrack/${id}/command`, JSON.stringify(command), { qos: 1 }).catch((error) => {
      throw new InputError(`the broker refused the command (${messageOf(error)}); log in as an operator`);
    });
    await until(() => reply !== undefined, REPLY_MS);
    if (!reply) throw new InputError(`no reply from station ${id} in ${REPLY_MS / 1000} s; see katrack status`);
    if (!reply.ok) throw new InputError(`${id} refused it: ${printable(reply.error ?? '')}`);
    await accepted(listener, id, reply);
  } finally {
    await client.endAsync(true);
  }
}
