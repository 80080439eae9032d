// A token bucket: it allows a burst, and then a steady rate.
export class RateLimit {
  #tokens: number;
  #lastMonoMs: number | undefined;

  constructor(
    private readonly perSecond: number,
    private readonly burst: number,
  ) {
    this.#tokens = burst;
  }

  take(nowMonoMs = performance.now()): boolean {
    const earned = ((nowMonoMs - (this.#lastMonoMs ?? nowMonoMs)) / 1000) * this.perSecond;
    this.#lastMonoMs = nowMonoMs;
    this.#tokens = Math.min(this.burst, this.#tokens + earned);
    if (this.#tokens < 1) return false;
    this.#tokens--;
    return true;
  }
}
