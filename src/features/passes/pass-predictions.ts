// Predicts the next passes for people to choose from: those of the operator's target, or else of the whole catalogue.
import { hasSameTerms, type Terms, termsOf } from '../../contract/entries.js';
import type { PassesReport } from '../../contract/reports.js';
import { type Clock, every } from '../../support/clock.js';
import { MS_PER_MINUTE } from '../../geometry/time.js';
import type { PlannerApi } from '../../core/planner/planner-api.js';
import { passesReport } from './report.js';

const REFRESH_MS = 10 * MS_PER_MINUTE;

/** The target whose passes are listed, and how it is followed. With no target, the list is of the whole catalogue. */
export type Focus = Terms & { target?: string };

export class PassPredictions {
  report: PassesReport;
  #focus: Focus = {};
  /** Numbers the requests to the planner, so that the answer to any but the latest is ignored. */
  #serial = 0;
  #stopRefreshing: (() => void) | undefined;

  constructor(
    private readonly planner: PlannerApi,
    private readonly clock: Clock,
    private readonly onReport: (report: PassesReport) => void,
  ) {
    this.report = passesReport(undefined, clock.utcMs());
  }

  start(focus: Focus): void {
    this.#focus = focus;
    this.#stopRefreshing = every(this.clock, REFRESH_MS, () => void this.refresh());
    void this.refresh();
  }

  stop(): void {
    this.#stopRefreshing?.();
  }

  focus(focus: Focus): void {
    if (focus.target === this.#focus.target && hasSameTerms(focus, this.#focus)) return;
    this.#focus = focus;
    void this.refresh();
  }

  /** Predicts the passes again. If the planner fails, the old list is kept, because the list is only a convenience. */
  async refresh(): Promise<void> {
    this.#serial++;
    const serial = this.#serial;
    const nowMs = this.clock.utcMs();
    const focus = this.#focus;
    const passes = await this.planner
      .predictPasses(focus.target, nowMs, undefined, termsOf(focus))
      .catch(() => undefined);
    if (!passes || serial !== this.#serial) return;
    this.report = passesReport(passes, nowMs);
    this.onReport(this.report);
  }
}
