import { statSync } from 'node:fs';
import type { Command } from 'commander';
import { stalenessWarning } from '../ephemeris/staleness.js';
import { MS_PER_HOUR } from '../geometry/time.js';
import { requirePosition } from '../geometry/visibility.js';
import { simulate } from '../station/simulation.js';
import { InputError } from '../support/errors.js';
import { round } from '../support/numbers.js';
import { readSky, type SkyOptions, skyOptions, timeOption, windowOptions } from './options.js';
import { label, print, printJson, shortTime, table, warn } from './output.js';
import { TraceFile } from './trace-file.js';

interface Options extends SkyOptions {
  from: string;
  hours: number;
  constellation?: boolean;
  transmit?: boolean;
  trace?: string;
}

export function register(program: Command): void {
  windowOptions(skyOptions(program.command('simulate')), 2)
    .description('run the real controller on the simulated mount, in virtual time')
    .option('--constellation', 'hand over among every object, or those whose names fit --target, such as "ONEWEB*"')
    .option('--transmit', 'request transmission throughout')
    .option('--trace <out.csv>', "write the simulator's true state, ten rows a second")
    .addHelpText(
      'after',
      '\nThe mount starts homed at azimuth 0.\n' +
        '\nExample:\n  katrack simulate --target geo:9E --site 43.56,1.48,150 --hours 0.1 --transmit --trace out.csv',
    )
    .action(run);
}

async function run(options: Options): Promise<void> {
  const fromMs = timeOption(options.from);
  const { setup, catalogue } = await readSky(options);
  const group = options.target ?? '*';
  const target = options.constellation ? undefined : catalogue.target(options.target, fromMs);
  const toMs = fromMs + options.hours * MS_PER_HOUR;
  // A target with no position is refused before the trace file is touched.
  if (target) requirePosition(target, { fromMs, toMs });
  else catalogue.select(group, fromMs);
  const trace = options.trace === undefined ? undefined : openTrace(options.trace, options);
  const { problems, ...result } = simulate({
    setup,
    ...(target ? { target } : { catalogue, constellation: [group] }),
    fromMs,
    toMs,
    transmit: options.transmit,
    onSample: trace && ((sample) => trace.add(sample)),
  });
  trace?.close();
  warn([...catalogue.problems, ...problems, target && stalenessWarning(target, fromMs, setup.ephemerides)]);

  const { meanLossDb, worstTransmitGainDb: worstDb } = result;
  if (options.json) {
    return printJson({
      ...result,
      meanLossDb: round(meanLossDb, 5),
      worstTransmitGainDb: worstDb && round(worstDb, 3),
    });
  }
  print(
    `${target ? label(target) : 'The constellation'} from ${shortTime(fromMs)} to ${shortTime(toMs)}, above ${setup.tracking.maskDeg}°`,
  );
  print(
    table('lrl', [
      target ? ['Passes', String(result.passes), ''] : ['Handovers', String(result.handovers), ''],
      ['Above the mask', result.visibleSeconds.toFixed(1), 's'],
      [
        'Usable',
        result.usableSeconds.toFixed(1),
        `s within ${setup.transmit.thresholdDb} dB of the peak: ${(result.usableSeconds / options.hours / 36).toFixed(1)}% of the window`,
      ],
      [
        'Transmitting',
        result.transmitSeconds.toFixed(1),
        worstDb === null ? 's' : `s, at worst ${worstDb.toFixed(2)} dB`,
      ],
      ['Mean gain lost', round(meanLossDb, 3).toFixed(3), 'dB against an infinitely fast axis'],
      ['Beam switches', String(result.beamSwitches), ''],
    ]),
  );
}

function openTrace(path: string, { ephemeris = [], config }: Options): TraceFile {
  const identity = (file: string): string | undefined => {
    const stats = statSync(file, { throwIfNoEntry: false });
    return stats?.isFile() ? `${stats.dev}:${stats.ino}` : undefined;
  };
  const existing = identity(path);
  if (existing && [...ephemeris, config].some((input) => input && identity(input) === existing)) {
    throw new InputError(`${path} is one of the inputs; give --trace another file`);
  }
  return new TraceFile(path);
}
