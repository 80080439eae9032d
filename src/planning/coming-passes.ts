// The coming passes that an operator chooses from, each with the parts of it that are usable.
import type { TransmitInhibit } from '../compliance/transmit-rules.js';
import { PassFinder } from '../geometry/pass-finder.js';
import type { Target } from '../geometry/target.js';
import { type Interval, MS_PER_DAY, MS_PER_HOUR, totalSeconds } from '../geometry/time.js';
import { findVisibility } from '../geometry/visibility.js';
import { type DataVolume, dataVolumeOf } from './carriers.js';
import { findPasses, type Pass } from './passes.js';
import type { PlanRules } from './rules.js';
import { transmitWindows } from './transmit-windows.js';
import { availabilityIn, usableWindows } from './usable-windows.js';

export interface ComingPass extends Pass {
  /** The target does not set within a day of the search's end, which is then `losMs`. */
  staysUp: boolean;
  usable: Interval[];
  transmitSeconds: number;
  /** The first rule that bars transmission in usable time. */
  mutedBy?: TransmitInhibit;
  volume: DataVolume;
}

export interface ComingPasses {
  passes: ComingPass[];
  /** How many more passes were found than are listed. */
  omitted: number;
  /** Every usable pass that rises after the search's start and before this is listed. */
  completeUntilMs: number;
}

export interface PassQuery {
  targets: Iterable<Target>;
  /**
   * Finds a target by its id. A large catalogue's targets are not all kept, so the few that are listed are found again.
   */
  targetOf: (id: string) => Target;
  fromMs: number;
  hours: number;
  most: number;
}

/** Returns the passes that rise within some hours and have usable time. Each is measured up to its set. */
export function comingPasses({ targets, targetOf, fromMs, hours, most }: PassQuery, rules: PlanRules): ComingPasses {
  // The horizon and the keep-outs are slow to sample, so the search goes by elevation alone.
  const toMs = fromMs + hours * MS_PER_HOUR;
  const { passes: all } = findPasses(targets, rules.observer, { ...rules, fromMs, toMs });
  // A pass that the search's end has cut may be usable later on.
  const found = all.filter(({ usableSeconds, losMs }) => usableSeconds > 0 || losMs >= toMs);
  const up = found.filter(({ aosMs }) => aosMs === fromMs);
  const rising = found.filter(({ aosMs }) => aosMs > fromMs);

  const passes: ComingPass[] = [];
  /** Lists passes until there are `limit` in all. Returns those that it did not come to. */
  const list = (some: Pass[], limit: number): Pass[] => {
    let index = 0;
    for (; index < Math.min(some.length, 2 * most) && passes.length < limit; index++) {
      const pass = measured(some[index]!, targetOf(some[index]!.targetId), toMs, rules);
      if (pass.usable.length > 0) passes.push(pass);
    }
    return some.slice(index);
  };
  // Passes that are under way get at most half of the list, so that they do not crowd out the rest.
  const moreUp = list(up, Math.max(most / 2, most - rising.length));
  const moreRising = list(rising, most);
  return { passes, omitted: moreUp.length + moreRising.length, completeUntilMs: moreRising[0]?.aosMs ?? toMs };
}

function measured(found: Pass, target: Target, searchEndMs: number, rules: PlanRules): ComingPass {
  const { staysUp, ...whole } =
    found.losMs < searchEndMs ? { ...found, staysUp: false } : untilSet(found, target, rules);
  const span = { fromMs: whole.aosMs, toMs: whole.losMs };
  const usable = usableWindows(target, span, rules);
  const { windows, mutedBy } = transmitWindows(target, usable, rules);
  const seconds = { usableSeconds: totalSeconds(usable), transmitSeconds: totalSeconds(windows) };
  const availability = availabilityIn(target, usable, span, rules);
  return {
    ...whole,
    ...seconds,
    staysUp,
    usable,
    mutedBy,
    availability,
    volume: dataVolumeOf(rules.carriers, seconds),
  };
}

/** Follows a pass beyond the end of the search, so that it has its real set and its real peak. */
function untilSet(cut: Pass, target: Target, { observer, maskDeg }: PlanRules): Pass & { staysUp: boolean } {
  const beyond = { fromMs: cut.losMs, toMs: cut.losMs + MS_PER_DAY };
  const [rest] = findVisibility(target, observer, beyond, maskDeg, 1).intervals;
  if (rest?.fromMs !== beyond.fromMs) return { ...cut, staysUp: false };
  if (rest.toMs >= beyond.toMs) return { ...cut, staysUp: true };
  const peaksDeg = new PassFinder(observer, maskDeg).find(target, rest).passes.map((pass) => pass.maxElevationDeg);
  return { ...cut, losMs: rest.toMs, maxElevationDeg: Math.max(cut.maxElevationDeg, ...peaksDeg), staysUp: false };
}
