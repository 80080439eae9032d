// `katrack send`: sends one command to each station that is named, and tells what came of it.
import type { Command } from 'commander';
import { refusal, type Reply, safetyCommandIn } from '../contract/index.js';
import { hasActed, MAY_BE_TRANSMITTING } from '../contract/stop-words.js';
import { sentence } from '../contract/words.js';
import { formatTime } from '../geometry/time.js';
import { withoutSecrets } from '../support/address.js';
import { InputError, messageOf } from '../support/errors.js';
import { printable } from '../support/text.js';
import { type BrokerOptions, brokerOptions } from './common/broker-options.js';
import type { IdentifiedCommand } from '../client/channel.js';
import { REPLY_MS } from '../client/locator.js';
import type { IdentifiedSafetyCommand } from '../client/safety-repeater.js';
import { sendSafetyCommand, type StationOutcome } from '../client/send-safety-command.js';
import { StationSessions } from '../client/station-session.js';
import { checkedCommand, describeRefusal } from './common/checked-command.js';
import { numberFrom } from './common/options.js';
import { print, printJson, warn } from './common/output.js';
import { collect, judgingRepeatedFlags, type RepeatedFlag, repeatedFlagsOf } from './common/repeated-flags.js';
import { commandIn, holdsSafetyCommand, mayMeanSilence } from './common/send-words.js';
import { endRequested } from './common/signals.js';
import { locatorOf } from './common/station-locator.js';

/** A person at a terminal is warned after this long, so that they do not take the silence for success. */
const FIRST_WARNING_MS = 2000;

interface Options extends BrokerOptions {
  station?: string[];
  expiresIn?: number;
  json?: boolean;
}

export function register(program: Command): void {
  brokerOptions(judgingRepeatedFlags(program.command('send')))
    .description('send a station one command, and wait for its reply')
    .argument(
      '<type>',
      'such as track, point, stop, lockout, unlock, park, transmit or permit; or the whole command as JSON',
    )
    .argument('[fields...]', 'values in order, or as name=value')
    .option('--station <id>', 'may be repeated; it may be left out where the broker has one', collect)
    .option('--expires-in <seconds>', 'the station refuses it if it arrives later', numberFrom(0.1, 86_400))
    .option('--json', 'print the reply; for several stations, a list of them')
    .configureOutput({
      outputError(text, write) {
        write(withoutSecrets(text));
        if (holdsSafetyCommand(process.argv.slice(2))) write(`Nothing was sent. ${MAY_BE_TRANSMITTING}\n`);
      },
    })
    .addHelpText(
      'after',
      '\nA station on this host is reached directly, and any other through its broker. A time may be "now" or "+15m".\n' +
        `A stop, a lockout, transmit off and permit 0 are repeated until the station replies, for up to ${REPLY_MS / 1000} s.\n` +
        '\nExample:\n  katrack send track geo:9E\n  katrack send point 120 34\n  katrack send transmit on\n' +
        '  katrack send book name=call target=geo:9E from=now to=+15m\n  katrack send stop\n' +
        '  katrack send lockout ann greasing the bearing\n  katrack send unlock ann',
    )
    .action(send);
}

async function send(type: string, words: string[], options: Options, parsed: Command): Promise<void> {
  const expiry = options.expiresIn ? { expires: formatTime(Date.now() + options.expiresIn * 1000) } : {};
  const command = checkedOrUnsent(type, () => checkedCommand({ ...expiry, ...commandIn(type, words) }));
  const safetyCommand = safetyCommandIn(command);
  const isSafetyCommand = safetyCommand !== undefined;
  const repeated = repeatedFlagsOf(parsed);
  if (repeated[0] && !isSafetyCommand) throw repeated[0].error;
  const stations = options.station ?? [undefined];
  const pending = safetyCommand
    ? repeatToEach({ ...command, ...safetyCommand }, placesIn(options, repeated), stations)
    : sendOnce(command, options, stations);

  // Each acceptance is printed as it comes, so that a silent station does not hold back the news of the others.
  if (!options.json)
    for (const each of pending)
      void each.then((outcome) => printAcceptance(outcome, 'dryRun' in command && command.dryRun === true));
  const outcomes = await Promise.all(pending);
  const failures = outcomes.filter(({ reply }) => !reply?.ok);
  const describe = (outcome: StationOutcome): string => describeFailure(outcome, isSafetyCommand, outcomes.length > 1);
  if (options.json && outcomes.length > 1) {
    const replyOf = (outcome: StationOutcome): Reply =>
      outcome.reply ?? refusal(command.id, 'UNREACHABLE', withoutSecrets(describe(outcome)));
    printJson(outcomes.map((outcome) => ({ station: outcome.station ?? null, ...replyOf(outcome) })));
  } else if (options.json && failures.length === 0) {
    printJson(outcomes[0]!.reply);
  }
  if (failures.length > 0) throw new InputError(failures.map(describe).join('\n'));
}

/** A person whose attempt to silence the station is refused must be told that nothing has changed. */
function checkedOrUnsent(type: string, check: () => IdentifiedCommand): IdentifiedCommand {
  try {
    return check();
  } catch (error) {
    if (!(error instanceof InputError) || !mayMeanSilence(type)) throw error;
    throw new InputError(`${sentence(error.message)} Nothing was sent. ${MAY_BE_TRANSMITTING}`, { code: error.code });
  }
}

/** A safety command goes to every station file and every broker that is named. No other flag may hold it back. */
function placesIn(options: Options, repeated: RepeatedFlag[]): BrokerOptions[] {
  const valuesOf = (flag: 'config' | 'broker'): (string | undefined)[] =>
    repeated.find(({ name }) => name === flag)?.values ?? [options[flag]];
  const others = repeated.filter(({ name }) => name !== 'config' && name !== 'broker');
  warn(others.map(({ error }) => `${error.problem} (the command is sent with the last)`));
  return valuesOf('config').flatMap((config) => valuesOf('broker').map((broker) => ({ ...options, config, broker })));
}

function repeatToEach(
  command: IdentifiedSafetyCommand,
  places: BrokerOptions[],
  stations: (string | undefined)[],
): Promise<StationOutcome>[] {
  const givingUp = new AbortController();
  const timers = [setTimeout(() => givingUp.abort(), REPLY_MS)];
  if (process.stderr.isTTY) {
    const text = `a reply is still missing, so the command is being repeated. ${MAY_BE_TRANSMITTING}`;
    timers.push(setTimeout(() => warn([text]), FIRST_WARNING_MS));
  }
  void endRequested().then(() => givingUp.abort());
  const outcomes = places.flatMap((place) => sendSafetyCommand(command, locatorOf(place), stations, givingUp.signal));
  void Promise.all(outcomes).then(() => timers.forEach(clearTimeout));
  return outcomes;
}

function sendOnce(
  command: IdentifiedCommand,
  options: BrokerOptions,
  stations: (string | undefined)[],
): Promise<StationOutcome>[] {
  const sessions = new StationSessions(locatorOf(options), stations);
  const outcomes = stations.map(async (station) => {
    try {
      const session = await sessions.open(station);
      return { station: session.id, reply: await session.ask(command) };
    } catch (error) {
      return { station, problem: messageOf(error) };
    }
  });
  void Promise.all(outcomes).then(() => sessions.close());
  return outcomes;
}

function printAcceptance({ station, reply }: StationOutcome, isDryRun: boolean): void {
  if (!reply?.ok) return;
  const verdict = isDryRun ? 'would accept it. This was a dry run, so nothing is booked' : 'accepted it';
  print([`${station} ${verdict}.`, ...(reply.notes ?? []).map((note) => sentence(printable(note)))].join('\n'));
}

function describeFailure(
  { station, reply, problem }: StationOutcome,
  isSafetyCommand: boolean,
  isOneOfMany: boolean,
): string {
  if (reply && hasActed(reply) && isSafetyCommand) return `${station} obeyed it, but: ${printable(reply.error ?? '')}`;
  const warning = isSafetyCommand ? `. ${MAY_BE_TRANSMITTING}` : '';
  if (reply) return describeRefusal(station ?? 'the station', reply) + warning;
  if (!isSafetyCommand) return isOneOfMany ? `${station}: ${problem}` : `${problem}`;
  return `no reply from ${station ? `station ${printable(station)}` : 'the station'}${problem && `: ${problem}`}${warning}`;
}
