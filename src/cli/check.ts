// `katrack check`: validates a station file and the files that it names, looks over the stored data, and says how it read them.
import type { Command } from 'commander';
import { StaleTally } from '../ephemeris/staleness.js';
import { formatTime } from '../geometry/time.js';
import { type Config, libraryOf, loadConfigToDrive } from '../config/config.js';
import { configAdvice, configWarnings } from '../config/warnings.js';
import { FileProblems, type Repair } from '../config/yaml-file.js';
import { prepareRemotes } from '../app/remotes.js';
import { openLibrary } from '../app/library.js';
import { selectTargets } from '../planning/schedule/tasks.js';
import { DataMarkStore } from '../storage/data-mark.js';
import { surveyData } from '../storage/survey.js';
import { driveOf } from '../drives/index.js';
import { InputError, quote } from '../support/errors.js';
import { configFlag } from './common/default-config.js';
import { print, printJson, table } from './common/output.js';
import { markCommand } from './setup/marking.js';

interface Finding {
  severity: 'error' | 'warning' | 'info';
  message: string;
  /** The file and line of a repaired value. Other findings have neither field. */
  file?: string;
  line?: number;
}

export function register(program: Command): void {
  program
    .command('check')
    .description('check a station file, the files that it names and its stored data, moving nothing')
    .addOption(configFlag())
    .option('--json', 'print one JSON value')
    .addHelpText(
      'after',
      '\nIt says how it read each value that it had to repair. It fails on an error, and not on a warning.\n' +
        '\nExample:\n  katrack check --config station.yaml',
    )
    .action(check);
}

async function check(options: { config: string; json?: boolean }): Promise<void> {
  const findings = await examine(options.config);
  const errors = findings.filter(({ severity }) => severity === 'error').map(({ message }) => message);
  if (options.json) {
    printJson({ ok: errors.length === 0, findings });
  } else {
    // A single error is printed on standard error, so the table leaves it out.
    const listed = findings.filter(({ severity }) => severity !== 'error' || errors.length > 1);
    const rows = listed.map(({ severity, message }) => [severity, message]);
    if (rows.length > 0) print(table('ll', rows));
  }
  if (errors.length > 0) throw new FileProblems(errors);
  if (!options.json) print(`${options.config} is valid.`);
}

async function examine(path: string): Promise<Finding[]> {
  const repairs: Repair[] = [];
  let config: Config;
  try {
    config = loadConfigToDrive(path, (repair) => repairs.push(repair));
  } catch (error) {
    return [...errorFindings(error), ...repairFindings(repairs)];
  }

  const findings: Finding[] = [
    { severity: 'info', message: describe(config) },
    ...repairFindings(repairs),
    ...configWarnings(config).map(warning),
    ...configAdvice(config).map(info),
    ...(await markFindings(config, path)),
  ];
  try {
    await prepareRemotes(config);
  } catch (error) {
    findings.push(...errorFindings(error));
  }
  // Each source is read together with the uploaded ephemerides, so a finding about those comes up once for each source.
  const reported = new Set<string>();
  for (const source of config.ephemerides.sources) {
    for (const finding of await sourceFindings(config, source)) {
      if (!reported.has(finding.message)) findings.push(finding);
      reported.add(finding.message);
    }
  }
  // Reading the sources has already reported the stored ephemerides that are unreadable, so they are not listed twice.
  const damage = (await surveyData(config.dataDir)).filter(
    (problem) => ![...reported].some((one) => one.endsWith(problem)),
  );
  return [...findings, ...damage.map(warning), ...(await ruleFindings(config))];
}

/**
 * Checks the data folder's mark. A wrong mark is only a warning, because the station starts all the same, and because
 * the station file may be checked on another host.
 */
async function markFindings({ dataDir, dataMark, hardware }: Config, path: string): Promise<Finding[]> {
  if (dataMark === undefined) {
    const advice = `dataMark is not given, so a data volume that is not mounted would be taken for a first start, and a stop forgotten; to mark the data folder, run: ${markCommand(path)}`;
    return [hardware === 'simulator' ? info(advice) : warning(advice)];
  }
  const problem = await new DataMarkStore(dataDir).problemWith(dataMark);
  return problem ? [warning(`dataMark: ${problem}. The station would take all that it has stored as lost`)] : [];
}

/**
 * Warns of each rule's target that matches nothing. If a source is not downloaded yet, the warning says to fetch it.
 */
async function ruleFindings(config: Config): Promise<Finding[]> {
  const { rules } = config.schedule;
  if (rules.length === 0) return [];
  const nowMs = Date.now();
  const library = openLibrary(libraryOf(config));
  // An unreadable source already has a finding of its own, so its error is ignored here.
  const notes = await library.refresh({ nowMs, download: false }).catch(() => []);
  const isIncomplete = notes.some(({ code }) => code === 'NOT_DOWNLOADED');
  return rules.flatMap(({ name, targets }) =>
    targets.flatMap((query) => {
      try {
        selectTargets(library.catalogue, query, nowMs);
        return [];
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        const cause = isIncomplete ? `${error.problem}; run katrack fetch, and check again` : error.message;
        return [warning(`schedule.rules: ${quote(name)} matches nothing by ${quote(query)}: ${cause}`)];
      }
    }),
  );
}

function info(message: string): Finding {
  return { severity: 'info', message };
}

function warning(message: string): Finding {
  return { severity: 'warning', message };
}

/** Turns an InputError into findings. Any other error is a fault of katrack's, and is thrown again. */
function errorFindings(error: unknown): Finding[] {
  if (!(error instanceof InputError)) throw error;
  const messages = error instanceof FileProblems ? error.problems : [error.message];
  return messages.map((message) => ({ severity: 'error', message }));
}

/** Lists the repairs by file, in the order in which the files were read, and by line within each file. */
function repairFindings(repairs: Repair[]): Finding[] {
  const files = [...new Set(repairs.map(({ file }) => file))];
  return repairs
    .toSorted((a, b) => files.indexOf(a.file) - files.indexOf(b.file) || a.line - b.line)
    .map(({ file, line, reading }) => ({ severity: 'info', message: `${file}, line ${line}: ${reading}`, file, line }));
}

async function sourceFindings(config: Config, source: string): Promise<Finding[]> {
  const nowMs = Date.now();
  const library = openLibrary({ ...libraryOf(config), sources: [source] });
  let findings: Finding[];
  try {
    const notes = await library.refresh({ nowMs, download: false });
    findings = notes.map(({ severity, message }) => (severity === 'info' ? { severity, message } : warning(message)));
  } catch (error) {
    findings = errorFindings(error);
  }
  const stale = new StaleTally(nowMs, config.ephemerides);
  for (const { name, spans } of stale.counting(library.catalogue.targets(nowMs))) {
    const endMs = spans?.at(-1)?.toMs ?? Infinity;
    if (endMs < nowMs) findings.push(warning(`the ephemeris of ${name} ended at ${formatTime(endMs)}`));
  }
  return [...findings, ...stale.warnings.map(warning)];
}

function describe({ station, hardware, axis, antenna }: Config): string {
  const place = `${station.latitudeDeg}°, ${station.longitudeDeg}°, ${station.altitudeM} m`;
  return `station ${station.id} at ${place}; ${driveOf({ hardware, axis }).description}; ${antenna.tiltsDeg.length} panels`;
}
