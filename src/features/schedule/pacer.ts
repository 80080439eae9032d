// Paces the plans that a burst of edits asks for, so that the planner has time to answer the edits themselves.
import { type Clock, sleep } from '../../support/clock.js';

/** After a plan for an edit, the next one for an edit waits this many times as long as that plan took. */
const REST_FACTOR = 3;
const LONGEST_REST_MS = 5000;

export class Pacer {
  #waiting = new AbortController();
  #underWay: Promise<unknown> | undefined;
  #restedMonoMs = -Infinity;

  constructor(
    private readonly clock: Clock,
    private readonly restFactor = REST_FACTOR,
  ) {}

  /**
   * Runs `work` at once, unless it is for an edit and follows the work for another. It resolves with undefined if a later
   * call takes its place before it has begun.
   */
  async run<Result>(work: () => Promise<Result>, isEdit: boolean): Promise<Result | undefined> {
    const { clock } = this;
    this.stop();
    if (!isEdit) return work();
    this.#waiting = new AbortController();
    const { signal } = this.#waiting;
    if (this.#underWay) await this.#underWay;
    if (this.#restedMonoMs > clock.monoMs()) await sleep(clock, this.#restedMonoMs - clock.monoMs(), signal);
    if (signal.aborted) return undefined;

    const beganMonoMs = clock.monoMs();
    const result = work().finally(() => {
      const restMs = Math.min(LONGEST_REST_MS, this.restFactor * (clock.monoMs() - beganMonoMs));
      this.#restedMonoMs = clock.monoMs() + restMs;
      this.#underWay = undefined;
    });
    this.#underWay = result.catch(() => {});
    return result;
  }

  /** Drops the call that waits, if there is one. */
  stop(): void {
    this.#waiting.abort();
  }
}
