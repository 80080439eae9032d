// Thins a crowded sky for the optimiser. Where hundreds of satellites are up at once, a plan loses time only in its
// handovers, so it uses only the satellites that stay usable for longest. Each pass is scored every few seconds, which
// the code calls a glance. A pass is kept for the glances at which it is among the best.
import type { Ephemeris } from '../../ephemeris/records.js';
import type { Target } from '../../geometry/target.js';
import type { Interval } from '../../geometry/time.js';
import { type Bar, barAt } from './bars.js';
import type { Opportunity, Task } from './opportunities.js';
import { worthAt } from './worth.js';

/** How many are kept at each moment. docs/understand/figures.md has what that costs against keeping all. */
export const SHORTLIST = 64;
const GLANCE_MS = 20_000;
/** A handover costs about this much time. A longer usable run spreads that cost over more time. */
const HANDOVER_MS = 4000;

/** What is known of a pass that the plan does not use. */
export interface Glimpse extends Interval {
  targetId: string;
  name: string;
  usableS: number;
  obstacles: Bar[];
}

interface Entrant extends Glimpse {
  ephemeris: Ephemeris;
  /** The glance to which the pass's first score belongs. */
  first: number;
  scores: number[];
  /** The number of glances at which the pass is among the best. */
  places: number;
}

export class Shortlist {
  /** For each glance, its entrants, the best first. */
  readonly #rankings = new Map<number, Entrant[]>();
  readonly #entrants = new Set<Entrant>();

  /** `onDropped` hears of each pass that is beaten at every glance. */
  constructor(
    private readonly task: Task,
    private readonly onDropped: (glimpse: Glimpse) => void,
  ) {}

  offer(pass: Interval, target: Target, ephemeris: Ephemeris): void {
    const entrant = this.#glanceAt(pass, target, ephemeris);
    for (let index = 0; index < entrant.scores.length; index++) this.#rank(entrant, entrant.first + index);
    if (entrant.places > 0) this.#entrants.add(entrant);
    else this.onDropped(entrant);
  }

  kept(): Opportunity[] {
    return [...this.#entrants].map((entrant) => {
      const { fromMs, toMs } = this.task.minUsableS > 0 ? entrant : this.#placedPart(entrant);
      return { target: entrant.ephemeris, task: this.task, fromMs, toMs };
    });
  }

  /** Returns the part of a pass from the first usable run in which it is among the best, to the last such run. */
  #placedPart(entrant: Entrant): Interval {
    const { first, scores, fromMs, toMs } = entrant;
    const hasPlace = (_: number, index: number): boolean => this.#rankings.get(first + index)!.includes(entrant);
    let from = scores.findIndex(hasPlace);
    let to = scores.findLastIndex(hasPlace);
    while (scores[from - 1]! > 0) from--;
    while (scores[to + 1]! > 0) to++;
    return {
      fromMs: Math.max(fromMs, (first + from - 1) * GLANCE_MS),
      toMs: Math.min(toMs, (first + to + 1) * GLANCE_MS),
    };
  }

  #glanceAt({ fromMs, toMs }: Interval, target: Target, ephemeris: Ephemeris): Entrant {
    const { task } = this;
    const { rules } = task;
    const first = Math.ceil(fromMs / GLANCE_MS);
    const obstacles = new Set<Bar>();
    const worths: number[] = [];
    for (let glance = first; glance * GLANCE_MS <= toMs; glance++) {
      const look = rules.observer.look(target, glance * GLANCE_MS);
      const obstacle = barAt(rules, look);
      if (obstacle) obstacles.add(obstacle);
      worths.push(obstacle ? NaN : worthAt(task, target, look, glance * GLANCE_MS));
    }
    const usableMs = GLANCE_MS * worths.filter((worth) => worth >= 0).length;
    // A contact with a minimum length may have to wait through the gaps between beams, so its whole usable time is
    // scored.
    const scores = scoresOf(worths, this.task.minUsableS > 0 ? usableMs : undefined);
    const { id: targetId, name } = target;
    const usableS = usableMs / 1000;
    return { targetId, name, fromMs, toMs, usableS, obstacles: [...obstacles], ephemeris, first, scores, places: 0 };
  }

  /**
   * Ranks a pass at one glance. One that is not usable then may still fill a vacancy, as it may be usable between
   * glances.
   */
  #rank(entrant: Entrant, glance: number): void {
    const ranking = this.#rankings.get(glance) ?? [];
    this.#rankings.set(glance, ranking);
    const scoreOf = ({ scores, first }: Entrant): number => scores[glance - first]!;
    const score = scoreOf(entrant);
    let place = ranking.length;
    while (place > 0 && scoreOf(ranking[place - 1]!) < score) place--;
    if (place >= SHORTLIST) return;
    ranking.splice(place, 0, entrant);
    entrant.places++;
    if (ranking.length <= SHORTLIST) return;
    const beaten = ranking.pop()!;
    beaten.places--;
    if (beaten.places > 0) return;
    this.#entrants.delete(beaten);
    this.onDropped(beaten);
  }
}

/**
 * Scores each glance. One that is not usable, whose worth is NaN, scores 0. Any other scores 1 plus its worth, less its
 * run's share of a handover.
 */
function scoresOf(worths: number[], wholeMs: number | undefined): number[] {
  let from = 0;
  let to = 0;
  return worths.map((worth, index) => {
    if (!(worth >= 0)) return 0;
    if (index >= to) {
      from = index;
      to = index;
      while (worths[to]! >= 0) to++;
    }
    return 1 + worth - HANDOVER_MS / (wholeMs ?? (to - from) * GLANCE_MS);
  });
}
