import type { Command } from 'commander';
import { MS_PER_HOUR } from '../geometry/time.js';
import { libraryOf, loadConfig, setupOf } from '../config/config.js';
import { Planner } from '../station/planner/planner.js';
import { contactPlanReport } from '../station/reports/schedule.js';
import { openStorage } from '../storage/storage.js';
import { numberFrom, timeOption } from './options.js';
import { duration, print, printJson, shortTime, table, warn } from './output.js';

export function register(program: Command): void {
  program
    .command('schedule')
    .description("the plan that the station's rules and bookings give, and why each pass was left out")
    .requiredOption('-c, --config <file>', 'the station file')
    .option('--from <time>', 'start of the plan', 'now')
    .option('--hours <hours>', "its length (default: the configuration's)", numberFrom(0.01, 168))
    .option('--json', 'print one JSON value')
    .addHelpText('after', '\nExample:\n  katrack schedule --config station.yaml --hours 6')
    .action(schedule);
}

async function schedule(options: { config: string; from: string; hours?: number; json?: boolean }): Promise<void> {
  const config = loadConfig(options.config);
  const fromMs = timeOption(options.from);
  const toMs = fromMs + (options.hours ?? config.schedule.hours) * MS_PER_HOUR;
  const { book, standing, alignment, problems } = await openStorage(config, setupOf(config));
  const planner = new Planner({ setup: setupOf(config), library: libraryOf(config) });
  if (alignment) planner.rebase(config.station, alignment);
  const notes = await planner.refresh({ nowMs: Date.now(), download: false });
  const tour = planner.tour(
    { kind: 'schedule', ...book.entries },
    { fromMs, toMs, azimuthDeg: config.axis.parkAzimuthDeg },
  );
  warn([
    ...problems,
    ...notes.filter(({ severity }) => severity !== 'info').map(({ message }) => message),
    ...tour.problems,
    standing.control === 'operator' ? 'an operator has the mount; the schedule runs once release is sent' : undefined,
  ]);
  if (options.json) return printJson({ ...book.entries, ...contactPlanReport(tour) });

  const { rules, bookings } = book.entries;
  if (rules.length + bookings.length === 0) return print('There is no rule or booking.');
  const head = ['From', 'To', 'Target', 'Entry'];
  const cells = (item: (typeof tour)['legs' | 'leftOut'][number]) => [
    shortTime(item.fromMs),
    shortTime(item.toMs),
    item.name,
    item.wish,
  ];
  const legs = tour.legs.map((leg) => [...cells(leg), duration(leg.usableSeconds), leg.transmit ? 'yes' : 'no']);
  print(legs.length > 0 ? table('llllrl', [[...head, 'Usable', 'Transmit'], ...legs]) : 'Nothing is planned.');
  const leftOut = tour.leftOut.map((pass) => [...cells(pass), pass.reason]);
  if (leftOut.length > 0) print(`\nLeft out:\n${table('lllll', [[...head, 'Why'], ...leftOut])}`);
}
