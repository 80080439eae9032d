// How long the quick commands take, beside Node with nothing to do.
import { spawnSync } from 'node:child_process';
import { fixture, scratchFolder, stationYaml } from '../helpers/files.js';
import { CLI } from '../helpers/processes.js';
import { percentile, seconds, verdict, withCleanup } from './report.js';

const ROUNDS = 41;

/** The median of each. They take turns, so that a busy moment falls on all alike. */
function timesMs(commands, env) {
  const time = (args) => {
    const { status, stderr } = spawnSync(process.execPath, args, { env });
    if (status !== 0) throw new Error(String(stderr));
  };
  const rounds = Array.from({ length: ROUNDS }, () => commands.map((args) => 1000 * seconds(() => time(args))));
  return commands.map((_, index) =>
    percentile(
      rounds.map((round) => round[index]),
      0.5,
    ),
  );
}

export const run = () =>
  withCleanup((onEnd) => {
    const scratch = scratchFolder(onEnd);
    const sky = ['--ephemeris', fixture('made-up.tle'), '--target', '90001', '--site', '43.56,1.48,150'];
    const commands = {
      'node -e 0': ['-e', '0'],
      'an empty ES module': [scratch.write('empty.mjs', '')],
      look: [CLI, 'look', ...sky, '--at', '2026-03-30T12:00Z'],
      safe: [CLI, 'safe', '--config', scratch.write('station.yaml', stationYaml())],
    };
    // Node reads a file of extra certificates at every start, which flatters each ratio.
    const { NODE_EXTRA_CA_CERTS: certificates, ...plain } = process.env;
    const hosts = {
      'with no extra certificates': plain,
      ...(certificates && { 'with NODE_EXTRA_CA_CERTS': process.env }),
    };
    for (const [host, env] of Object.entries(hosts)) {
      const [bareMs, emptyMs, lookMs, safeMs] = timesMs(Object.values(commands), env);
      const figure = (ms) => `${(ms / bareMs).toFixed(2)} × (${ms.toFixed(0)} ms)`;
      console.log(`${host}, node -e 0 takes ${bareMs.toFixed(0)} ms, and an empty ES module ${figure(emptyMs)}`);
      verdict(`${host}, look within 2 × node -e 0`, figure(lookMs), lookMs <= 2 * bareMs);
      verdict(`${host}, safe within 2 × node -e 0`, figure(safeMs), safeMs <= 2 * bareMs);
    }
  });
