// katrack history: lists the record of each pass.
import { type Command, Option } from 'commander';
import { loadConfig } from '../config/config.js';
import { HISTORY_CSV } from '../contract/csv.js';
import { describeOutcome, describeSignal, describeVolume, lossesOf } from '../contract/words.js';
import { HistoryStore, isOfTarget } from '../storage/history-store.js';
import { configFlag } from './common/default-config.js';
import { numberFrom } from './common/options.js';
import { duration, print, printAll, printJson, shortTime, table, warn } from './common/output.js';

export function register(program: Command): void {
  program
    .command('history')
    .description('the record of each pass: planned against achieved')
    .addOption(configFlag())
    .option('-t, --target <id-or-name>', "only this target's passes")
    .option('--last <count>', 'only the latest so many', numberFrom(1, 1e9))
    .option('--json', 'print one JSON value')
    .addOption(new Option('--csv', 'print CSV, with the fields of --json').conflicts('json'))
    .addHelpText('after', '\nExample:\n  katrack history --config station.yaml --last 20')
    .action(history);
}

async function history(options: {
  config: string;
  target?: string;
  last?: number;
  json?: boolean;
  csv?: boolean;
}): Promise<void> {
  const config = loadConfig(options.config);
  const store = new HistoryStore(config.dataDir, config.history.maxMb);
  const notes: string[] = [];
  store.passedOver.on((note) => notes.push(note));
  const { records, unreadable } = await store.read(options.last, (record) => isOfTarget(record, options.target));
  if (unreadable > 0)
    notes.push(`${unreadable} lines of the history are torn, damaged, or from a later katrack, and were passed over`);
  warn(notes);
  if (options.json) return printJson(records);
  if (options.csv) return printAll([HISTORY_CSV.head, ...records.map((record) => HISTORY_CSV.row(record))]);
  if (records.length === 0) return print('No pass is on record.');
  const hasSignal = records.some(describeSignal);
  const hasEntry = records.some(({ entry }) => entry !== undefined);
  const hasVolume = records.some(describeVolume);
  const rows = records.map((record) => [
    shortTime(Date.parse(record.from)),
    record.name,
    ...[record.plannedUsableSeconds, record.usableSeconds, record.transmitSeconds].map(duration),
    `${record.rmsErrorDeg.toFixed(2)}°`,
    String(record.beamSwitches),
    describeOutcome(record),
    lossesOf(record)
      .map(([cause, seconds]) => `${cause} ${duration(seconds)}`)
      .join(', '),
    ...(hasSignal ? [describeSignal(record)] : []),
    ...(hasEntry ? [record.entry ?? ''] : []),
    ...(hasVolume ? [describeVolume(record)] : []),
  ]);
  const head = ['From', 'Target', 'Planned', 'Usable', 'Transmit', 'RMS error', 'Switches', 'Outcome', 'Lost'];
  const more = [hasSignal ? 'Signal' : [], hasEntry ? 'Entry' : [], hasVolume ? 'Data' : []].flat();
  print(table('llrrrrrlllll', [[...head, ...more], ...rows]));
}
