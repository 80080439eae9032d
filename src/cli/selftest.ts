// `katrack selftest`: runs the guided first power-on, and puts its questions to the person at the terminal.
import { createInterface } from 'node:readline';
import type { Command } from 'commander';
import { systemClock } from '../control/clock.js';
import { loadConfig } from '../config/config.js';
import { openHardware } from '../app/hardware.js';
import { selftest, type StepResult } from '../commissioning/selftest/selftest.js';
import type { Operator } from '../commissioning/selftest/steps.js';
import { InputError } from '../support/errors.js';
import { print, printJson, warn } from './output.js';
import { endRequested } from './signals.js';

const INTERRUPTED_STATUS = 130;

export function register(program: Command): void {
  program
    .command('selftest')
    .description('guided first power-on, with transmit held off; the mount moves')
    .requiredOption('-c, --config <file>', 'the station file')
    .option('--unattended', 'ask nothing, and mark what takes a person as unproven')
    .option('--json', 'print one JSON value')
    .addHelpText('after', '\nStop the station first.\n\nExample:\n  katrack selftest --config station.yaml')
    .action(run);
}

async function run(options: { config: string; unattended?: boolean; json?: boolean }): Promise<void> {
  const config = loadConfig(options.config);
  const hardware = await openHardware(config, systemClock);
  // On a signal, exit without finishing the step. The board's dead-man timer then brakes the motor.
  void endRequested().then(() => hardware.close().finally(() => process.exit(INTERRUPTED_STATUS)));
  warn(hardware.warnings);
  // A simulated mount has nothing for a person to look at.
  const terminal = options.unattended || hardware.simulated ? undefined : terminalOperator();
  const results: StepResult[] = [];
  try {
    for await (const result of selftest(config, hardware, systemClock, terminal)) {
      results.push(result);
      if (options.json) continue;
      print(`${result.verdict.toUpperCase().padEnd(10)}${result.step.padEnd(17)}${result.detail}`);
      if (result.mend) print(`${' '.repeat(27)}→ ${result.mend}`);
    }
  } finally {
    terminal?.close();
    await hardware.close();
  }
  const failure = results.find(({ verdict }) => verdict === 'fail');
  if (options.json) printJson({ ok: !failure, steps: results });
  if (failure) throw new InputError(`the self-test failed at "${failure.step}": ${failure.detail}. ${failure.mend}`);
}

/** It talks on standard error, so that standard output holds only the results. */
function terminalOperator(): Operator & { close(): void } {
  const input = createInterface({ input: process.stdin });
  const answers = input[Symbol.asyncIterator]();
  return {
    close: () => input.close(),
    tell(text) {
      process.stderr.write(`${text}\n`);
    },
    async confirm(question) {
      for (;;) {
        process.stderr.write(`${question} [y/n] `);
        const answer = await answers.next();
        if (answer.done) {
          throw new InputError('there is nobody to answer', { remedy: 'run it on a terminal, or with --unattended' });
        }
        if (/^\s*(y|yes|n|no)\s*$/i.test(answer.value)) return /y/i.test(answer.value);
      }
    },
  };
}
