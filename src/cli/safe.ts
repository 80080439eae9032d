// `katrack safe`: puts the GPIO lines in their safe state after a station has died.
import type { Command } from 'commander';
import { systemClock } from '../control/clock.js';
import { loadOutputs } from '../config/outputs.js';
import { makeOutputsSafe } from '../app/outputs.js';
import { configFlag } from './default-config.js';
import { print } from './output.js';

export function register(program: Command): void {
  program
    .command('safe')
    .description('drive the transmit line off and release the select lines, after a station has died')
    .addOption(configFlag())
    .addHelpText(
      'after',
      '\nThe service runs this after every exit. It leaves a running station alone.\n\nExample:\n  katrack safe --config station.yaml',
    )
    .action(safe);
}

async function safe(options: { config: string }): Promise<void> {
  const config = loadOutputs(options.config);
  if (config.hardware === 'simulator') return print('The hardware is simulated; there is no line to make safe.');
  await makeOutputsSafe(config, systemClock);
  print('Transmit is off, and no select line is asserted.');
}
