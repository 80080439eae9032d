// katrack schedule: the plan that the station's rules and bookings give.
import type { Command } from 'commander';
import { isStationRunningOn } from '../app/host/instance.js';
import { readSchedule } from '../app/schedule-at-rest.js';
import { LocalConnection } from '../client/local-connection.js';
import { connectLocally } from '../client/local-dial.js';
import { loadConfig } from '../config/config.js';
import { entriesByName } from '../contract/entries.js';
import type { ContactPlanReport } from '../contract/reports.js';
import { describeDisarmed, describeVolume } from '../contract/words.js';
import { contactPlanReport } from '../features/schedule/reports.js';
import { MS_PER_HOUR } from '../geometry/time.js';
import { onGrid } from '../planning/schedule/contact-plan.js';
import { configFlag } from './common/default-config.js';
import { numberFrom, timeOption } from './common/options.js';
import { duration, print, printJson, shortTime, table, warn } from './common/output.js';
import { ProgressBar } from './common/progress.js';
import { locatorOf } from './common/station-locator.js';

const MOST_NAMED = 10;
const AFRESH = "this plan is made afresh, with the mount parked; katrack contacts lists the running station's own";

export function register(program: Command): void {
  program
    .command('schedule')
    .description("the plan that the station's rules and bookings give, and why each pass was left out")
    .addOption(configFlag())
    .option('--from <time>', 'start of the plan', 'now')
    .option('--hours <hours>', "its length (default: the configuration's)", numberFrom(0.01, 168))
    .option('--json', 'print one JSON value')
    .addHelpText('after', '\nExample:\n  katrack schedule --config station.yaml --hours 6')
    .action(schedule);
}

async function schedule(options: { config: string; from: string; hours?: number; json?: boolean }): Promise<void> {
  const config = loadConfig(options.config);
  const fromMs = onGrid(timeOption(options.from), Math.ceil);
  const toMs = fromMs + (options.hours ?? config.schedule.hours) * MS_PER_HOUR;
  const isRunning = await isStationRunningOn(config.dataDir);
  const { setup, planner, entries, programme, standing, hindrance, warnings } = await readSchedule(config, isRunning);
  const isOfNow = isRunning && options.from === 'now' && options.hours === undefined;
  const live = isOfNow ? await livePlan(options.config) : undefined;
  const planAfresh = (): ContactPlanReport => {
    const progress = new ProgressBar('objects');
    const span = { fromMs, toMs, azimuthDeg: config.axis.parkAzimuthDeg, onProgress: progress.show };
    const plan = planner.planContacts({ kind: 'schedule', ...programme }, span);
    progress.erase();
    return contactPlanReport(plan, standing);
  };
  const report = live ?? planAfresh();
  const isEmpty = entries.rules.length + entries.bookings.length === 0;
  const disarmed = [...standing.disarmed].filter((name) => entriesByName(entries).has(name));
  warn([
    ...warnings,
    isRunning && !live && !isEmpty ? AFRESH : undefined,
    ...report.problems,
    hindrance && hindrance !== 'fault'
      ? 'an operator has the mount; the schedule runs once release is sent'
      : undefined,
    hindrance === 'fault' ? 'a fault is latched; the schedule runs once it is cleared' : undefined,
    disarmed.length > 0
      ? describeDisarmed({ count: disarmed.length, names: disarmed.slice(0, MOST_NAMED) })
      : undefined,
  ]);
  if (options.json) return printJson({ ...entries, ...report, disarmed });
  if (isEmpty) return print('There is no rule or booking.');
  printPlan(report, setup.link?.rain !== undefined);
}

/** The running station's own plan from now on. It is undefined if the station has none, or reports only a part of it. */
async function livePlan(configPath: string): Promise<ContactPlanReport | undefined> {
  const local = await connectLocally(locatorOf({ config: configPath }));
  if (!(local instanceof LocalConnection)) return undefined;
  const [report, hello] = await Promise.all([local.askForSchedule(), local.awaitHello()]).finally(() => local.close());
  const plan = hello?.state.control === 'schedule' ? report : report?.onRelease;
  if (!plan?.plannedUntil || plan.omitted) return undefined;
  const { plannedUntil, availabilityPercent, weatherAvailabilityPercent, legs, leftOut, problems } = plan;
  const isToCome = ({ to }: { to: string }): boolean => Date.parse(to) > Date.now();
  const visits = { legs: legs.filter(isToCome), leftOut: leftOut.filter(isToCome) };
  return { plannedUntil, availabilityPercent, weatherAvailabilityPercent, ...visits, problems };
}

function printPlan({ legs, leftOut, plannedUntil }: ContactPlanReport, hasRain: boolean): void {
  const head = ['From', 'To', 'Target', 'Entry'];
  const time = (text: string): string => shortTime(Date.parse(text));
  const cells = (visit: (typeof legs | typeof leftOut)[number]) => [
    time(visit.from),
    time(visit.to),
    visit.name,
    visit.entry,
  ];
  const rows = legs.map((leg) => [
    ...cells(leg),
    duration(leg.usableSeconds),
    leg.transmit
      ? duration(leg.transmitSeconds ?? 0)
      : `no${leg.disarmed ? ': disarmed' : leg.mutedBy ? `: ${leg.mutedBy}` : ''}`,
    ...(hasRain ? [leg.availabilityPercent === undefined ? '' : `${leg.availabilityPercent.toFixed(2)}%`] : []),
    describeVolume(leg),
  ]);
  const columns = [
    ...head,
    'Usable',
    'Transmit',
    ...(hasRain ? ['Available'] : []),
    legs.some(describeVolume) ? 'Data' : '',
  ];
  print(rows.length > 0 ? table('llllrrrr', [columns, ...rows]) : 'Nothing is planned.');
  print(`The plan ends at ${time(plannedUntil!)}. katrack contacts also lists the bookings after that.`);
  const passes = leftOut.map((pass) => [...cells(pass), pass.reason]);
  if (passes.length > 0) print(`\nLeft out:\n${table('lllll', [[...head, 'Why'], ...passes])}`);
}
