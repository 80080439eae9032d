import type { Clock } from '../../control/clock.js';
import type { Platform } from '../../control/pointing/platform.js';
import { FeedTarget } from '../../ephemeris/ground.js';
import { RateLimit } from '../../support/rate-limit.js';
import { validate } from '../../support/schema.js';
import { Emitter } from '../../support/emitter.js';
import { INPUTS, type InputKind, type StationApi } from '../../contract/index.js';

const MAX_FEEDS = 64;
/** A time this far ahead of the station's is from a wrong clock, and would keep a dead feed alive. */
const MAX_AHEAD_MS = 250;

/** Measurements that others stream to the station: its pose, targets' positions and the received signal. */
export class Inputs {
  readonly signal = new Emitter<{ utcMs: number; levelDb: number }>();
  readonly #feeds = new Map<string, FeedTarget>();
  readonly #complaints = new RateLimit(0.1, 3);
  #followed: FeedTarget | undefined;

  constructor(
    private readonly platform: Platform,
    private readonly clock: Clock,
    private readonly latencyMs: number,
    private readonly raise: StationApi['raise'],
  ) {}

  /** The target for `feed:NAME`, which need not have reported yet. */
  follow(query: string): FeedTarget | undefined {
    const [, name] = /^feed: *(.+)$/i.exec(query) ?? [];
    return name === undefined ? undefined : (this.#followed = this.#feed(name));
  }

  take(kind: InputKind, payload: unknown): void {
    const checked = validate<{ time?: string }>(INPUTS[kind], payload);
    const nowMs = this.clock.utcMs();
    const utcMs =
      checked.ok && checked.value.time
        ? Date.parse(checked.value.time)
        : nowMs - (kind === 'pose' ? this.latencyMs : 0);
    const problem = checked.ok
      ? utcMs > nowMs + MAX_AHEAD_MS && "its time is ahead of the station's"
      : checked.problems[0]?.message;
    if (problem) {
      if (this.#complaints.take(this.clock.monoMs())) this.raise('BAD_INPUT', `Ignored a ${kind} input: ${problem}`);
    } else if (kind === 'pose') this.platform.add(utcMs, INPUTS.pose.parse(payload));
    else if (kind === 'signal') this.signal.emit({ utcMs, levelDb: INPUTS.signal.parse(payload).levelDb });
    else {
      const { name, ...site } = INPUTS.target.parse(payload);
      this.#feed(name).add(utcMs, site);
    }
  }

  /** The feeds that have been quiet the longest make room, but never the one being followed. */
  #feed(name: string): FeedTarget {
    const key = name.toLowerCase();
    const feed = this.#feeds.get(key) ?? new FeedTarget(name);
    this.#feeds.delete(key);
    this.#feeds.set(key, feed);
    const [oldest] = [...this.#feeds].find(([, other]) => other !== this.#followed) ?? [];
    if (this.#feeds.size > MAX_FEEDS) this.#feeds.delete(oldest!);
    return feed;
  }
}
