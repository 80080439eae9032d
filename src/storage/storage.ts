import type { Alignment } from '../planning/alignment-fit.js';
import { messageOf } from '../support/errors.js';
import { AlignmentStore } from './alignment-store.js';
import { HistoryStore } from './history-store.js';
import { FRESH_START, ResumeStore, type ResumeState } from './resume-store.js';
import { ScheduleStore } from './schedule-store.js';
import type { Rule } from '../contract/entries.js';
import type { StationSetup } from '../station/setup.js';

export interface StorageOptions {
  dataDir: string;
  schedule: { rules: Rule[] };
  history: { maxMb: number };
}

/** What the station keeps on disk, apart from ephemerides. */
export interface Storage {
  book: ScheduleStore;
  history: HistoryStore;
  memory: ResumeStore;
  /** As it was when the station last ran. */
  standing: ResumeState;
  alignments: AlignmentStore;
  alignment: Alignment | undefined;
  problems: string[];
}

/** It never fails: a station with a bad disk still has to run. */
export async function openStorage(
  { dataDir, schedule, history }: StorageOptions,
  setup: StationSetup,
): Promise<Storage> {
  const [book, memory] = [new ScheduleStore(dataDir, schedule.rules), new ResumeStore(dataDir)];
  const problems = [await book.load()].filter((problem) => problem !== undefined);
  const standing = await memory.load().catch((error): ResumeState => {
    problems.push(`${messageOf(error)}. The station waits for an operator`);
    // It may have been stopped for a reason.
    return { ...FRESH_START, control: 'operator' };
  });
  const alignments = new AlignmentStore(dataDir, setup);
  const alignment = await alignments
    .load()
    .catch((error) => void problems.push(`${messageOf(error)}. The configured pose is used`));
  return { alignments, alignment, book, memory, standing, problems, history: new HistoryStore(dataDir, history.maxMb) };
}
