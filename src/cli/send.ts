import { basename } from 'node:path';
import type { Command } from 'commander';
import { formatTime } from '../geometry/time.js';
import { MAX_COMMAND_BYTES } from '../contract/index.js';
import { InputError, quote } from '../support/errors.js';
import { parseTypedDecimal } from '../support/numbers.js';
import { jsonIn, readTextFile } from '../support/text.js';
import { type BrokerOptions, brokerOptions } from './broker-options.js';
import { deliver } from './deliver.js';
import { numberFrom } from './options.js';
import { print, printJson } from './output.js';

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
  await deliver({ ...(expires && { expires }), ...commandOf(type, fields) }, options, [], (_listener, id, reply) =>
    options.json ? printJson(reply) : print(`${id} accepted it.`),
  );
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
