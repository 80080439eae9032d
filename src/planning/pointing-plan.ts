// Plans one pass: the mount's trajectory, the beam switches, and when the transmit rules will hold.
import type { Beam } from '../antenna/beam.js';
import type { Forecast, TransmitInhibit } from '../compliance/transmit-rules.js';
import { ageDays } from '../ephemeris/staleness.js';
import { turnDeg } from '../geometry/angles.js';
import { onPlatform } from '../geometry/attitude.js';
import { ElevationProfiler } from '../geometry/elevation-profile.js';
import type { Look } from '../geometry/observer.js';
import { isFixed, NoPositionError, type Target } from '../geometry/target.js';
import { type Interval, MS_PER_DAY, MS_PER_MINUTE } from '../geometry/time.js';
import { findVisibility, hasPosition } from '../geometry/visibility.js';
import { clamp } from '../support/numbers.js';
import { type Availability, AvailabilityTally } from './availability.js';
import { planBeams } from './beam-sequence.js';
import type { LinkFigures } from './link-budget.js';
import { planMount, type PlanStart } from './mount-path.js';
import { availabilityAt, forecastAt, hasAvailability, type PlanRules, withTravel } from './rules.js';
import { sunOutages } from './sun-outage.js';

export type { PlanStart, Wrap } from './mount-path.js';

export const SEARCH_DAYS = 7;
const STEP_MS = 100;
const OUTLINE_POINTS = 150;
/** A plan covers this long at most. A longer pass is planned piece by piece. */
const MAX_PLAN_MS = 30 * MS_PER_MINUTE;
/** A plan made in mid-pass starts this far back, so that it agrees with a swing that is already under way. */
const LOOK_BACK_MS = MS_PER_MINUTE;

/** How to follow one pass, or the next half hour of a long one. Times are UTC milliseconds. */
export interface PointingPlan {
  /** The rise, or the time of planning if the target was already up. */
  aosMs: number;
  /** When the target sets. It is null if the target stays up for as far ahead as was searched. */
  losMs: number | null;
  maxElevationDeg: number;
  /** Where the plan ends: at the set, or earlier. */
  endMs: number;
  /** The mount's azimuth on its platform, unwrapped, every `stepMs` from `startMs`. */
  trajectory: { startMs: number; stepMs: number; azimuthDeg: Float64Array };
  /** The first beam, then each change. */
  switches: { atMs: number; beam: number }[];
  /** When the planned azimuth and beam make the target usable. */
  usable: Interval[];
  /** When the gate will be shut, and the reason that it will give. */
  muted: (Interval & { reason: TransmitInhibit })[];
  /** When the Sun is in the beam. */
  sunOutages: Interval[];
  /** The link where its margin is highest and lowest in that time, if there is a budget. */
  link?: { best: LinkFigures; worst: LinkFigures };
  /** The availability from `aosMs` to `endMs`, if the station has a rain climate. */
  availability?: Availability;
  /** Some points of the pass, for display. */
  outline: { atMs: number; azimuthDeg: number; elevationDeg: number; gainDb: number }[];
}

/** Plans the pass under way at `nowMs`, or else the next; null if there is none within SEARCH_DAYS. */
export function planPass(target: Target, rules: PlanRules, nowMs: number, start: PlanStart = {}): PointingPlan | null {
  const { observer, antenna } = rules;
  const window = { fromMs: nowMs, toMs: nowMs + SEARCH_DAYS * MS_PER_DAY };
  const { intervals, gaveOut } = findVisibility(target, observer, window, rules.maskDeg, 1);
  const [pass] = intervals;
  if (!pass && gaveOut) throw new NoPositionError(gaveOut.reason);
  if (!pass) return null;

  const alreadyUp = pass.fromMs === nowMs;
  const knownFromMs = target.spans?.findLast((span) => span.fromMs <= nowMs)?.fromMs ?? -Infinity;
  const backMs = Math.max(knownFromMs, nowMs - LOOK_BACK_MS);
  const startMs = alreadyUp && hasPosition(target, backMs) ? backMs : pass.fromMs;
  const endMs = Math.min(pass.toMs, pass.fromMs + MAX_PLAN_MS);
  const steps = Math.max(1, Math.ceil((endMs - startMs) / STEP_MS));
  const stepMs = (endMs - startMs) / steps;
  const timeOf = (index: number): number => clamp(startMs + index * stepMs, startMs, endMs);

  const wantedDeg = new Float64Array(steps + 1);
  const elevationDeg = new Float64Array(steps + 1);
  const looks: Look[] = [];
  const fixedLook = isFixed(target) ? observer.look(target, startMs) : undefined;
  const fixedSeen = fixedLook && onPlatform(fixedLook, rules.attitude);
  for (let index = 0, azimuthDeg = 0; index <= steps; index++) {
    const look = fixedLook ?? observer.look(target, timeOf(index));
    const seen = fixedSeen ?? onPlatform(look, rules.attitude);
    azimuthDeg += turnDeg(azimuthDeg, seen.azimuthDeg);
    wantedDeg[index] = azimuthDeg;
    elevationDeg[index] = seen.elevationDeg;
    looks.push(look);
  }

  const first = Math.min(steps, Math.round((pass.fromMs - startMs) / stepMs));
  const beams = planBeams(antenna, elevationDeg.subarray(first), {
    hysteresisDeg: rules.hysteresisDeg,
    currentBeam: alreadyUp ? start.beam : undefined,
    sets: endMs === pass.toMs,
  });
  const path = { wantedDeg, elevationDeg, startMs, stepMs, first };
  const azimuthDeg = planMount(path, withTravel(rules, start.travel), start, nowMs);

  const timeline: Timeline = { switches: [], usable: [], muted: [], link: undefined, outline: [] };
  const outlineEvery = Math.ceil(beams.length / OUTLINE_POINTS);
  const tally = new AvailabilityTally();
  let last: Outlook | undefined;
  beams.forEach((beamNumber, offset) => {
    const index = first + offset;
    const utcMs = timeOf(index);
    // Each sample stands for the half step to either side of it.
    const step = { fromMs: offset === 0 ? pass.fromMs : timeOf(index - 0.5), toMs: timeOf(index + 0.5) };
    const beam = antenna.beam(beamNumber);
    const look = aboveMask(looks[index]!, rules);
    const offsetDeg = wantedDeg[index]! - azimuthDeg[index]!;
    const gainDb = (): number => beam.gainDb(elevationDeg[index]!, offsetDeg);

    if (beamNumber !== beams[offset - 1]) timeline.switches.push({ atMs: step.fromMs, beam: beamNumber });
    if (offset % outlineEvery === 0 || index === steps) {
      timeline.outline.push({
        atMs: utcMs,
        azimuthDeg: look.azimuthDeg,
        elevationDeg: look.elevationDeg,
        gainDb: gainDb(),
      });
    }
    // A fixed target gives the same outlook thousands of times over, so the last one is reused.
    if (!fixedLook || last?.beam !== beam || last.offsetDeg !== offsetDeg) {
      const { obstacle, inhibit } = forecastAt(rules, look, {
        ageDays: ageDays(target, utcMs),
        receiveOnly: target.receiveOnly,
        beam,
        offsetDeg,
        // The gate asks for more room under the off-axis mask to key than to stay keyed.
        keyed: last !== undefined && !last.inhibit,
      });
      const link = !obstacle && look.rangeKm ? rules.link?.at(gainDb(), look.rangeKm, look.elevationDeg) : undefined;
      const availability = obstacle ? undefined : availabilityAt(rules, look, { beam, offsetDeg });
      last = { beam, offsetDeg, obstacle, inhibit, link, availability };
    }
    if (last.inhibit) addMuted(timeline, step, last.inhibit);
    if (!last.obstacle) addUsable(timeline, step);
    if (last.link) addLink(timeline, last.link);
    tally.add((step.toMs - step.fromMs) / 1000, last.availability);
  });

  return {
    aosMs: pass.fromMs,
    losMs: pass.toMs < window.toMs ? pass.toMs : null,
    maxElevationDeg: new ElevationProfiler(observer, []).measure(target, pass).maxElevationDeg,
    endMs,
    trajectory: { startMs, stepMs, azimuthDeg },
    sunOutages: sunOutages(target, { fromMs: pass.fromMs, toMs: endMs }, rules),
    ...timeline,
    ...(hasAvailability(rules, target) && { availability: tally.over((endMs - pass.fromMs) / 1000) }),
  };
}

type Timeline = Pick<PointingPlan, 'switches' | 'usable' | 'muted' | 'link' | 'outline'>;

/** What one sample gives, and the beam and the mount's offset that it was worked out for. */
interface Outlook extends Forecast {
  beam: Beam;
  offsetDeg: number;
  link: LinkFigures | undefined;
  availability: number | undefined;
}

/** The search finds a rise or a set to a few milliseconds, so a pass's end samples may lie a hair under the mask. */
function aboveMask(look: Look, { maskDeg }: PlanRules): Look {
  return look.elevationDeg < maskDeg ? { ...look, elevationDeg: maskDeg } : look;
}

function addUsable({ usable }: Timeline, step: Interval): void {
  const last = usable.at(-1);
  if (last?.toMs === step.fromMs) last.toMs = step.toMs;
  else usable.push(step);
}

function addMuted({ muted }: Timeline, step: Interval, reason: TransmitInhibit): void {
  const last = muted.at(-1);
  if (last?.toMs === step.fromMs && last.reason === reason) last.toMs = step.toMs;
  else muted.push({ ...step, reason });
}

/** Moments are ranked by the uplink's margin, unless only the downlink has a budget. */
const rankingDb = ({ marginDb, receiveMarginDb }: LinkFigures): number => marginDb ?? receiveMarginDb ?? NaN;

function addLink(timeline: Timeline, figures: LinkFigures): void {
  timeline.link ??= { best: figures, worst: figures };
  if (rankingDb(figures) > rankingDb(timeline.link.best)) timeline.link.best = figures;
  if (rankingDb(figures) < rankingDb(timeline.link.worst)) timeline.link.worst = figures;
}

/**
 * Returns the planned azimuth at a time. Before the plan starts it is the first one, and after the plan ends the last.
 */
export function plannedAzimuthDeg({ trajectory }: PointingPlan, utcMs: number): number {
  const { startMs, stepMs, azimuthDeg } = trajectory;
  const position = clamp((utcMs - startMs) / stepMs, 0, azimuthDeg.length - 1);
  const index = Math.min(Math.floor(position), azimuthDeg.length - 2);
  return azimuthDeg[index]! + (position - index) * (azimuthDeg[index + 1]! - azimuthDeg[index]!);
}

export function plannedVelocityDegS(plan: PointingPlan, utcMs: number): number {
  return (
    (plannedAzimuthDeg(plan, utcMs + STEP_MS / 2) - plannedAzimuthDeg(plan, utcMs - STEP_MS / 2)) / (STEP_MS / 1000)
  );
}

export function plannedBeam({ switches }: PointingPlan, utcMs: number): number {
  return (switches.findLast(({ atMs }) => atMs <= utcMs) ?? switches[0]!).beam;
}
