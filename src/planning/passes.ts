// Lists the passes of many targets, each with its peak and its usable time.
import { type Antenna, createAntenna, DEFAULT_THRESHOLD_DB } from '../antenna/antenna.js';
import type { Observer } from '../geometry/observer.js';
import { PassFinder } from '../geometry/pass-finder.js';
import { NoPositionError, type Target } from '../geometry/target.js';
import { formatTime, type Interval, totalSeconds } from '../geometry/time.js';
import { InputError } from '../support/errors.js';
import type { Availability } from './availability.js';
import { isOpenSky, type PlanRules } from './rules.js';
import { availabilityIn, usableWindows } from './usable-windows.js';

export const DEFAULT_MASK_DEG = 5;

export interface Pass {
  targetId: string;
  name: string;
  /** Rise and set through the mask in UTC milliseconds, clipped to the window. */
  aosMs: number;
  losMs: number;
  maxElevationDeg: number;
  /** Time above the mask and within the threshold of the best main lobe, with the mount exactly on azimuth. */
  usableSeconds: number;
  /** @internal Of its time above the mask, where the station has a rain climate. */
  availability?: Availability;
}

export interface PassSearch {
  fromMs: number;
  toMs: number;
  maskDeg?: number;
  antenna?: Antenna;
  thresholdDb?: number;
  /** @internal A station's horizon, keep-outs and link budget, which usable time then allows for. */
  rules?: PlanRules;
}

export interface PassList {
  /** The passes, in order of rise time. */
  passes: Pass[];
  /** For each target whose ephemeris does not cover the window, why not. */
  problems: string[];
}

export function findPasses(targets: Iterable<Target>, observer: Observer, search: PassSearch): PassList {
  const passes: Pass[] = [];
  const problems = forEachPass(targets, observer, search, (pass) => passes.push(pass));
  return { passes: passes.sort((a, b) => a.aosMs - b.aosMs), problems };
}

/** Visits the passes target by target, for a caller that does not keep them all. Returns the problems. */
export function forEachPass(
  targets: Iterable<Target>,
  observer: Observer,
  search: PassSearch,
  take: (pass: Pass) => void,
): string[] {
  const { maskDeg = DEFAULT_MASK_DEG, antenna = createAntenna(), thresholdDb = DEFAULT_THRESHOLD_DB } = search;
  if (!Number.isFinite(search.toMs - search.fromMs) || search.toMs < search.fromMs || !(Math.abs(maskDeg) <= 90)) {
    throw new InputError('a pass search needs finite times, with fromMs before toMs, and a mask of at most 90°');
  }
  const finder = new PassFinder(observer, maskDeg, antenna.usableBands(thresholdDb));
  const window = { fromMs: search.fromMs, toMs: search.toMs };
  const rules = search.rules && (!isOpenSky(search.rules) || search.rules.link?.spec.rain) ? search.rules : undefined;
  const problems: string[] = [];
  for (const target of targets) {
    try {
      const { passes, gaveOut } = finder.find(target, window);
      for (const found of passes) {
        const pass = {
          targetId: target.id,
          name: target.name,
          aosMs: found.fromMs,
          losMs: found.toMs,
          maxElevationDeg: found.maxElevationDeg,
          usableSeconds: Math.max(0, found.secondsInBands),
        };
        take(rules ? Object.assign(pass, sampled(target, found, rules)) : pass);
      }
      const firstMs = target.spans?.[0]?.fromMs ?? -Infinity;
      if (firstMs > search.fromMs) problems.push(`the ephemeris of ${target.name} starts at ${formatTime(firstMs)}`);
      if (gaveOut) problems.push(gaveOut.reason);
    } catch (error) {
      if (!(error instanceof NoPositionError)) throw error;
      problems.push(error.message);
    }
  }
  return problems;
}

function sampled(target: Target, pass: Interval, rules: PlanRules): Pick<Pass, 'usableSeconds' | 'availability'> {
  const usable = usableWindows(target, pass, rules);
  const availability = availabilityIn(target, usable, pass, rules);
  return { usableSeconds: totalSeconds(usable), ...(availability && { availability }) };
}
