// Reads the command line, runs the subcommand, and turns any failure into a short message.
import { inspect } from 'node:util';
import { Command } from 'commander';
import { withoutSecrets } from '../../support/address.js';
import { InputError, messageOf } from '../../support/errors.js';
import { packageVersion } from '../../support/version.js';
import { refuseRepeatedFlags } from './repeated-flags.js';
import { writeOut } from './stdout.js';

/** For each subcommand's name, a function that loads its module. */
export type Subcommands = Record<string, () => Promise<{ register(program: Command): void }>>;

/** Loads only the subcommand that was asked for. The general help, and the hint for a misspelt name, need them all. */
export async function runProgram(subcommands: Subcommands): Promise<void> {
  const [, , word = ''] = process.argv;
  const loaders = Object.hasOwn(subcommands, word) ? [subcommands[word]!] : Object.values(subcommands);
  const version = packageVersion();
  const program = new Command('katrack')
    .description('Controller for a hybrid Ka-band tracking antenna: a motor in azimuth, switched panels in elevation.')
    .version(version)
    .configureOutput({ writeOut, outputError: (text, write) => write(withoutSecrets(text)) })
    .addHelpText(
      'after',
      '\nTimes are ISO 8601, UTC unless they carry an offset. Azimuth is clockwise from true north.',
    );

  try {
    if (word === 'run') {
      const { keepOldHeapSmall, keepOptimiserSmall, keepYoungHeapSmall } = await import('../../support/heap.js');
      keepYoungHeapSmall();
      keepOptimiserSmall();
      keepOldHeapSmall();
    }
    for (const load of loaders) (await load()).register(program);
    if (/^(stop|lockout)$/i.test(word))
      throw new InputError(`katrack has no command ${word}, so nothing was sent`, {
        remedy: `run katrack send ${word}`,
      });
    refuseRepeatedFlags(program);
    await program.parseAsync();
  } catch (error) {
    const hint = error instanceof InputError ? '' : ' (unexpected; set KATRACK_DEBUG=1 for details, and report it)';
    console.error(withoutSecrets(process.env.KATRACK_DEBUG ? inspect(error) : `error: ${messageOf(error)}${hint}`));
    process.exitCode = 1;
  }
}
