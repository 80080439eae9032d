// Runs while the clock is not trusted, and asks the host now and then whether it has been synchronised.
import type { Activity, Report } from '../../../state-machines/supervisor/types.js';
import { type Clock, every } from '../../control/clock.js';

const PROBE_MS = 10_000;

export class ClockMonitor implements Activity {
  readonly stop: () => void;

  constructor(clock: Clock, isSynchronised: (() => Promise<boolean>) | undefined, report: Report) {
    const probe = async (): Promise<void> => {
      if (await isSynchronised?.()) report({ type: 'CLOCK_CONFIRMED', witness: 'time synchronisation' });
    };
    this.stop = every(clock, PROBE_MS, () => void probe());
    void probe();
  }
}
