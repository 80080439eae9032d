// Finds each stretch of time in which a task could be served. In a crowded sky, it keeps only a shortlist of them.
import { type MeasuredPass, PassFinder } from '../../geometry/pass-finder.js';
import { NoPositionError, type Target } from '../../geometry/target.js';
import { type Interval, partsInside, partsOutside, totalSeconds } from '../../geometry/time.js';
import { type Claim, fewestClaims, MOST_RIVALS } from './claims.js';
import { type Opportunity, pathOf, type ScheduleProblem, type TargetData, type Task } from './opportunities.js';
import { type Glimpse, SHORTLIST, Shortlist } from './shortlist.js';

/** New elements move a pass a little, and may leave a sliver of it beside the time that was skipped. */
const SLIVER_MS = 30_000;

export interface SurveyOptions extends Interval {
  holdingId?: string;
  /** Keeps every pass, however many there are. */
  exhaustive?: boolean;
  /** Hears of each pass that falls outside its rule's windows, and of each that the shortlist drops. */
  onOutside?: (pass: Opportunity) => void;
  onDropped?: (glimpse: Glimpse, task: Task) => void;
  /** Hears, once for each rule, of a pass that is left to the rules that outrank it. */
  onOutranked?: (pass: Opportunity) => void;
  onProgress?: (done: number, total: number) => void;
}

export interface Survey {
  opportunities: Opportunity[];
  problems: ScheduleProblem[];
}

export function surveyTasks(tasks: readonly Task[], options: SurveyOptions): Survey {
  const surveyor = new Surveyor(options);
  const groups = groupsOf(tasks.filter(({ kind }) => kind !== 'booking'));
  for (const group of groups) {
    for (const [index, target] of group.targets.entries()) {
      options.onProgress?.(index, group.targets.length);
      const sharing = groups.length > 1 ? groups.filter(({ ids }) => ids.has(target.id)) : groups;
      // Each target's passes are searched once, with the first group that has it.
      if (sharing[0] === group)
        surveyor.survey(target, sharing.length > 1 ? byPriority(sharing) : group.tasks, options);
    }
  }
  for (const task of tasks.filter(({ kind }) => kind === 'booking')) {
    const [window] = partsInside(task.windows, options);
    for (const target of task.targets) if (window) surveyor.survey(target, [task], window);
  }
  return { opportunities: tasks.flatMap((task) => surveyor.keptOf(task)), problems: surveyor.problems };
}

/** The tasks that share one list of targets, with the highest priority first. */
interface Group {
  targets: readonly TargetData[];
  ids: ReadonlySet<string>;
  tasks: Task[];
}

function groupsOf(tasks: readonly Task[]): Group[] {
  const lists = [...new Set(tasks.map(({ targets }) => targets))];
  return lists.map((targets) => ({
    targets,
    ids: new Set(lists.length > 1 ? targets.map(({ id }) => id) : []),
    tasks: byPriority([{ tasks: tasks.filter((task) => task.targets === targets) }]),
  }));
}

function byPriority(groups: readonly Pick<Group, 'tasks'>[]): Task[] {
  return groups.flatMap(({ tasks }) => tasks).sort((a, b) => b.priority - a.priority || a.maskDeg - b.maskDeg);
}

const maskOf = ({ maskDeg, rules }: Task): number => Math.max(maskDeg, rules.maskDeg);

class Surveyor {
  readonly problems: ScheduleProblem[] = [];
  readonly #sieves = new Map<Task, Sieve>();
  readonly #finders = new Map<number, PassFinder>();
  readonly #outranked = new Set<Task>();

  constructor(private readonly options: SurveyOptions) {}

  /** The tasks come with the highest priority first. If there are several, none has an offset in time. */
  survey(target: TargetData, tasks: readonly Task[], { fromMs, toMs }: Interval): void {
    const path = pathOf(target, tasks[0]!);
    const lowest = tasks.reduce((a, b) => (maskOf(b) < maskOf(a) ? b : a));
    try {
      // A feed cannot be predicted, so it is taken to be in view all the time.
      const passes = path ? this.#finderFor(lowest).find(path, { fromMs, toMs }).passes : [{ fromMs, toMs }];
      for (const pass of passes) this.#share(pass, target, path, tasks, maskOf(lowest));
    } catch (error) {
      if (!(error instanceof NoPositionError)) throw error;
      for (const { name } of tasks.slice(0, MOST_RIVALS))
        this.problems.push({ key: `${name} ${target.id} ${error.code}`, message: `${name}: ${error.message}` });
    }
  }

  keptOf(task: Task): Opportunity[] {
    return this.#sieves.get(task)?.kept() ?? [];
  }

  /** Gives each task its parts of a pass that was found above `foundMaskDeg`. */
  #share(
    pass: Interval & Partial<MeasuredPass>,
    target: TargetData,
    path: Target | undefined,
    tasks: readonly Task[],
    foundMaskDeg: number,
  ): void {
    const { onOutside, onOutranked, exhaustive } = this.options;
    const { fromMs, toMs } = pass;
    const aboveMaskOf = (task: Task): Interval[] => {
      if (!path || maskOf(task) === foundMaskDeg) return [pass];
      if (maskOf(task) >= pass.maxElevationDeg!) return [];
      return this.#finderFor(task).find(path, { fromMs, toMs }).passes;
    };
    const claimsOf = (task: Task): Claim[] =>
      aboveMaskOf(task).flatMap((above) => {
        const parts = partsInside(task.windows, above);
        if (parts.length === 0 && tasks.length <= MOST_RIVALS)
          onOutside?.({ target, task, fromMs: above.fromMs, toMs: above.toMs });
        return parts.flatMap((part) => unskipped(part, task.skips?.get(target.id))).map((part) => ({ ...part, task }));
      });
    const noteOutranked = (task: Task): void => {
      if (!this.#outranked.has(task)) onOutranked?.({ target, task, fromMs, toMs });
      this.#outranked.add(task);
    };
    const isCrowded = tasks.length > MOST_RIVALS && !exhaustive;
    const claims = isCrowded ? fewestClaims(pass, tasks, claimsOf, noteOutranked) : tasks.flatMap(claimsOf);
    for (const { task, fromMs, toMs } of claims) this.#sieveFor(task).add({ target, task, fromMs, toMs }, path);
  }

  #sieveFor(task: Task): Sieve {
    if (!this.#sieves.has(task)) this.#sieves.set(task, new Sieve(task, this.options));
    return this.#sieves.get(task)!;
  }

  #finderFor(task: Task): PassFinder {
    const maskDeg = maskOf(task);
    if (!this.#finders.has(maskDeg)) this.#finders.set(maskDeg, new PassFinder(task.rules.observer, maskDeg));
    return this.#finders.get(maskDeg)!;
  }
}

function unskipped(part: Interval, skips: readonly Interval[] | undefined): Interval[] {
  if (!skips || partsInside(skips, part).length === 0) return [part];
  return partsOutside(part, skips).filter(({ fromMs, toMs }) => toMs - fromMs >= SLIVER_MS);
}

/** Keeps all of a task's opportunities, unless on average more are open at once than a shortlist holds. */
class Sieve {
  #shortlist: Shortlist | undefined;
  /** The opportunities that are always kept: a feed's, and those of the target that is being served. */
  readonly #exempt: Opportunity[] = [];
  #waiting: Opportunity[] = [];
  #roomMs: number;

  constructor(
    private readonly task: Task,
    private readonly options: SurveyOptions,
  ) {
    this.#roomMs = options.exhaustive ? Infinity : SHORTLIST * 1000 * totalSeconds(partsInside(task.windows, options));
  }

  add(opportunity: Opportunity, path: Target | undefined): void {
    const { task, options } = this;
    this.#waiting.push(opportunity);
    this.#roomMs -= opportunity.toMs - opportunity.fromMs;
    if (this.#roomMs >= 0) return;
    this.#shortlist ??= new Shortlist(task, (glimpse) => options.onDropped?.(glimpse, task));
    for (const each of this.#waiting) {
      const { target } = each;
      if (target.kind === 'feed' || target.id === options.holdingId) this.#exempt.push(each);
      else this.#shortlist.offer(each, (each === opportunity && path) || pathOf(target, task)!, target);
    }
    this.#waiting = [];
  }

  kept(): Opportunity[] {
    return [...this.#exempt, ...this.#waiting, ...(this.#shortlist?.kept() ?? [])];
  }
}
