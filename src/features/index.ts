// The list of features. A new feature is a folder beside this file, and a line here.
import alignment from './alignment/index.js';
import disk from './disk/index.js';
import ephemerides from './ephemerides/index.js';
import hooks from './hooks/index.js';
import modem from './modem/index.js';
import passes from './passes/index.js';
import platform from './platform/index.js';
import radio from './radio/index.js';
import records from './records/index.js';
import reload from './reload/index.js';
import schedule from './schedule/index.js';
import signal from './signal/index.js';
import spots from './spots/index.js';

/**
 * Features start and stop in this order. `records` is first, so that the journal has begun before any other feature
 * raises an event. `hooks` waits for the hooks of the others' last events. `disk` is last, so that it can retry every write that is still owed at a shutdown.
 */
export const FEATURES = [
  records,
  modem,
  platform,
  alignment,
  passes,
  schedule,
  ephemerides,
  reload,
  signal,
  spots,
  radio,
  hooks,
  disk,
] as const;

type Entry = (typeof FEATURES)[number];

/** Turns `A | B` into `A & B`. */
type AllOf<Union> = (Union extends unknown ? (each: Union) => void : never) extends (all: infer All) => void
  ? All
  : never;

/** The sections that the features add to the station file. */
export const featureKeys = Object.assign({}, ...FEATURES.map(({ keys }) => keys)) as AllOf<Entry['keys']>;

/** The members that the features add to a station. */
export type FeatureOffers = AllOf<NonNullable<ReturnType<Awaited<ReturnType<Entry['load']>>['join']>['offers']>>;
