// katrack passes: the passes of a target, or of every object.
import { type Command, Option } from 'commander';
import { describeVolume } from '../contract/words.js';
import { StaleTally } from '../ephemeris/staleness.js';
import { formatTime, type Interval, MS_PER_HOUR, totalSeconds } from '../geometry/time.js';
import type { Travel } from '../geometry/travel.js';
import { requirePosition } from '../geometry/visibility.js';
import { type DataVolume, dataVolumeOf } from '../planning/carriers.js';
import { PassTable } from '../planning/pass-table.js';
import { forEachPass, type Pass } from '../planning/passes.js';
import { withProfile } from '../planning/rules.js';
import { sunOutages, sunOutageWarning } from '../planning/sun-outage.js';
import { transmitWindows } from '../planning/transmit-windows.js';
import { usableWindows } from '../planning/usable-windows.js';
import { rulesOf } from '../core/setup.js';
import { csvText } from '../support/csv.js';
import { readSky, type SkyOptions, skyOptions, timeOption, windowOptions } from './common/options.js';
import { duration, jsonText, print, printAll, roundedText, shortTime, tableLines, warn } from './common/output.js';
import { withProgress } from './common/progress.js';
import { summedUp } from './common/summed-up.js';

/** Beyond this many objects, the usable windows would take longer to find and print than all the rest. */
const MOST_WITH_WINDOWS = 2000;

type Details = (pass: Pass) => { usable?: Interval[]; volume?: DataVolume };

export function register(program: Command): void {
  windowOptions(skyOptions(program.command('passes')), 24)
    .description('the passes of a target, or of every object, and how long each is usable')
    .addOption(new Option('--csv', 'print CSV, with the fields of --json').conflicts('json'))
    .option('--profile <name>', "use this profile of the station file, and give each pass's data volume")
    .option('--windows', `with --json, give the usable windows even for over ${MOST_WITH_WINDOWS} objects`)
    .option('--all-warnings', 'list each object that is skipped, in place of a count for each cause')
    .addHelpText(
      'after',
      "\nUsable time is above the mask and within 3 dB of the antenna's peak. Passes are clipped to the window.\n" +
        'End stops are left out; katrack simulate and katrack schedule count them.\n' +
        '\nExample:\n  katrack passes --target moon --site 43.56,1.48,150 --mask 10',
    )
    .action(passes);
}

async function passes(
  options: SkyOptions & {
    from: string;
    hours: number;
    csv?: boolean;
    allWarnings?: boolean;
    profile?: string;
    windows?: boolean;
  },
): Promise<void> {
  const fromMs = timeOption(options.from);
  const window = { fromMs, toMs: fromMs + options.hours * MS_PER_HOUR };
  const { setup, catalogue } = await readSky(options);
  const single = options.target !== undefined || (catalogue.size <= 1 && catalogue.problems.length === 0);
  const target = single ? catalogue.target(options.target, fromMs) : undefined;
  // A named target that has no position is an error. In a whole catalogue, such an object only gives a warning.
  if (target) requirePosition(target, window);

  const { maskDeg } = setup.tracking;
  const stale = new StaleTally(fromMs, setup.ephemerides);
  const targets = stale.counting(target ? [target] : withProgress(catalogue.targets(fromMs), catalogue.size));
  const rules = withProfile(rulesOf(setup), options.profile);
  const passes = new PassTable();
  const problems = forEachPass(targets, rules.observer, { ...window, ...rules, rules }, (pass) => passes.add(pass));
  const warnings = [...catalogue.warnings, ...problems];
  warn([
    ...(options.allWarnings ? warnings : summedUp(warnings)),
    ...stale.warnings,
    endStopWarning(rules.axis.travel),
  ]);
  // Sun outages are found only for a named target. For a whole catalogue, they would take longer than the search.
  const outages = target
    ? [...passes].map(({ aosMs, losMs }) => sunOutages(target, { fromMs: aosMs, toMs: losMs }, rules))
    : [];
  if (target && !options.json) warn(outages.flat().map((outage) => sunOutageWarning(target.name, outage)));

  const hasWindows = options.json && (target !== undefined || catalogue.size <= MOST_WITH_WINDOWS || options.windows);
  const hasVolume = Object.keys(dataVolumeOf(rules.carriers, { usableSeconds: 0, transmitSeconds: 0 })).length > 0;
  const detailsOf: Details = ({ targetId, aosMs, losMs, usableSeconds }) => {
    if (!hasWindows && !hasVolume) return {};
    const path = target ?? catalogue.target(targetId, fromMs);
    const usable = usableWindows(path, { fromMs: aosMs, toMs: losMs }, rules);
    if (!hasVolume) return { usable };
    const sends = rules.carriers.transmitBitRateMbps !== undefined;
    const transmitSeconds = sends ? totalSeconds(transmitWindows(path, usable, rules).windows) : 0;
    return { usable, volume: dataVolumeOf(rules.carriers, { usableSeconds, transmitSeconds }) };
  };
  if (options.json) return printAll(asJson(passes, outages, detailsOf));
  if (options.csv) return printAll(asCsv(passes, hasVolume ? detailsOf : undefined));
  if (passes.size === 0) return print(`No pass above ${maskDeg}° in ${options.hours} h from ${shortTime(fromMs)}.`);
  return printAll(tableLines('rlllrrrrrr', () => asRows(passes, hasVolume ? detailsOf : undefined)));
}

/** A mount that makes a whole turn can face every direction, so it gets no warning. */
function endStopWarning(travel: Travel | undefined): string | undefined {
  if (!travel || travel.maxDeg - travel.minDeg >= 360) return undefined;
  return 'the usable time leaves out the end stops, which hide part of the sky from this mount; katrack simulate and katrack schedule count them';
}

const timesOf = ({ fromMs, toMs }: Interval) => ({ from: formatTime(fromMs), to: formatTime(toMs) });

/** `outages` has a list for each pass in turn, or none at all. */
function* asJson(passes: PassTable, outages: Interval[][], detailsOf: Details): Generator<string> {
  yield '[';
  let index = 0;
  for (const pass of passes) {
    const { targetId, name, aosMs, losMs, maxElevationDeg, usableSeconds } = pass;
    const inSun = outages[index]?.map(timesOf);
    const { usable, volume } = detailsOf(pass);
    yield (
      `${index > 0 ? ',\n' : ''}{"targetId":${jsonText(targetId)},"name":${jsonText(name)},` +
      `"aos":"${formatTime(aosMs)}","los":"${formatTime(losMs)}",` +
      `"maxElevationDeg":${roundedText(maxElevationDeg, 3)},"usableSeconds":${roundedText(usableSeconds, 1)}` +
      `${usable ? `,"usable":${JSON.stringify(usable.map(timesOf))}` : ''}` +
      `${volume ? `,${JSON.stringify(volume).slice(1, -1)}` : ''}` +
      `${pass.availability ? `,${JSON.stringify(pass.availability).slice(1, -1)}` : ''}` +
      `${inSun?.length ? `,"sunOutages":${JSON.stringify(inSun)}` : ''}}`
    );
    index++;
  }
  yield ']\n';
}

function* asCsv(passes: PassTable, volumeOf: Details | undefined): Generator<string> {
  const rain = passes.hasAvailability ? (['availabilityPercent', 'weatherAvailabilityPercent'] as const) : [];
  const data = volumeOf ? (['receiveMegabytes', 'transmitMegabytes'] as const) : [];
  yield `${['targetId,name,aos,los,maxElevationDeg,usableSeconds', ...rain, ...data].join()}\n`;
  for (const pass of passes) {
    const { targetId, name, aosMs, losMs, maxElevationDeg, usableSeconds, availability } = pass;
    const volume = volumeOf?.(pass).volume;
    const cells = [...rain.map((column) => availability?.[column]), ...data.map((column) => volume?.[column])];
    const more = cells.map((cell) => `,${cell ?? ''}`).join('');
    const times = `${formatTime(aosMs)},${formatTime(losMs)}`;
    yield `${csvText(targetId)},${csvText(name)},${times},${roundedText(maxElevationDeg, 3)},${roundedText(usableSeconds, 1)}${more}\n`;
  }
}

function* asRows(passes: PassTable, volumeOf: Details | undefined): Generator<string[]> {
  yield [
    'Id',
    'Name',
    'Rise',
    'Set',
    'Peak',
    'Length',
    'Usable',
    ...(passes.hasAvailability ? ['Available', 'Of usable'] : []),
    ...(volumeOf ? ['Data'] : []),
  ];
  for (const pass of passes) {
    const { targetId, name, aosMs, losMs, maxElevationDeg, usableSeconds, availability } = pass;
    const lengths = [duration((losMs - aosMs) / 1000), duration(usableSeconds)];
    if (availability)
      lengths.push(
        `${availability.availabilityPercent.toFixed(1)}%`,
        `${availability.weatherAvailabilityPercent.toFixed(2)}%`,
      );
    if (volumeOf) lengths.push(describeVolume(volumeOf(pass).volume ?? {}));
    yield [targetId, name, shortTime(aosMs), shortTime(losMs), `${maxElevationDeg.toFixed(1)}°`, ...lengths];
  }
}
