import type { Clock } from '../../control/clock.js';
import type { Goal, PlanOutcome } from '../../control/signals.js';
import type { Ephemeris } from '../../ephemeris/records.js';
import { stalenessWarning } from '../../ephemeris/staleness.js';
import { createTarget } from '../../ephemeris/targets.js';
import type { Target } from '../../geometry/target.js';
import { InputError, messageOf } from '../../support/errors.js';
import { Emitter } from '../../support/emitter.js';
import type { StationApi } from '../../contract/index.js';
import type { Controller } from '../controller.js';
import type { Inputs } from '../services/inputs.js';
import type { PlannerCall } from './planner.js';
import type { StationSetup } from '../setup.js';
import { abridged, type Note } from '../../ephemeris/sources/source.js';

export interface TargetingParts {
  planner: PlannerCall;
  inputs: Inputs;
  clock: Clock;
  setup: StationSetup;
  controller: () => Controller;
  raise: StationApi['raise'];
}

/** The main thread's side of the catalogue: it finds targets, has them planned, and keeps the one in use up to date. */
export class TargetResolver {
  /** The catalogue has new content. */
  readonly changed = new Emitter<void>();
  readonly #ephemerides = new WeakMap<Target, Ephemeris>();
  #refreshing = false;
  #staleGist: unknown;

  constructor(private readonly parts: TargetingParts) {}

  async find(query: string, mustRise = true): Promise<Goal> {
    const { planner, clock } = this.parts;
    const feed = this.parts.inputs.follow(query);
    // Through the planner all the same, so that commands keep their order.
    const ephemeris = await (feed
      ? planner('check', [], 0).then(() => undefined)
      : planner('find', query, clock.utcMs()));
    if (!ephemeris) return { kind: 'track', target: feed!, chase: true };
    if (ephemeris.kind === 'ground') return { kind: 'track', target: createTarget(ephemeris), chase: true };
    const outcome = mustRise ? await planner('plan', ephemeris, clock.utcMs()) : undefined;
    if (outcome?.type === 'NO_PASS') throw new InputError(outcome.reason);
    return this.goalFor(ephemeris);
  }

  goalFor(ephemeris: Ephemeris): Goal {
    const target = createTarget(ephemeris);
    this.#ephemerides.set(target, ephemeris);
    return { kind: 'track', target };
  }

  async plan(target: Target, beam: number | undefined): Promise<PlanOutcome> {
    try {
      return await this.parts.planner('plan', this.#ephemerides.get(target)!, this.parts.clock.utcMs(), beam);
    } catch (error) {
      return { type: 'FAULT', fault: { code: 'INTERNAL_ERROR', detail: messageOf(error) } };
    }
  }

  async put(name: string, content: string | null): Promise<void> {
    await this.#takeIn(await this.parts.planner('put', name, content));
    if (content === null) this.changed.emit();
  }

  /** Reads the sources again, and downloads those that are due. It never rejects. */
  async refresh(resume: boolean, download: boolean): Promise<void> {
    if (this.#refreshing) return;
    this.#refreshing = true;
    try {
      await this.#takeIn(await this.parts.planner('refresh', { nowMs: this.parts.clock.utcMs(), download, resume }));
    } catch (error) {
      this.parts.raise('SOURCE_FAILED', messageOf(error));
    } finally {
      this.#refreshing = false;
    }
  }

  /** Once for each ephemeris as it turns stale, and once more as it comes to inhibit transmit. */
  warnIfStale(): void {
    const { clock, setup, controller, raise } = this.parts;
    const { goal } = controller().orders;
    const message = goal?.kind === 'track' && stalenessWarning(goal.target, clock.utcMs(), setup.ephemerides);
    const gist = message && `${goal.target.epochMs} ${message.replace(/[\d.]+ days/, '')}`;
    if (message && gist !== this.#staleGist) raise('STALE_EPHEMERIS', message);
    this.#staleGist = gist;
  }

  /** Passes on what the sources had to say, and moves the target onto whatever is newest. */
  async #takeIn(notes: Note[]): Promise<void> {
    const { planner, clock, raise } = this.parts;
    const controller = this.parts.controller();
    for (const { code, message } of abridged(notes)) raise(code, message);
    if (notes.some(({ code }) => code === 'EPHEMERIS_LOADED')) this.changed.emit();
    const { goal } = controller.orders;
    if (goal?.kind !== 'track' || goal.chase) return;
    const revised = await planner(
      'revise',
      this.#ephemerides.get(goal.target)!,
      clock.utcMs(),
      controller.mode !== 'waiting',
    );
    if (
      revised &&
      controller.orders.goal === goal &&
      controller.request({ type: 'REVISE', goal: this.goalFor(revised) })
    ) {
      raise('EPHEMERIS_REVISED', `${revised.name} is now followed by a newer ephemeris`);
    }
    this.warnIfStale();
  }
}
