// Puts a reloaded schedule, horizon, keep-outs and sources into force, all together or not at all.
import { isDeepStrictEqual } from 'node:util';
import { Horizon } from '../../compliance/horizon.js';
import type { Raise } from '../../contract/events.js';
import type { ConfigChange } from '../../contract/state.js';
import { takeKeepOutTables } from '../../core/keep-out-tables.js';
import type { CoreServices } from '../../core/plugin.js';
import type { Reloaded, ReloadTarget } from '../host.js';

export class Reconfiguration implements ReloadTarget {
  /** How the station file on the disk differs from the one in force. */
  change: ConfigChange | null = null;
  readonly raise: Raise;
  /** Counts the reloads that have been read, and that hold transmit off until they are applied or refused. */
  #holding = 0;

  constructor(private readonly core: CoreServices) {
    this.raise = core.raise;
  }

  reportChange(change: ConfigChange | null): void {
    this.change = change;
    this.core.publishState();
  }

  /** Holds transmit off until the function that this returns is called. */
  hold(): () => void {
    const { supervisor } = this.core;
    this.#holding++;
    supervisor.send({ type: 'RELOAD_PENDING' });
    return () => {
      this.#holding--;
      if (this.#holding === 0) supervisor.send({ type: 'RELOAD_SETTLED' });
    };
  }

  /**
   * Puts a reload into force. The planner is asked first, because only it can refuse. If this throws, nothing has
   * changed.
   */
  async apply(next: Reloaded): Promise<void> {
    const { setup, rules, planner, storage, supervisor, clock, news } = this.core;
    const { notes, tables } = await planner.reconfigure(next.setup, next.sources, clock.utcMs());
    const { horizon, keepOut } = next.setup;
    const isSkyNew = !isDeepStrictEqual([horizon, keepOut], [setup.horizon, setup.keepOut]);
    // The setup and the rules are changed in place, since the gate and the schedule's executor hold them.
    Object.assign(setup, next.setup);
    rules.horizon = new Horizon(horizon);
    takeKeepOutTables(rules, keepOut, tables);
    // The new sources are taken in first, so that the hold does not last until the new plans have been made.
    const sourcesTaken: Promise<void>[] = [];
    news.sourcesChanged.emit({ notes, waitFor: (work) => sourcesTaken.push(work) });
    if (isSkyNew) news.skyChanged.emit();
    if (!isDeepStrictEqual(next.rules, storage.schedule.configured)) {
      storage.schedule.reconfigure(next.rules);
      supervisor.send({ type: 'SCHEDULE_EDITED', entries: storage.schedule.entries });
    }
    await Promise.all(sourcesTaken);
  }
}
