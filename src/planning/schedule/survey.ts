// Finds each stretch of time in which a task could be served. Of a crowd, it keeps only the shortlist.
import { createTarget } from '../../ephemeris/targets.js';
import { PassFinder } from '../../geometry/pass-finder.js';
import { NoPositionError } from '../../geometry/target.js';
import type { Interval } from '../../geometry/time.js';
import type { PlanRules } from '../rules.js';
import { isFeed, type Opportunity, type ScheduleProblem, type TargetData, type Task } from './opportunities.js';
import { type Glimpse, SHORTLIST, Shortlist } from './shortlist.js';

export interface SurveyOptions extends Interval {
  holdingId?: string;
  weighsRain: boolean;
  /** Keeps every pass, however many there are. */
  exhaustive?: boolean;
  /** Hears of each pass that falls outside its task's windows, and of each that the shortlist drops. */
  onOutside?: (pass: Opportunity) => void;
  onDropped?: (glimpse: Glimpse, task: Task) => void;
  onProgress?: (done: number, total: number) => void;
}

export interface Survey {
  opportunities: Opportunity[];
  problems: ScheduleProblem[];
}

interface Found extends Opportunity {
  data: TargetData;
}

export function surveyTasks(tasks: readonly Task[], rules: PlanRules, options: SurveyOptions): Survey {
  const problems: ScheduleProblem[] = [];
  const opportunities = tasks.flatMap((task) =>
    shortlisted(opportunitiesOf(task, rules, options, problems), task, rules, options),
  );
  return { opportunities, problems };
}

/** A target is made only when its turn comes, since a constellation's would not all fit in memory. */
function* opportunitiesOf(
  task: Task,
  rules: PlanRules,
  options: SurveyOptions,
  problems: ScheduleProblem[],
): Generator<Found> {
  const finder = new PassFinder(rules.observer, Math.max(task.maskDeg, rules.maskDeg));
  const span = { fromMs: options.fromMs, toMs: options.toMs };
  for (const [index, data] of task.targets.entries()) {
    options.onProgress?.(index, task.targets.length);
    const target = data.kind === 'feed' ? data : createTarget(data);
    let passes: Interval[] = [];
    try {
      // A feed cannot be predicted, so it is taken to be in view all the time.
      passes = isFeed(target) ? [span] : finder.find(target, span).passes;
    } catch (error) {
      if (!(error instanceof NoPositionError)) throw error;
      problems.push({ key: `${task.name} ${target.id} ${error.code}`, message: `${task.name}: ${error.message}` });
    }
    for (const { fromMs, toMs } of passes) {
      const inside = task.windows
        .map((window) => ({
          target,
          data,
          task,
          fromMs: Math.max(fromMs, window.fromMs),
          toMs: Math.min(toMs, window.toMs),
        }))
        .filter((part) => part.fromMs < part.toMs);
      if (inside.length === 0) options.onOutside?.({ target, task, fromMs, toMs });
      yield* inside;
    }
  }
}

/** All are kept unless, on average, more than the shortlist's length are up at once. */
function shortlisted(all: Iterable<Found>, task: Task, rules: PlanRules, options: SurveyOptions): Opportunity[] {
  const openMs = task.windows.reduce(
    (sum, { fromMs, toMs }) => sum + Math.max(0, Math.min(toMs, options.toMs) - Math.max(fromMs, options.fromMs)),
    0,
  );
  const shortlist = new Shortlist(task, rules, options.weighsRain, (glimpse) => options.onDropped?.(glimpse, task));
  let kept: Found[] = [];
  let roomMs = options.exhaustive ? Infinity : SHORTLIST * openMs;
  /** False for one that is kept whatever its rank. */
  const enter = (found: Found): boolean => {
    const { target, data } = found;
    if (isFeed(target) || data.kind === 'feed' || target.id === options.holdingId) return false;
    shortlist.offer(found, target, data);
    return true;
  };
  for (const opportunity of all) {
    kept.push(opportunity);
    roomMs -= opportunity.toMs - opportunity.fromMs;
    if (roomMs < 0) kept = kept.filter((each) => !enter(each));
  }
  return [...kept, ...shortlist.kept()];
}
