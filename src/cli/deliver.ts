// Sends one command to one station through its broker, and waits for the reply.
import { randomUUID } from 'node:crypto';
import { commandSchema, type Reply, replySchema, safetyCommandIn } from '../contract/index.js';
import { InputError, messageOf } from '../support/errors.js';
import { validate } from '../support/schema.js';
import { jsonIn, printable } from '../support/text.js';
import { type BrokerOptions, readBroker } from './broker-options.js';
import { listen, type Listener } from './listen.js';
import { warn } from './output.js';

const REPLY_MS = 15_000;
const RETAINED_MS = 500;

type Payload = Record<string, unknown>;

/** If the station accepts the command, `accepted` runs while the `topics` are still being listened to. */
export async function deliver(
  fields: Payload,
  options: BrokerOptions & { station?: string },
  topics: string[],
  accepted: (listener: Listener, stationId: string, reply: Reply) => void | Promise<void>,
): Promise<void> {
  const command = checkedCommand(fields);
  const { access, stationId } = await readBroker(options);
  const named = options.station ?? stationId;
  const listener = await listen(access, named, ['availability', 'reply', ...topics]);
  try {
    const id = named || (await onlyStation(listener));
    // A stop or a transmit off goes out at once, even to a station that the broker believes to be offline.
    if (!safetyCommandIn(command)) await refuseIfOffline(listener, id);
    const reply = await exchange(listener, id, command);
    if (!reply.ok) throw new InputError(`${id} refused it: ${printable(reply.error ?? '')}`);
    await accepted(listener, id, reply);
  } finally {
    await listener.client.endAsync(true);
  }
}

/** A faulty stop or transmit off is sent in its bare form. Any other faulty command is refused. */
function checkedCommand(fields: Payload): Payload {
  const command = { id: randomUUID(), ...fields };
  const checked = validate(commandSchema, command);
  if (checked.ok) return command;
  const { message } = checked.problems[0]!;
  const safetyCommand = safetyCommandIn(command);
  if (!safetyCommand) throw new InputError(message);
  warn([`${message} (the command is sent without it)`]);
  return { id: randomUUID(), ...safetyCommand };
}

async function onlyStation({ heard, until }: Listener): Promise<string> {
  // Nothing marks the end of the retained messages, so they are given a fixed time to arrive.
  await until(() => false, RETAINED_MS);
  const ids = [...heard.keys()];
  if (ids.length === 1) return ids[0]!;
  throw new InputError(`this broker has ${printable(ids.join(', ')) || 'no station'}`, { remedy: 'give --station' });
}

async function refuseIfOffline({ heard, until }: Listener, id: string): Promise<void> {
  await until(() => heard.has(id), RETAINED_MS);
  if (heard.get(id)?.get('availability') === 'offline') throw new InputError(`station ${id} is offline`);
}

async function exchange({ client, until }: Listener, id: string, command: Payload): Promise<Reply> {
  let reply: Reply | undefined;
  client.on('message', (topic, payload) => {
    if (topic !== `katrack/${id}/reply`) return;
    const answer = replySchema.safeParse(jsonIn(String(payload))).data;
    if (answer && answer.id === command.id) reply = answer;
  });
  try {
    await client.publishAsync(`katrack/${id}/command`, JSON.stringify(command), { qos: 1 });
  } catch (error) {
    throw new InputError(`the broker refused the command (${messageOf(error)})`, { remedy: 'log in as an operator' });
  }
  await until(() => reply !== undefined, REPLY_MS);
  if (!reply)
    throw new InputError(`no reply from station ${id} in ${REPLY_MS / 1000} s`, { remedy: 'see katrack status' });
  return reply;
}
