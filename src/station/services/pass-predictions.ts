import { type Clock, every } from '../../control/clock.js';
import { MS_PER_MINUTE } from '../../geometry/time.js';
import type { PassesReport } from '../../contract/index.js';
import type { PlannerCall } from '../planner/planner.js';
import { passesReport } from '../reports/sky.js';

const REFRESH_MS = 10 * MS_PER_MINUTE;

/** The next passes, for people to choose from: those of the operator's target, or else of the catalogue. */
export class PassPredictions {
  report: PassesReport;
  readonly stop: () => void;
  #target: string | undefined;
  #serial = 0;

  constructor(
    private readonly planner: PlannerCall,
    private readonly clock: Clock,
    private readonly onReport: (report: PassesReport) => void,
  ) {
    this.report = passesReport([], clock.utcMs());
    this.stop = every(clock, REFRESH_MS, () => this.refresh());
  }

  focus(target: string | undefined): void {
    if (target === this.#target) return;
    this.#target = target;
    this.refresh();
  }

  refresh(): void {
    const [serial, nowMs] = [++this.#serial, this.clock.utcMs()];
    // The list is a convenience: if it cannot be made, the old one stands.
    this.planner('outlook', this.#target, nowMs).then(
      (passes) => serial === this.#serial && this.onReport((this.report = passesReport(passes, nowMs))),
      () => {},
    );
  }
}
