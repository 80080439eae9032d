const FIXES_FITTED = 3;
/** Even the quickest sensor's fixes are further apart; closer ones are one fix, told in several sentences or delivered in a burst. */
const SAME_FIX_MS = 5;

export interface ExtrapolationLimits {
  /** For how long after a fix it is carried forward. */
  maxAgeMs: number;
  /** A fix this far from where the earlier ones led is a jump. */
  maxJump: number;
  /** For how long after a jump nothing is believed. */
  distrustMs: number;
}

/** A few quantities that arrive as late fixes, carried forward along the straight line through the last three. */
export class Extrapolator {
  /** Their rates, a second. */
  rates: number[] = [];
  #fixes: { utcMs: number; values: number[] }[] = [];
  #values: number[] = [];
  #soundFromMs = -Infinity;

  constructor(private readonly limits: ExtrapolationLimits) {}

  get latest(): { utcMs: number; values: number[] } | undefined {
    return this.#fixes.at(-1);
  }

  add(utcMs: number, values: number[]): void {
    const sinceMs = utcMs - (this.latest?.utcMs ?? -Infinity);
    if (sinceMs < SAME_FIX_MS && sinceMs > -this.limits.maxAgeMs) return;
    if (Math.abs(sinceMs) > this.limits.maxAgeMs) this.#fixes = [];
    const expected = this.#fixes.length > 1 ? this.#line(utcMs) : undefined;
    if (expected && Math.hypot(...values.map((value, index) => value - expected[index]!)) > this.limits.maxJump) {
      this.#fixes = [];
      this.#soundFromMs = utcMs + this.limits.distrustMs;
    }
    const fixes = (this.#fixes = [...this.#fixes.slice(1 - FIXES_FITTED), { utcMs, values }]);

    const mean = (of: (fix: (typeof fixes)[number]) => number): number =>
      fixes.reduce((sum, fix) => sum + of(fix), 0) / fixes.length;
    const middleMs = mean((fix) => fix.utcMs - utcMs);
    const offsetS = (fix: { utcMs: number }): number => (fix.utcMs - utcMs - middleMs) / 1000;
    const spreadS2 = mean((fix) => offsetS(fix) ** 2) || Infinity;
    this.rates = values.map((last, index) => mean((fix) => offsetS(fix) * (fix.values[index]! - last)) / spreadS2);
    this.#values = values;
  }

  /** Undefined while the fixes are too few to check each other, too old, or have just jumped. */
  at(utcMs: number): number[] | undefined {
    const ageMs = utcMs - (this.latest?.utcMs ?? -Infinity);
    const sound =
      this.#fixes.length === FIXES_FITTED && Math.abs(ageMs) <= this.limits.maxAgeMs && utcMs >= this.#soundFromMs;
    return sound ? this.#line(utcMs) : undefined;
  }

  #line(utcMs: number): number[] {
    const aheadS = (utcMs - this.latest!.utcMs) / 1000;
    return this.#values.map((value, index) => value + this.rates[index]! * aheadS);
  }
}
