// What each feature's folder declares: its keys in the station file, and how it is loaded into a station.
import type * as z from 'zod';
import type { Remote, StationApi } from '../contract/station-api.js';
import type { Feature, Plugin } from '../core/plugin.js';
import type { StationSetup } from '../core/setup.js';
import type { FeatureHost } from './host.js';

/** A feature, with the parts of it that the core has no use for and the app does. */
export interface StationFeature<Offers extends object = object> extends Feature {
  /** The members that this feature adds to the station, for the remotes and the app to call. */
  offers?: Offers;
  /** Makes this feature's listener or client. The app starts it before the station, since it may fail to start. */
  remote?(station: StationApi, host: FeatureHost): Remote;
  /**
   * Starts what needs a real host: sensors, cron jobs and watches on files. It returns the function that stops them.
   */
  serve?(host: FeatureHost): () => void | Promise<void>;
}

export type FeaturePlugin<Offers extends object = object> = Plugin<StationFeature<Offers>>;

/** What a feature is told of the station file: its own sections, and what every part of the station shares. */
export type FeatureSettings<Keys extends z.ZodRawShape> = { dataDir: string; folder?: string } & ([keyof Keys] extends [
  never,
]
  ? unknown
  : z.output<z.ZodObject<Keys>>);

export interface FeatureEntry<Keys extends z.ZodRawShape, Offers extends object> {
  /** The sections that this feature adds to the station file. */
  keys: Keys;
  /** It imports the feature's code, so that a command that only reads the station file does not load that code. */
  load(settings: FeatureSettings<Keys>, setup: StationSetup): Promise<FeaturePlugin<Offers>>;
}

export function defineFeature<Keys extends z.ZodRawShape, Offers extends object = object>(
  entry: FeatureEntry<Keys, Offers>,
): FeatureEntry<Keys, Offers> {
  return entry;
}

/** Stands for a feature that the station file does not ask for. */
export const UNUSED: FeaturePlugin = { join: () => ({}) };
