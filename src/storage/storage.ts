import type { Alignment } from '../planning/alignment-fit.js';
import { messageOf } from '../support/errors.js';
import { AlignmentStore } from './alignment-store.js';
import { HistoryStore } from './history-store.js';
import { FRESH_START, Memory, type Standing } from './resume-store.js';
import { ScheduleBook } from './schedule-store.js';
import type { Rule } from '../contract/entries.js';
import type { StationSetup } from '../station/setup.js';

export interface StorageOptions {
  dataDir: string;
  schedule: { rules: Rule[] };
  history: { maxMb: number };
}

/** What the station keeps on disk, apart from ephemerides. */
export interface Storage {
  book: ScheduleBook;
  history: HistoryStore;
  memory: Memory;
  /** As it was when the station last ran. */
  standing: Standing;
  alignments: AlignmentStore;
  alignment: Alignment | undefined;
  problems: string[];
}

/** It never fails: a station with a bad disk still has to run. */
export async function openStorage(
  { dataDir, schedule, history }: StorageOptions,
  setup: StationSetup,
): Promise<Storage> {
  const [book, memory] = [new ScheduleBook(dataDir, schedule.rules), new Memory(dataDir)];
  const problems = [await book.load()].filter((problem) => problem !== undefined);
  const standing = await memory.load().catch((error): Standing => {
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
