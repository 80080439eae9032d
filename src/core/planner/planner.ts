// The planner does the station's slow work: it holds the catalogue, searches it, and plans passes and contacts. A
// running station keeps the planner in a worker thread.
import { isDeepStrictEqual } from 'node:util';
import type { Entries, Terms } from '../../contract/entries.js';
import type { Loss } from '../../contract/losses.js';
import type { CatalogueAnswer } from '../../contract/queries.js';
import type { PlanOutcome, PointingPlan } from '../control/orders.js';
import { blend, settled } from '../../ephemeris/blend.js';
import type { Catalogue } from '../../ephemeris/catalogue.js';
import { delayed, delayedTarget } from '../../ephemeris/delayed.js';
import { parseFeed } from '../../ephemeris/ground.js';
import { type Origins, originsOf } from '../../ephemeris/origins.js';
import { type Ephemeris, isCatalogued, undelayed } from '../../ephemeris/records.js';
import { searchTargets } from '../../ephemeris/search.js';
import type { EphemerisLibrary, LibraryOptions } from '../../ephemeris/sources/library.js';
import type { Note, RefreshOptions } from '../../ephemeris/sources/source.js';
import { createTarget } from '../../ephemeris/targets.js';
import type { Attitude } from '../../geometry/attitude.js';
import type { Site } from '../../geometry/earth.js';
import type { Target } from '../../geometry/target.js';
import type { Interval } from '../../geometry/time.js';
import { type Bearing, fitBearing, fitTurn, type ScanSample } from '../../planning/alignment-fit.js';
import { type ComingPasses, comingPasses } from '../../planning/coming-passes.js';
import type { PlanStart } from '../../planning/pointing-plan.js';
import { type PlanRules, withProfile } from '../../planning/rules.js';
import {
  type ContactPlan,
  planContacts,
  type Programme,
  type TargetData,
} from '../../planning/schedule/contact-plan.js';
import type { ContactChoice, PlanSpan, SearchAids } from '../../planning/schedule/contacts.js';
import { selectTargets } from '../../planning/schedule/tasks.js';
import { InputError } from '../../support/errors.js';
import { type AllKeepOutTables, keepOutTablesOf } from '../keep-out-tables.js';
import { planOutcome, type ReloadedSetup, rulesOf, type StationSetup } from '../setup.js';

const PREDICTED = { hours: 48, most: 20 };
/**
 * The most objects times hours that one list of passes searches. This bounds how long a command can wait for the
 * planner while the list is being made.
 */
const OBJECT_HOURS = 500;

export class Planner {
  #rules: PlanRules;

  constructor(
    private setup: StationSetup,
    private readonly library: EphemerisLibrary,
    rules = rulesOf(setup),
  ) {
    this.#rules = rules;
  }

  get #catalogue(): Catalogue {
    return this.library.catalogue.seenFrom(this.#rules.observer.site);
  }

  refresh(options: RefreshOptions): Promise<Note[]> {
    return this.library.refresh(options);
  }

  put(name: string, content: string | null): Promise<Note[]> {
    return this.library.put(name, content);
  }

  losses(): Loss[] {
    return this.library.lost.map((file) => ({ kind: 'ephemeris-lost', ...file }));
  }

  giveUp(file: string): Promise<void> {
    return this.library.giveUp(file);
  }

  /**
   * Does all that `track` needs in one call. It finds the target and, if `options.plan` is set and the target is of a
   * kind that has passes, plans the first pass.
   */
  resolve(
    query: string,
    nowMs: number,
    options: PlanStart & Terms & { plan: boolean },
  ): { target: TargetData; plan?: PointingPlan } {
    const target = parseFeed(query) ?? this.#catalogue.find(query, nowMs);
    withProfile(this.#rules, options.profile);
    if (!options.plan || target.kind === 'feed' || target.kind === 'ground') return { target };
    const outcome = this.planPass(delayed(target, options.offsetS), nowMs, options, options.profile);
    if (outcome.type === 'NO_PASS') throw new InputError(outcome.reason, { code: 'NO_PASS' });
    return { target, plan: outcome.plan };
  }

  findAll(queries: string[], nowMs: number): Ephemeris[] {
    return queries.map((query) => this.#catalogue.find(query, nowMs));
  }

  /** Throws unless each query finds something, and the profile exists. Returns how many objects the queries find. */
  check(queries: string[], nowMs: number, profile?: string): number {
    withProfile(this.#rules, profile);
    return queries.reduce((count, query) => count + selectTargets(this.#catalogue, query, nowMs).length, 0);
  }

  planPass(
    ephemeris: Ephemeris,
    nowMs: number,
    start?: PlanStart,
    profile?: string,
  ): Exclude<PlanOutcome, { type: 'FAULT' }> {
    return planOutcome(createTarget(settled(ephemeris, nowMs)), withProfile(this.#rules, profile), nowMs, start);
  }

  planContacts(programme: Programme, span: PlanSpan & SearchAids): ContactPlan {
    return planContacts(programme, this.#catalogue, this.setup.handover, this.#rules, span);
  }

  /**
   * Plans what the schedule would do in some span of time, wherever the mount is now. No mount follows such a plan, so
   * it comes without its targets' ephemerides.
   */
  previewContacts(entries: Entries, span: Interval & Pick<PlanSpan, 'explainsRules'>): ContactChoice {
    const plan = this.planContacts({ kind: 'schedule', ...entries }, { ...span, startsAnywhere: true });
    const { fromMs, toMs, contacts, leftOut, problems } = plan;
    return { fromMs, toMs, contacts, leftOut, problems };
  }

  /**
   * Predicts the next usable passes of a target, of a pattern or, with no query, of the whole catalogue. The more
   * objects there are, the less far ahead the search looks.
   */
  predictPasses(
    query: string | undefined,
    nowMs: number,
    { hours, most } = PREDICTED,
    terms: Terms = {},
  ): ComingPasses {
    const rules = withProfile(this.#rules, terms.profile);
    if (query !== undefined && parseFeed(query)) return { passes: [], omitted: 0, completeUntilMs: nowMs };
    const catalogue = this.#catalogue;
    const chosen = query === undefined ? undefined : catalogue.select(query, nowMs);
    const lone =
      chosen?.length === 1 ? catalogue.target(query?.includes('*') ? chosen[0]!.id : query, nowMs) : undefined;
    const targetOf = (id: string): Target => delayedTarget(lone ?? catalogue.target(id, nowMs), terms.offsetS ?? 0);
    const targets = chosen ? lazily(chosen, ({ id }) => targetOf(id)) : catalogue.targets(nowMs);
    const affordableHours = Math.max(0.5, OBJECT_HOURS / (chosen?.length ?? catalogue.size));
    return comingPasses({ targets, targetOf, fromMs: nowMs, hours: Math.min(hours, affordableHours), most }, rules);
  }

  search(text: string, nowMs: number): CatalogueAnswer {
    return { ...searchTargets(this.#catalogue, text, this.#rules.observer, nowMs), sent: this.library.sentNames };
  }

  /**
   * Takes the settings that a reload has changed, and returns the new keep-out tables for the gate. If this throws,
   * nothing has changed.
   */
  async reconfigure(
    limits: ReloadedSetup,
    sources: LibraryOptions,
    nowMs: number,
  ): Promise<{ notes: Note[]; tables: AllKeepOutTables }> {
    const notes = await this.library.reconfigure(sources, nowMs);
    this.setup = { ...this.setup, ...limits };
    return { notes, tables: this.relocate(this.#rules.observer.site, this.#rules.attitude) };
  }

  /** Returns the ephemeris that should replace the one in use, or undefined if the catalogue has no better one. */
  revise(current: Ephemeris | undefined, nowMs: number, smoothly: boolean): Ephemeris | undefined {
    if (!current) return undefined;
    const inForce = current.kind === 'blend' ? current.to : current;
    const known = undelayed(inForce);
    const found = isCatalogued(known) ? this.#catalogue.findAgain(known, nowMs) : undefined;
    if (!found || isDeepStrictEqual(found, known)) return undefined;
    const latest = inForce.kind === 'delayed' ? delayed(found, inForce.offsetS) : found;
    return smoothly ? blend(current, latest, nowMs) : latest;
  }

  /**
   * Says, for each ephemeris that was found earlier, whether it has been removed. It counts as removed if the catalogue
   * has stopped using any of its sources for that object.
   */
  areRemoved(inUse: Origins[], nowMs: number): boolean[] {
    return inUse.map((known) => {
      const latest = this.#catalogue.findAgain(known, nowMs);
      const sources = latest ? originsOf(latest).sources : [];
      return !latest || known.sources.some((source) => !sources.includes(source));
    });
  }

  /**
   * Makes all later plans for a platform at this site and attitude. Returns the keep-out tables there, for the gate.
   */
  relocate(site: Site, attitude: Attitude): AllKeepOutTables {
    this.#rules = rulesOf({ ...this.setup, site, platform: { ...this.setup.platform, ...attitude } });
    return keepOutTablesOf(this.#rules);
  }

  fitTurn(samples: ScanSample[], beam: number, elevationDeg: number): number {
    return fitTurn(samples, this.#rules.antenna.beam(beam), elevationDeg);
  }

  fitBearing(samples: ScanSample[], beam: number, elevationDeg: number, nearDeg: number, reachDeg: number): Bearing {
    return fitBearing(samples, this.#rules.antenna.beam(beam), elevationDeg, nearDeg, reachDeg);
  }
}

function* lazily<From, To>(items: From[], convert: (item: From) => To): Generator<To> {
  for (const item of items) yield convert(item);
}
