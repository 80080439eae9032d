import { type Clock, every } from '../../control/clock.js';
import { formatTime } from '../../geometry/time.js';
import { InputError } from '../../support/errors.js';

const PROBE_MS = 10_000;
/** In this, a low satellite overhead moves a quarter of the beam's width. */
export const CLOCK_TOLERANCE_MS = 2000;

/** Whether UTC can be believed. A Pi has no real-time clock, and boots at the time at which it last ran. */
export class ClockMonitor {
  trusted: boolean;
  #stop: (() => void) | undefined;

  /** Without `isSynchronised`, the clock is always trusted. */
  constructor(
    private readonly clock: Clock,
    private readonly isSynchronised: (() => Promise<boolean>) | undefined,
    private readonly onChange: (trusted: boolean, why: string) => void,
  ) {
    this.trusted = !isSynchronised;
  }

  start(): void {
    if (this.trusted) return;
    this.#stop = every(this.clock, PROBE_MS, () => this.#probe());
    this.#probe();
  }

  stop(): void {
    this.#stop?.();
  }

  /** Someone who knows the time says that the clock is right; if they say what it is, that is checked. */
  vouch(witness: string, utcMs = this.clock.utcMs()): void {
    const errorMs = this.clock.utcMs() - utcMs;
    if (Math.abs(errorMs) > CLOCK_TOLERANCE_MS) {
      throw new InputError(
        `the station's clock reads ${formatTime(this.clock.utcMs())}, ${(errorMs / 1000).toFixed(0)} s from that; set it first`,
      );
    }
    this.#set(true, witness);
  }

  /** Whatever was said of the clock was said of the time before the step. */
  onStep(stepMs: number): void {
    if (!this.isSynchronised || Math.abs(stepMs) <= CLOCK_TOLERANCE_MS) return;
    this.#set(false, 'it stepped');
    this.#probe();
  }

  #probe(): void {
    if (!this.trusted) void this.isSynchronised?.().then((yes) => yes && this.#set(true, 'time synchronisation'));
  }

  #set(trusted: boolean, why: string): void {
    if (trusted === this.trusted) return;
    this.trusted = trusted;
    this.onChange(trusted, why);
  }
}
