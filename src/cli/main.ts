#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { Command } from 'commander';
import { InputError, messageOf } from '../support/errors.js';
import { packagePath } from '../support/package.js';
import { keepYoungHeapSmall } from '../support/heap.js';

const commands: Record<string, () => Promise<{ register(program: Command): void }>> = {
  look: () => import('./look.js'),
  passes: () => import('./passes.js'),
  antenna: () => import('./antenna.js'),
  spots: () => import('./spots.js'),
  simulate: () => import('./simulate.js'),
  schedule: () => import('./schedule.js'),
  history: () => import('./history.js'),
  init: () => import('./init.js'),
  doctor: () => import('./doctor.js'),
  safe: () => import('./safe.js'),
  check: () => import('./check.js'),
  run: () => import('./run.js'),
  status: () => import('./status.js'),
  send: () => import('./send.js'),
  align: () => import('./align.js'),
  monitor: () => import('./monitor.js'),
  fetch: () => import('./fetch.js'),
  selftest: () => import('./selftest.js'),
  flash: () => import('./flash.js'),
  demo: () => import('./demo.js'),
};

const { version } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8')) as { version: string };
const program = new Command('katrack')
  .description('Controller for a hybrid Ka-band tracking antenna: a motor in azimuth, switched panels in elevation.')
  .version(version)
  .addHelpText('after', '\nTimes are ISO 8601, UTC unless they carry an offset. Azimuth is clockwise from true north.');

// As in `katrack passes … | head`. A running station's log handles this itself.
process.stdout.on('error', () => process.exit());

try {
  // Only the command asked for is loaded: `look` need not wait for the statechart and MQTT.
  const wanted = process.argv[2] ?? '';
  if (wanted === 'run') keepYoungHeapSmall();
  for (const [name, load] of Object.entries(commands)) {
    if (name === wanted || !Object.hasOwn(commands, wanted)) (await load()).register(program);
  }
  await program.parseAsync();
} catch (error) {
  const hint = error instanceof InputError ? '' : ' (unexpected; set KATRACK_DEBUG=1 for details, and report it)';
  console.error(process.env.KATRACK_DEBUG ? error : `error: ${messageOf(error)}${hint}`);
  process.exitCode = 1;
}
