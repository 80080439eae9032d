// What a report says of a whole run: what was tested, on what, from which files, and how far the run got.
import { createHash } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { differingKeys } from '../../config/changes.js';
import { packageVersion } from '../../support/version.js';
import type { ScenarioResult } from '../result.js';
import { type SimulatedPart, simulatedPartOf } from '../rig/simulated-part.js';
import type { Scenario } from '../scenario/scenario.js';
import { partOf } from '../scenario/station-keys.js';
import type { TargetName } from '../test-bed.js';
import { countsOf } from './text.js';

export interface InputFile {
  path: string;
  /** It is null for a pipe, which cannot be read a second time. */
  sha256: string | null;
}

/** One scenario with one seed. */
export type Round = Scenario & { seed: number };

/** What a report says of a round before it has run. */
export interface PlannedScenario {
  name: string;
  seed: number;
  file: InputFile | null;
  /** The sections of the station file that the scenario changes. Their values are left out, as one may be a secret. */
  changedSections: string[];
}

export interface RunRecord {
  target: TargetName;
  /** What a rig's station file leaves simulated. It is left out on the other targets, where everything is. */
  simulatedPart?: SimulatedPart | undefined;
  stationIds: string[];
  stationFile: InputFile | null;
  /** The bench file, and the antennas, horizons, masks and ephemerides that the other files name. */
  otherFiles: InputFile[];
  katrackVersion: string;
  nodeVersion: string;
  startedMs: number;
  /** The text of `--only`, by which some scenarios may have been left out. */
  only: string | null;
  planned: PlannedScenario[];
  /** The results so far, in the order of `planned`. */
  results: ScenarioResult[];
  /** Whether the run came to its own end, with no interruption. */
  isFinished: boolean;
}

export interface RunSettings {
  target: TargetName;
  only?: string | undefined;
  benchFile?: string | undefined;
}

const WHAT_A_PASS_SHOWS: Record<TargetName, string> = {
  simulator:
    'These scenarios ran on the simulator, with no hardware. A pass on the simulator says nothing about real hardware.',
  emulator:
    'These scenarios ran on an emulated motion board and a simulated mount. A pass on the emulator says nothing about real hardware.',
  rig: 'These scenarios ran on a rig. A pass shows only what the steps checked, and only as far as the rig could observe it.',
};

export const whatAPassShows = ({ target, simulatedPart }: RunRecord): string =>
  [WHAT_A_PASS_SHOWS[target], simulatedPart?.warning ?? []].flat().join(' ');

/** As in "on the rig, with a simulated RF switch". */
export const whereItRan = ({ target, simulatedPart }: RunRecord): string =>
  simulatedPart ? `on the ${target}, with ${simulatedPart.name}` : `on the ${target}`;

/** Call this as soon as the files are loaded, so that the digests are those of the files as they were read. */
export function beginRecord(rounds: Round[], settings: RunSettings): RunRecord {
  const digested = new Map<string, InputFile>();
  const fileAt = (path: string): InputFile => {
    if (!digested.has(path)) digested.set(path, { path, sha256: digestOf(path) });
    return digested.get(path)!;
  };
  // A scenario with a station of its own says nothing of the station that is under test.
  const onTheStation = rounds.filter(({ uses }) => uses !== 'none');
  const stationPath = rounds[0]?.base.path;
  const others = new Set([settings.benchFile ?? [], rounds.flatMap(filesNamedBy)].flat());
  return {
    target: settings.target,
    simulatedPart: settings.target === 'rig' && onTheStation[0] ? simulatedPartOf(onTheStation[0].config) : undefined,
    stationIds: [...new Set((onTheStation.length > 0 ? onTheStation : rounds).map(({ config }) => config.station.id))],
    stationFile: stationPath === undefined ? null : fileAt(stationPath),
    otherFiles: [...others].map(fileAt),
    katrackVersion: packageVersion(),
    nodeVersion: process.versions.node,
    startedMs: Date.now(),
    only: settings.only ?? null,
    planned: rounds.map(({ name, seed, file, base, uses, station }) => ({
      name,
      seed,
      file: file === undefined ? null : fileAt(file),
      changedSections: differingKeys(partOf(base.content, uses), station),
    })),
    results: [],
    isFinished: false,
  };
}

/** The files that a scenario reads, besides its own and the station's. */
function filesNamedBy({ station, base, config, folder, steps }: Scenario): string[] {
  const namesIn = (keys: Scenario['station']): unknown[] => {
    const { antenna, horizon, transmit } = keys as {
      antenna?: unknown;
      horizon?: unknown;
      transmit?: { mask?: unknown };
    };
    return [antenna, horizon, transmit?.mask];
  };
  const ofStation = [...namesIn(base.content), ...namesIn(station), ...config.ephemerides.sources]
    .filter((name) => typeof name === 'string')
    .map((name) => resolve(base.folder, name));
  return [...ofStation, ...steps.flatMap(({ load }) => (load ? resolve(folder, load) : []))].filter(isPlainFile);
}

export function isPlainFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function digestOf(path: string): string | null {
  try {
    return isPlainFile(path) ? createHash('sha256').update(readFileSync(path)).digest('hex') : null;
  } catch {
    return null;
  }
}

export type RunVerdict = 'passed' | 'failed' | 'incomplete' | 'interrupted';

/** Only a run that finished, and in which every scenario passed, has passed. */
export function verdictOf({ planned, results, isFinished }: RunRecord): RunVerdict {
  const { fail, skip } = countsOf(results);
  if (!isFinished || results.length < planned.length) return 'interrupted';
  if (fail > 0) return 'failed';
  return skip > 0 ? 'incomplete' : 'passed';
}

export const NO_RESULT = 'The run was interrupted, or still going, before this scenario had a result.';

/** Spells out each character that XML or HTML cannot hold, such as `\u001b`, so that none is lost unseen. */
export function withVisibleControls(text: string): string {
  return text.replace(
    /(?![\t\n\r])[\p{Cc}\p{Cs}\ufffe\uffff]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
