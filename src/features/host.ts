// What the app gives the features of a station that runs on a real host.
import type { Logger } from 'pino';
import type { Rule } from '../contract/entries.js';
import type { Raise, StationEvent } from '../contract/events.js';
import type { ConfigChange } from '../contract/state.js';
import type { ReloadedSetup } from '../core/setup.js';
import type { LibraryOptions } from '../ephemeris/sources/library.js';
import type { Environment } from '../support/network.js';

/** The parts of a station file that can change while the station runs. */
export interface Reloaded {
  setup: ReloadedSetup;
  rules: Rule[];
  sources: LibraryOptions;
}

/** The running station, as the watch on its station file sees it. */
export interface ReloadTarget {
  raise: Raise;
  /** Holds transmit off until the function that this returns is called. */
  hold(): () => void;
  /** If this throws, nothing has changed. */
  apply(next: Reloaded): Promise<void>;
  /** Null says that the station file on the disk is the one in force. */
  reportChange(change: ConfigChange | null): void;
}

export interface WatchedStationFile {
  /** Returns the function that ends the watch. */
  watch(target: ReloadTarget): () => void;
  /** Reads the file again, and returns notes for the operator. If it throws, nothing has changed. */
  reload(): Promise<string[]>;
}

/** One run of one hook. It has either `run` or `url`. */
export interface HookCall {
  run?: string[];
  url?: string;
  token?: string;
  timeoutS: number;
  event: StationEvent;
  stationId: string;
  /** The station file's folder, in which a program runs. */
  folder: string;
  dataDir: string;
}

export interface HookResult {
  ok: boolean;
  /** What became of the hook, as the end of a sentence that names it. */
  outcome: string;
}

export interface HookRunner {
  run(call: HookCall): Promise<HookResult>;
  /** Ends the hooks that still run, and resolves once they have their results. */
  stop(): Promise<void>;
}

export interface FeatureHost extends Environment {
  log: Logger;
  /**
   * Runs a job at the times of a cron expression in the station file, and follows that expression through reloads.
   * `expressionOf` picks it out of the file's sections. The result stops the job.
   */
  onCron<Settings>(first: Settings, expressionOf: (settings: Settings) => string, job: () => void): () => void;
  /** Left out where the station was not started from a file. */
  stationFile?: WatchedStationFile;
  /** A simulation gives this, so that no real program runs. */
  hookRunner?: HookRunner;
}
