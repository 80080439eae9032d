// Chooses the contacts: first those of the firm bookings, and then those with the most priority-weighted usable time.
import { termsOf } from '../../contract/entries.js';
import { explainTxOff } from '../../contract/words.js';
import { wrap360 } from '../../geometry/angles.js';
import { formatTime, type Interval } from '../../geometry/time.js';
import type { Travel } from '../../geometry/travel.js';
import { slewSeconds } from '../azimuth-trajectory.js';
import type { PlanRules } from '../rules.js';
import { besideFirmStays } from './firm.js';
import { glimpseOf, leftOutOf } from './left-out.js';
import { type Opportunity, sample, type SampledOpportunity, type ScheduleProblem, type Task } from './opportunities.js';
import { prospectsOf } from './prospects.js';
import { bestSequence } from './sequence.js';
import type { Glimpse } from './shortlist.js';
import { Gaps, type Stay, withExactEnds } from './stays.js';
import { type SurveyOptions, surveyTasks } from './survey.js';
import type { Contact, LeftOut, Visit } from './visits.js';
import { inEachWrap } from './wraps.js';

export type { Contact, LeftOut };

/** The step is lengthened until the candidates have no more samples than this, which bounds time and memory. */
const MAX_SAMPLES = 600_000;
/** A firm booking is served however short it is. This only keeps the optimiser from splitting a contact for nothing. */
const FIRM_PENALTY_S = 0.01;

/** The time to plan for, and how the mount stands at its start. */
export interface PlanSpan extends Interval {
  /** The mount's azimuth, from north and unwrapped. */
  azimuthDeg?: number;
  /** The plan is not of where the mount is now, so its first contact needs no slew. */
  startsAnywhere?: boolean;
  /** The travel between the end stops, as the drive gives it. */
  travel?: Travel;
  /** The target that the mount is on at `fromMs`. */
  holdingId?: string;
  /** The entry whose contact with that target is under way. */
  servedEntry?: string;
  /** The targets of the contacts that stand until then, whose ephemerides may have been renewed. */
  keptIds?: string[];
  /** The mount is waiting, so the plan of a very large constellation may end after its first minutes. */
  isAwaited?: boolean;
  /** An operator's transmit request stands, so a constellation's plan avoids the satellites that will be muted. */
  isTransmitRequested?: boolean;
  /** With `false`, the plan says why a pass was left out only for bookings. */
  explainsRules?: boolean;
}

/** What a usable second is worth: always the same, or its availability in the site's rain. */
export type Objective = 'time' | 'availability';

/** These options are only for a caller in the planner's own thread. */
export type SearchAids = Pick<SurveyOptions, 'exhaustive' | 'onProgress'>;

export interface SearchOptions extends PlanSpan, SearchAids {
  stepS: number;
  reacquireS: number;
  penaltyS: number;
}

export interface ContactChoice extends Interval {
  contacts: Contact[];
  leftOut: LeftOut[];
  problems: ScheduleProblem[];
}

/** Chooses the contacts, allowing time for each slew and reacquisition. */
export function chooseContacts(tasks: readonly Task[], rules: PlanRules, options: SearchOptions): ContactChoice {
  const { fromMs, toMs, explainsRules = true } = options;
  const isExplained = ({ kind }: Task): boolean => kind === 'booking' || (kind === 'rule' && explainsRules);
  const leftOut: LeftOut[] = [];
  const passedOver: [Glimpse, Task][] = [];
  const leaveOut = (reason: string) => (pass: Opportunity) => {
    if (isExplained(pass.task)) leftOut.push({ ...visitOf(pass), reason });
  };
  const { opportunities, problems } = surveyTasks(tasks, {
    ...options,
    onOutside: leaveOut('outside its windows'),
    onOutranked: leaveOut('rules that outrank it ask for this pass; its other such passes are not listed'),
    onDropped: (glimpse, task) => isExplained(task) && passedOver.push([glimpse, task]),
  });
  const totalS = opportunities.reduce((sum, one) => sum + (one.toMs - one.fromMs) / 1000, 0);
  const stepS = options.exhaustive ? options.stepS : Math.max(options.stepS, Math.ceil(totalS / MAX_SAMPLES));
  const gaps = new Gaps(rules.axis, options.reacquireS, { originMs: fromMs, stepS });
  const candidates = opportunities.map((each) => sample(each, gaps.grid));
  const stays = chooseStays(candidates, rules, gaps, options);
  const contacts = stays.map((stay) => contactOf(stay, gaps)).filter(({ usable }) => usable.length > 0);

  // The wraps and the pieces of one pass share their set of obstacles.
  const visited = new Set(stays.map(({ candidate }) => candidate.obstacles));
  for (const candidate of candidates) {
    if (isExplained(candidate.task) && !visited.has(candidate.obstacles))
      passedOver.push([glimpseOf(candidate, stepS), candidate.task]);
  }
  for (const [glimpse, task] of passedOver) leftOut.push(leftOutOf(glimpse, task, contacts));
  if (tasks[0]?.kind !== 'constellation') problems.push(...mutedProblems(contacts));
  return { fromMs, toMs, contacts, leftOut: leftOut.sort((a, b) => a.fromMs - b.fromMs), problems };
}

function chooseStays(candidates: SampledOpportunity[], rules: PlanRules, gaps: Gaps, options: SearchOptions): Stay[] {
  const { originMs, stepS } = gaps.grid;
  const { travel } = rules.axis;
  const gapSteps = (turnDeg: number): number =>
    Math.max(1, Math.ceil((slewSeconds(turnDeg, rules.axis) + options.reacquireS) / stepS));
  const start = startOf(rules, options);
  const best = (among: SampledOpportunity[], penaltyS: number): Stay[] => {
    const choices = among.filter(({ usable }) => usable.includes(1));
    const costs = { gapSteps, penalty: penaltyS / stepS, travelDeg: travel && travel.maxDeg - travel.minDeg };
    const held = choices.filter((one) => one.target.id === options.holdingId && one.first === 0 && start.isOn(one));
    const holding = held.sort((a, b) => b.weight - a.weight)[0];
    return bestSequence(choices, costs, { ...start, holding }).map(({ candidate, from, to }) => ({
      candidate,
      fromMs: originMs + from * stepS * 1000,
      toMs: originMs + to * stepS * 1000,
    }));
  };
  const choices = travel ? candidates.flatMap((candidate) => inEachWrap(candidate, travel)) : candidates;
  // A constellation's grid is fine enough as it is.
  if (choices[0]?.task.kind === 'constellation') return best(choices, options.penaltyS);

  const earliestMs = ({ candidate, fromMs }: Stay): number =>
    originMs + (start.isOn(candidate) ? 0 : gaps.turnMs(start.azimuthDeg ?? NaN, gaps.azimuthAt(candidate, fromMs)));
  // A contact that is under way goes on through a hole between two beams, although its usable time resumes only later.
  const keepServing = (stays: Stay[]): Stay[] => {
    const [first] = stays;
    const isServed = first !== undefined && first.candidate.task.name === options.servedEntry;
    if (isServed && first.candidate.first === 0 && start.isOn(first.candidate)) first.fromMs = originMs;
    return stays;
  };
  // Firm bookings clash only if new elements have moved a pass. The one that was booked first then wins.
  const firmChoices = choices
    .filter(({ task }) => task.firm)
    .map((choice, index, all) => ({ ...choice, worth: undefined, weight: 2 - index / all.length }));
  const firm = withExactEnds(keepServing(best(firmChoices, FIRM_PENALTY_S)), gaps, earliestMs);
  const others = choices.filter(({ task }) => !task.firm).flatMap((choice) => besideFirmStays(choice, firm, gaps));
  const stays = [...firm, ...best(others, options.penaltyS)].sort((a, b) => a.fromMs - b.fromMs);
  return withExactEnds(keepServing(stays), gaps, earliestMs);
}

function startOf(rules: PlanRules, span: PlanSpan) {
  const { travel } = rules.axis;
  const givenDeg = span.azimuthDeg;
  const azimuthDeg =
    givenDeg === undefined ? undefined : travel ? givenDeg - rules.attitude.headingDeg : wrap360(givenDeg);
  const isOn = ({ target, azimuthDeg: [firstDeg] }: SampledOpportunity): boolean => {
    const isInOtherWrap = travel !== undefined && Math.abs(firstDeg! - (azimuthDeg ?? NaN)) > 180;
    return span.startsAnywhere === true || (target.id === span.holdingId && !isInOtherWrap);
  };
  return { azimuthDeg, isOn };
}

function contactOf(stay: Stay, gaps: Gaps): Contact {
  const { candidate, fromMs, toMs } = stay;
  const { task } = candidate;
  const mountDeg = gaps.azimuthAt(candidate, fromMs);
  return {
    ...visitOf({ ...candidate, fromMs, toMs }),
    ...(task.rules.axis.travel && !Number.isNaN(mountDeg) && { wrap: { atMs: fromMs, mountDeg } }),
    ...termsOf(task),
    ...(task.firm && { firm: true }),
    priority: task.priority,
    transmit: task.transmit,
    pass: { fromMs: candidate.fromMs, toMs: candidate.toMs },
    ...prospectsOf(stay, gaps.grid),
  };
}

/** Returns one problem for each entry and each reason for muting, at the first contact that it affects. */
function mutedProblems(contacts: readonly Contact[]): ScheduleProblem[] {
  const problems = new Map<string, ScheduleProblem>();
  for (const { entry, targetId, name, fromMs, mutedBy, transmitSeconds } of contacts) {
    const key = `${entry} ${mutedBy}`;
    if (!mutedBy || problems.has(key)) continue;
    const { cause, remedy } = explainTxOff(mutedBy, { targetId });
    const extent = transmitSeconds > 0 ? 'will stop transmitting in' : 'will not transmit in';
    const message = `${entry}: it ${extent} the contact with ${name} at ${formatTime(fromMs)} (${mutedBy}). ${cause}. ${remedy}`;
    problems.set(key, { key, message });
  }
  return [...problems.values()];
}

function visitOf({ target, task, fromMs, toMs }: Opportunity): Visit {
  return { targetId: target.id, name: target.name, entry: task.name, fromMs, toMs };
}
