// Knows which of the ephemerides in use have left the catalogue, and tells the supervisor when the mount follows one.
import type { Clock } from '../../support/clock.js';
import { originsOf } from '../../ephemeris/origins.js';
import { type Ephemeris, isCatalogued, undelayed } from '../../ephemeris/records.js';
import { Emitter } from '../../support/emitter.js';
import type { PlannerApi } from '../../core/planner/planner-api.js';
import type { Supervisor } from '../../core/supervisor.js';

export interface RemovalParts {
  supervisor: Supervisor;
  planner: PlannerApi;
  clock: Clock;
}

export class RemovedEphemerides {
  /**
   * Fires when the mount is given a goal whose ephemeris is known to be removed. The catalogue may have another
   * ephemeris for that target.
   */
  readonly taken = new Emitter<void>();
  readonly #removed = new WeakSet<Ephemeris>();
  /** The names of sent ephemerides whose removal has been asked for, but may still be waiting for the planner. */
  readonly #leaving = new Set<{ name: string }>();
  #followed: Ephemeris | undefined;

  constructor(private readonly parts: RemovalParts) {
    // This listener runs within the chart's step, so that the hold is in place before the gate can open on a new goal.
    parts.supervisor.antenna.changed.on(() => this.#onAntennaChange());
  }

  /** Holds transmit off for any ephemeris that was sent under this name, until the returned function is called. */
  expectRemoval(name: string): () => void {
    const removal = { name };
    this.#leaving.add(removal);
    this.#judge();
    return () => {
      this.#leaving.delete(removal);
      this.#judge();
    };
  }

  /**
   * Asks the planner whether the ephemerides of the goal and of the planned contacts have been removed. Resolves with a
   * function that puts the answer into force, and that returns whether any of them has newly been removed.
   */
  async review(): Promise<() => boolean> {
    const { supervisor, planner, clock } = this.parts;
    const planned = [...(supervisor.snapshot.context.contactPlan?.targets.values() ?? [])];
    const inUse = [...planned, this.#followed].filter(
      (data): data is Ephemeris => data !== undefined && data.kind !== 'feed' && isCatalogued(data),
    );
    const answers = inUse.length > 0 ? await planner.areRemoved(inUse.map(originsOf), clock.utcMs()) : [];
    return () => {
      const isNews = inUse.some((ephemeris, index) => answers[index] && !this.#removed.has(ephemeris));
      for (const [index, ephemeris] of inUse.entries()) {
        if (answers[index]) this.#removed.add(ephemeris);
        else this.#removed.delete(ephemeris);
      }
      this.#judge();
      return isNews;
    };
  }

  #onAntennaChange(): void {
    const { goal } = this.parts.supervisor.antenna.orders;
    const followed = goal?.kind === 'track' ? undelayed(goal.ephemeris) : undefined;
    if (followed === this.#followed) return;
    this.#followed = followed;
    this.#judge();
    if (followed && this.#removed.has(followed)) this.taken.emit();
  }

  /**
   * Tells the supervisor chart whether the followed ephemeris is removed. This uses `send` and not `offer`, because
   * `offer` goes by the chart's snapshot, which is out of date while the chart is in the middle of a step.
   */
  #judge(): void {
    const followed = this.#followed;
    const sources = followed && this.#leaving.size > 0 ? originsOf(followed).sources : [];
    const isLeaving = [...this.#leaving].some(({ name }) => sources.includes(name));
    const isRemoved = isLeaving || (followed !== undefined && this.#removed.has(followed));
    this.parts.supervisor.send({ type: isRemoved ? 'EPHEMERIS_REMOVED' : 'EPHEMERIS_CURRENT' });
  }
}
