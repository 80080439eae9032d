// Turns the schedule, or a constellation, into a plan of contacts.
import type { Entries } from '../../contract/entries.js';
import type { Catalogue } from '../../ephemeris/catalogue.js';
import { MS_PER_MINUTE } from '../../geometry/time.js';
import { type PlanRules, withTravel } from '../rules.js';
import { chooseContacts, type ContactChoice, type Objective, type PlanSpan, type SearchAids } from './contacts.js';
import type { ScheduleProblem, TargetData, Task } from './opportunities.js';
import { TaskMaker } from './tasks.js';

/** What the station is to do by itself: keep to its schedule, or keep a link up through a group of satellites. */
export type Programme = ({ kind: 'schedule' } & Entries) | { kind: 'constellation'; targets: string[] };

export type { TargetData };

export interface ContactPlan extends ContactChoice {
  /** Each contact's target, by its id. */
  targets: Map<string, TargetData>;
}

export interface HandoverCosts {
  reacquireS: number;
  penaltyS: number;
  /** What the plan of a constellation maximises. */
  objective?: Objective;
}

export const STEP_S = { constellation: 1, schedule: 2 };
/**
 * While the mount waits, a constellation of this many objects is planned only this far ahead. That is two or three
 * contacts, which is enough to choose the first.
 */
const HURRIED = { objects: 2000, spanMs: 10 * MS_PER_MINUTE };

/** Rounds a time to a whole step of UTC. Every plan of the schedule starts on one, so that all have the same grid. */
export function onGrid(utcMs: number, round = Math.floor): number {
  const stepMs = STEP_S.schedule * 1000;
  return round(utcMs / stepMs) * stepMs;
}

export function planContacts(
  programme: Programme,
  catalogue: Catalogue,
  { reacquireS, penaltyS, objective }: HandoverCosts,
  given: PlanRules,
  span: PlanSpan & SearchAids,
): ContactPlan {
  const rules = withTravel(given, span.travel);
  const tasks = new TaskMaker(catalogue, rules, span);
  const options = { ...span, stepS: STEP_S[programme.kind], reacquireS, penaltyS };

  let choice: ContactChoice;
  if (programme.kind === 'constellation') {
    const task = tasks.ofConstellation(programme.targets, objective);
    const isHurried = span.isAwaited && task.targets.length > HURRIED.objects;
    const toMs = isHurried ? Math.min(span.toMs, span.fromMs + HURRIED.spanMs) : span.toMs;
    choice = chooseContacts([task], rules, { ...options, toMs });
  } else {
    const all = tasks.ofEntries(programme);
    choice = chooseContacts(all, rules, options);
    choice.problems.push(...bookingsWithoutPass(all, choice));
  }
  const wantedIds = new Set([...choice.contacts.map(({ targetId }) => targetId), ...(span.keptIds ?? [])]);
  return { ...choice, problems: [...tasks.problems, ...choice.problems], targets: tasks.targetsWith(wantedIds) };
}

function bookingsWithoutPass(tasks: readonly Task[], { contacts, leftOut, toMs }: ContactChoice): ScheduleProblem[] {
  const withPass = new Set([...contacts, ...leftOut].map(({ entry }) => entry));
  return tasks
    .filter(({ kind, name, targets }) => kind === 'booking' && targets.length > 0 && !withPass.has(name))
    .filter(({ windows, skips }) => windows[0]!.toMs <= toMs && !skips)
    .map(({ name }) => ({ key: `${name} NO_PASS`, message: `${name}: its target is not above the mask in that time` }));
}
