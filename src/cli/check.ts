import type { Command } from 'commander';
import { StaleTally } from '../ephemeris/staleness.js';
import { formatTime } from '../geometry/time.js';
import { type Config, libraryOf, loadConfig } from '../config/config.js';
import { configWarnings } from '../config/warnings.js';
import { FileProblems } from '../config/yaml-file.js';
import { prepareRemotes } from '../app/remotes.js';
import { openLibrary } from '../app/library.js';
import { InputError } from '../support/errors.js';
import { print, printJson, table } from './output.js';

interface Finding {
  severity: 'error' | 'warning' | 'info';
  message: string;
}

export function register(program: Command): void {
  program
    .command('check')
    .description('check a station file and the files that it names, moving nothing')
    .requiredOption('-c, --config <file>', 'the station file')
    .option('--json', 'print one JSON value')
    .addHelpText(
      'after',
      '\nIt fails on an error, and not on a warning.\n\nExample:\n  katrack check --config station.yaml',
    )
    .action(check);
}

async function check(options: { config: string; json?: boolean }): Promise<void> {
  const findings: Finding[] = [];
  const add = (severity: Finding['severity'], messages: string[]): void => {
    for (const message of messages) findings.push({ severity, message });
  };
  const attempt = async <T>(step: () => T | Promise<T>): Promise<T | undefined> => {
    try {
      return await step();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      add('error', error instanceof FileProblems ? error.problems : [error.message]);
      return undefined;
    }
  };

  const config = await attempt(() => loadConfig(options.config));
  if (config) {
    add('info', [describe(config)]);
    add('warning', configWarnings(config));
    await attempt(() => prepareRemotes(config));
    for (const source of config.ephemerides.sources) {
      const library = openLibrary({ ...libraryOf(config), sources: [source] });
      const notes = await attempt(() => library.refresh({ nowMs: Date.now(), download: false }));
      for (const { severity, message } of notes ?? [])
        if (!findings.some((known) => known.message === message))
          add(severity === 'info' ? 'info' : 'warning', [message]);
      const stale = new StaleTally(Date.now(), config.ephemerides);
      for (const { name, spans } of stale.counting(library.catalogue.targets(Date.now()))) {
        const endMs = spans?.at(-1)?.toMs ?? Infinity;
        if (endMs < Date.now()) add('warning', [`the ephemeris of ${name} ended at ${formatTime(endMs)}`]);
      }
      add('warning', stale.warnings);
    }
  }

  const errors = findings.filter(({ severity }) => severity === 'error').map(({ message }) => message);
  // A lone error is told once, on standard error.
  const listed = findings.filter(({ severity }) => severity !== 'error' || errors.length > 1);
  if (options.json) printJson({ ok: errors.length === 0, findings });
  else if (listed.length > 0)
    print(
      table(
        'll',
        listed.map(({ severity, message }) => [severity, message]),
      ),
    );
  if (errors.length > 0) throw new FileProblems(errors);
  if (!options.json) print(`${options.config} is valid.`);
}

function describe({ station, hardware, antenna }: Config): string {
  const place = `${station.latitudeDeg}°, ${station.longitudeDeg}°, ${station.altitudeM} m`;
  return `station ${station.id} at ${place}; ${hardware === 'simulator' ? 'simulated hardware' : `board on ${hardware.board.port}`}; ${antenna.tiltsDeg.length} panels`;
}
