import type { PlanOutcome } from '../control/signals.js';
import type { Catalogue } from '../ephemeris/catalogue.js';
import { loadCatalogue } from '../ephemeris/read.js';
import type { ElementSet, Ephemeris } from '../ephemeris/records.js';
import { createTarget } from '../ephemeris/targets.js';
import type { PlanRules } from '../planning/pointing-plan.js';
import { planOutcome, rulesOf, type StationSetup } from './setup.js';

export interface PlannerOptions {
  setup: StationSetup;
  sources: string[];
}

/** The long work: it holds the catalogue, searches it and plans. A running station keeps it in a worker thread. */
export class Planner {
  readonly #rules: PlanRules;
  readonly #catalogue: Catalogue;

  constructor({ setup, sources }: PlannerOptions) {
    this.#rules = rulesOf(setup);
    this.#catalogue = loadCatalogue(...sources);
  }

  summary(): { objects: number; problems: string[] } {
    return { objects: this.#catalogue.size, problems: this.#catalogue.problems };
  }

  add(elements: ElementSet): void {
    this.#catalogue.add({ records: [elements], bad: [] });
  }

  find(query: string, nowMs: number): Ephemeris {
    return this.#catalogue.find(query, nowMs);
  }

  plan(ephemeris: Ephemeris, nowMs: number, beam?: number): PlanOutcome {
    return planOutcome(createTarget(ephemeris), this.#rules, nowMs, beam);
  }
}

/** Calls one of the planner's methods, wherever it runs. */
export type PlannerCall = <Method extends keyof Planner>(
  method: Method,
  ...args: Parameters<Planner[Method]>
) => Promise<ReturnType<Planner[Method]>>;
