// What a plan is made for: the station's models and limits, and what the transmit rules make of a predicted moment.
import type { Antenna } from '../antenna/antenna.js';
import type { Beam } from '../antenna/beam.js';
import {
  firstEmissionBar,
  firstObstacle,
  type Forecast,
  forecast,
  type Obstacle,
  type Sighting,
  type TransmitInhibit,
  type TransmitLimits,
} from '../compliance/transmit-rules.js';
import { ageDays } from '../ephemeris/staleness.js';
import { type Attitude, onPlatform, tiltDeg } from '../geometry/attitude.js';
import type { Look, Observer } from '../geometry/observer.js';
import type { Target } from '../geometry/target.js';
import type { Travel } from '../geometry/travel.js';
import { InputError, quote } from '../support/errors.js';
import { suggestion } from '../support/suggest.js';
import type { AxisLimits } from './azimuth-trajectory.js';
import type { Carriers } from './carriers.js';
import type { LinkBudget } from './link-budget.js';

export interface PlanRules extends TransmitLimits {
  observer: Observer;
  /** How the platform lies, where it is fixed. */
  attitude: Attitude;
  /** The heading comes from sensors, so a plan cannot tell where the keep-outs on the deck will lie. */
  isHeadingLive?: boolean;
  antenna: Antenna;
  axis: AxisLimits;
  hysteresisDeg: number;
  link?: LinkBudget;
  carriers: Carriers;
  /** What each profile changes, by its name. */
  profiles?: ReadonlyMap<string, ProfileRules>;
}

/** Only a profile with an uplink frequency of its own has its own pattern, and so its own keep-outs. */
export type ProfileRules = Pick<PlanRules, 'carriers' | 'offAxis' | 'link'> &
  Partial<Pick<PlanRules, 'antenna' | 'keepOuts'>>;

/** The rules as a profile changes them. It throws if there is no such profile. */
export function withProfile(rules: PlanRules, name: string | undefined): PlanRules {
  if (name === undefined) return rules;
  const changes = rules.profiles?.get(name);
  if (changes) return { ...rules, ...changes };
  const names = [...(rules.profiles?.keys() ?? [])];
  const remedy = names.length > 0 ? suggestion(name, names) : 'add it under profiles, and restart the station';
  throw new InputError(`the station file has no profile ${quote(name)}`, { remedy });
}

/**
 * Adds the travel to the rules. A drive gives its travel only once it answers, so that comes with each plan request.
 */
export function withTravel(rules: PlanRules, travel: Travel | undefined): PlanRules {
  return travel ? { ...rules, axis: { ...rules.axis, travel } } : rules;
}

/**
 * The circumstances of a moment. Those left out are ideal: fresh elements, the best beam, and a mount exactly on
 * azimuth.
 */
export interface Circumstances {
  ageDays?: number;
  receiveOnly?: boolean;
  beam?: Beam;
  /** How far the mount is short of the target's azimuth. */
  offsetDeg?: number;
  /** The transmit line is on already, so the off-axis mask asks for no spare margin. */
  keyed?: boolean;
}

/** Returns the circumstances that come from the target itself, such as the age of its elements. */
export function circumstancesOf(target: Target, utcMs: number): Circumstances {
  return { ageDays: ageDays(target, utcMs), receiveOnly: target.receiveOnly };
}

export function forecastAt(rules: PlanRules, look: Look, given: Circumstances = {}): Forecast {
  return forecast({ ...sightingOf(rules, look, given), keyed: given.keyed }, rules);
}

/** A moment without an obstacle is what "usable" means everywhere: in passes, plans, simulations and records. */
export function obstacleAt(rules: PlanRules, look: Look, given: Circumstances = {}): Obstacle | undefined {
  return firstObstacle(sightingOf(rules, look, given), rules);
}

/** What bars transmission at a usable moment. */
export function emissionBarAt(rules: PlanRules, look: Look, given: Circumstances): TransmitInhibit | undefined {
  return firstEmissionBar({ ...sightingOf(rules, look, given), keyed: given.keyed }, rules);
}

/** True if an availability can be worked out. That needs a rain climate, and a target whose range is known. */
export function hasAvailability({ link }: PlanRules, target?: Target): boolean {
  return link?.spec.rain !== undefined && !target?.local;
}

/** The share of a year in which rain leaves the link up, at a usable moment. Undefined without a climate or a range. */
export function availabilityAt(rules: PlanRules, look: Look, given: Circumstances = {}): number | undefined {
  if (!rules.link?.spec.rain || look.rangeKm === null) return undefined;
  const { beam, seen, mountDeg } = sightingOf(rules, look, given);
  const gainDb = beam!.gainDb(seen.elevationDeg, seen.azimuthDeg - mountDeg);
  return rules.link.availability(gainDb, look.rangeKm, look.elevationDeg);
}

function sightingOf(rules: PlanRules, look: Look, given: Circumstances): Sighting {
  const seen = onPlatform(look, rules.attitude);
  const { ageDays = 0, receiveOnly, beam = rules.antenna.beamFor(seen.elevationDeg), offsetDeg = 0 } = given;
  const mountDeg = seen.azimuthDeg - offsetDeg;
  const {
    attitude,
    isHeadingLive: isHeadingAssumed,
    observer: { site },
  } = rules;
  return {
    target: look,
    seen,
    ageDays,
    receiveOnly,
    site,
    attitude,
    isHeadingAssumed,
    beam,
    mountDeg,
    uncertaintyDeg: 0,
  };
}

/** True if being usable depends on elevation alone. */
export function isOpenSky({ attitude, horizon, keepOuts, link }: PlanRules): boolean {
  return tiltDeg(attitude) === 0 && horizon.none && keepOuts.none && link?.spec.minMarginDb === undefined;
}
