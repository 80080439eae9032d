import { randomUUID } from 'node:crypto';
import { basename } from 'node:path';
import type { Command } from 'commander';
import { formatTime } from '../geometry/time.js';
import { commandSchema, MAX_COMMAND_BYTES, type Reply, replySchema } from '../station/contract.js';
import { InputError, messageOf, quote } from '../support/errors.js';
import { parseTypedDecimal } from '../support/numbers.js';
import { validate } from '../support/schema.js';
import { printable, readTextFile } from '../support/text.js';
import { type BrokerOptions, brokerOptions, readBroker } from './broker-options.js';
import { jsonIn, listen } from './listen.js';
import { numberFrom } from './options.js';
import { print, printJson } from './output.js';

const REPLY_MS = 15_000;
const RETAINED_MS = 500;

/** The fields that may be given without their names, in order. */
const POSITIONS: Record<string, string[]> = {
  point: ['azimuthDeg', 'elevationDeg'],
  track: ['target'],
  constellation: ['targets'],
  transmit: ['enabled'],
  cancel: ['name'],
  'trust-time': ['time'],
  ephemeris: ['file'],
};
const TEXT_FIELDS = ['name', 'target', 'file'];

interface Options extends BrokerOptions {
  station?: string;
  expiresIn?: number;
  json?: boolean;
}

export function register(program: Command): void {
  brokerOptions(program.command('send'))
    .description('send a station one command, and wait for its reply')
    .argument('<type>', 'such as track, point, stop, park, reset or transmit; or the whole command as JSON')
    .argument('[fields...]', 'values in order, or as name=value')
    .option('--station <id>', 'it may be left out where the broker has one')
    .option('--expires-in <seconds>', 'the station refuses it if it arrives later', numberFrom(0.1, 86_400))
    .option('--json', 'print the reply')
    .addHelpText(
      'after',
      '\nExample:\n  katrack send track geo:9E --broker mqtt://127.0.0.1:1883\n  katrack send point 120 34 -c station.yaml\n' +
        '  katrack send transmit on -c station.yaml\n  katrack send ephemeris mission.oem -c station.yaml\n' +
        '  katrack send book name=call target=25544 from=2026-03-30T14:00 to=2026-03-30T14:15 -c station.yaml',
    )
    .action(send);
}

async function send(type: string, fields: string[], options: Options): Promise<void> {
  const expires = options.expiresIn && formatTime(Date.now() + options.expiresIn * 1000);
  const command = { id: randomUUID(), ...(expires && { expires }), ...commandOf(type, fields) };
  const checked = validate(commandSchema, command);
  if (!checked.ok) throw new InputError(checked.problems[0]!.message);

  const { access, stationId } = await readBroker(options);
  const named = options.station ?? stationId;
  const { client, heard, until } = await listen(access, named, ['availability', 'reply']);
  try {
    // A stop goes out at once, whatever the broker has to say of the station.
    if (!named || checked.value.type !== 'stop') await until(() => heard.has(named ?? ''), RETAINED_MS);
    const [id, other] = named ? [named] : heard.keys();
    if (!id || other)
      throw new InputError(`give --station; this broker has ${printable([...heard.keys()].join(', ')) || 'none'}`);
    if (heard.get(id)?.get('availability') === 'offline' && checked.value.type !== 'stop')
      throw new InputError(`station ${id} is offline`);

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
    if (options.json) printJson(reply);
    if (!reply.ok) throw new InputError(`${id} refused it: ${printable(reply.error ?? '')}`);
    if (!options.json) print(`${id} accepted it.`);
  } finally {
    await client.endAsync(true);
  }
}

function commandOf(type: string, words: string[]): Record<string, unknown> {
  if (type.trimStart().startsWith('{')) {
    const whole = jsonIn(type);
    if (!whole) throw new InputError('the command is not valid JSON');
    return whole as Record<string, unknown>;
  }
  const unnamed = [...(POSITIONS[type.toLowerCase()] ?? [])];
  const fields = words.map((word): [string, unknown] => {
    const [, name = unnamed.shift(), text = word] = /^(\w+)=(.*)$/s.exec(word) ?? [];
    if (!name) throw new InputError(`${quote(word)} needs a name; write it as name=value`);
    return [name, TEXT_FIELDS.includes(name) ? text : valueOf(text)];
  });
  const { file, ...rest } = Object.fromEntries(fields);
  const sent = typeof file === 'string' && { name: basename(file), content: readTextFile(file, MAX_COMMAND_BYTES) };
  return { type: type.toLowerCase(), ...sent, ...rest };
}

function valueOf(text: string): unknown {
  if (/^(on|off|true|false)$/i.test(text)) return /^(on|true)$/i.test(text);
  if (text === 'now') return formatTime(Date.now());
  if (text === 'null') return null;
  const number = parseTypedDecimal(text);
  return Number.isNaN(number) ? (jsonIn(text) ?? text) : number;
}
