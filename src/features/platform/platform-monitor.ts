// Keeps the planner and the keep-outs in step with where the platform is and how it lies.
import { every } from '../../support/clock.js';
import { turnDeg } from '../../geometry/angles.js';
import type { Site } from '../../geometry/earth.js';
import { takeKeepOutTables } from '../../core/keep-out-tables.js';
import type { CoreServices } from '../../core/plugin.js';

const WATCH_MS = 1000;
/**
 * The plans are made again once the platform has moved this far. The distance is about 5 km, which shifts a low
 * satellite's rise by under a second.
 */
const REPLAN_DEG = 0.05;

export class PlatformMonitor {
  /** The site that plans are made for. */
  site: Site;
  /** True if the planner failed to answer. The monitor then asks again at its next check. */
  #unanswered = false;
  #stopWatching: (() => void) | undefined;

  constructor(private readonly core: CoreServices) {
    this.site = core.rules.observer.site;
  }

  start(): void {
    this.#stopWatching = every(this.core.clock, WATCH_MS, () => this.#watch());
  }

  stop(): void {
    this.#stopWatching?.();
  }

  #watch(): void {
    if (this.#unanswered) void this.tellPlanner();
    const site = this.core.platform.at(this.core.clock.utcMs())?.observer.site;
    if (!site) return;
    const northDeg = site.latitudeDeg - this.site.latitudeDeg;
    const eastDeg = turnDeg(this.site.longitudeDeg, site.longitudeDeg);
    if (Math.hypot(northDeg, eastDeg) < REPLAN_DEG) return;
    this.site = site;
    void this.tellPlanner();
  }

  /**
   * Asks the planner for the keep-outs at the new site and attitude. Until the planner answers, the gate widens the old
   * keep-outs by the size of the move, or else forbids all transmission.
   */
  async tellPlanner(): Promise<void> {
    const { planner, rules, setup, news } = this.core;
    this.#unanswered = false;
    const tables = await planner.relocate(this.site, rules.attitude).catch(() => undefined);
    if (!tables) {
      this.#unanswered = true;
      return;
    }
    takeKeepOutTables(rules, setup.keepOut, tables);
    news.skyChanged.emit();
  }
}
