import { isDeepStrictEqual } from 'node:util';
import type { PlanOutcome } from '../../control/signals.js';
import { blend, settled } from '../../ephemeris/blend.js';
import type { Ephemeris } from '../../ephemeris/records.js';
import { createTarget } from '../../ephemeris/targets.js';
import type { Attitude } from '../../geometry/attitude.js';
import type { Site } from '../../geometry/earth.js';
import { MS_PER_HOUR } from '../../geometry/time.js';
import { type Bearing, fitLobe, fitTurn, type ScanSample } from '../../planning/alignment-fit.js';
import { findPasses, type Pass } from '../../planning/passes.js';
import type { PlanRules } from '../../planning/rules.js';
import { InputError } from '../../support/errors.js';
import {
  planContacts,
  type Programme,
  type ContactPlan,
  type ContactRequest,
} from '../../planning/schedule/contact-plan.js';
import { planOutcome, rulesOf, type StationSetup } from '../setup.js';
import { Library, type LibraryOptions } from '../../ephemeris/sources/library.js';
import type { Note, RefreshOptions } from '../../ephemeris/sources/source.js';

const OUTLOOK_PASSES = 20;

export interface PlannerOptions {
  setup: StationSetup;
  library: LibraryOptions;
}

/** The long work: it holds the catalogue, searches it and plans. A running station keeps it in a worker thread. */
export class Planner {
  readonly #setup: StationSetup;
  #rules: PlanRules;
  readonly #library: Library;

  constructor({ setup, library }: PlannerOptions) {
    this.#setup = setup;
    this.#rules = rulesOf(setup);
    this.#library = new Library(library);
  }

  refresh(options: RefreshOptions): Promise<Note[]> {
    return this.#library.refresh(options);
  }

  put(name: string, content: string | null): Promise<Note[]> {
    return this.#library.put(name, content);
  }

  find(query: string, nowMs: number): Ephemeris {
    return this.#library.catalogue.find(query, nowMs);
  }

  /** The next usable passes. The more objects there are, the less far ahead it needs to look. */
  outlook(query: string | undefined, nowMs: number): Pass[] {
    const { catalogue } = this.#library;
    const targets = query === undefined ? catalogue.targets(nowMs) : [catalogue.target(query, nowMs)];
    const hours = query === undefined ? Math.min(48, Math.max(0.5, 500 / catalogue.size)) : 48;
    const search = { ...this.#rules, fromMs: nowMs, toMs: nowMs + hours * MS_PER_HOUR };
    const { passes } = findPasses(
      targets,
      this.#rules.observer,
      catalogue.size > 1000 ? search : { ...search, rules: this.#rules },
    );
    // Those that are up already come first, and must not crowd the rest out.
    const up = passes
      .filter(({ aosMs, usableSeconds }) => aosMs === nowMs && usableSeconds > 0)
      .slice(0, OUTLOOK_PASSES / 2);
    return [...up, ...passes.filter(({ aosMs, usableSeconds }) => aosMs > nowMs && usableSeconds > 0)].slice(
      0,
      OUTLOOK_PASSES,
    );
  }

  /** Plans from now on are for a base that stands there, and lies so. */
  rebase(site: Site, base: Attitude): void {
    this.#rules = rulesOf({ ...this.#setup, site, platform: { ...this.#setup.platform, ...base, live: [] } });
  }

  fitTurn(samples: ScanSample[], beam: number, elevationDeg: number): number {
    return fitTurn(samples, this.#rules.antenna.beam(beam), elevationDeg);
  }

  fitLobe(samples: ScanSample[], beam: number, elevationDeg: number, nearDeg: number, reachDeg: number): Bearing {
    return fitLobe(samples, this.#rules.antenna.beam(beam), elevationDeg, nearDeg, reachDeg);
  }

  /** Throws unless each query finds something. */
  check(queries: string[], nowMs: number): void {
    for (const query of queries) this.#library.catalogue.select(query, nowMs);
  }

  tour(programme: Programme, request: ContactRequest): ContactPlan {
    return planContacts(programme, this.#library.catalogue, this.#setup, this.#rules, request);
  }

  /** What should take the place of an ephemeris that is in use, if the catalogue now has a better one. */
  revise(current: Ephemeris, nowMs: number, smoothly: boolean): Ephemeris | undefined {
    try {
      const latest = this.find(current.id, nowMs);
      if (isDeepStrictEqual(latest, current.kind === 'blend' ? current.to : current)) return undefined;
      return smoothly ? blend(current, latest, nowMs) : latest;
    } catch (error) {
      // An object that has left the catalogue is followed by what was last known of it.
      if (error instanceof InputError) return undefined;
      throw error;
    }
  }

  plan(ephemeris: Ephemeris, nowMs: number, beam?: number): PlanOutcome {
    return planOutcome(createTarget(settled(ephemeris, nowMs)), this.#rules, nowMs, beam);
  }
}

/** Calls one of the planner's methods, wherever it runs. */
export type PlannerCall = <Method extends keyof Planner>(
  method: Method,
  ...args: Parameters<Planner[Method]>
) => Promise<Awaited<ReturnType<Planner[Method]>>>;
