// Bounds the runs of one hook. Each hook has a lane of its own, so that one which hangs cannot hold up the others.

/** A second run may begin while the first lasts, since a recorder may run for all of its contact. */
const MOST_RUNNING = 2;
const MOST_WAITING = 200;

/** Both promises resolve also if the run is dropped. */
export interface Run {
  begun: Promise<void>;
  ended: Promise<void>;
}

export class HookLane {
  readonly #running = new Set<Promise<void>>();
  /** Resolves once every run so far has begun. */
  #line = Promise.resolve();
  #waiting = 0;
  #dropped = 0;

  /** `onDropped` hears how many runs have been dropped, at the first and again once the lane has caught up. */
  constructor(private readonly onDropped: (count: number) => void) {}

  /** Runs `work`, which must not reject, after `turn` and in order. A run that `isVital` is never dropped. */
  add(turn: Promise<void>, work: () => Promise<void>, isVital: boolean): Run {
    if (this.#waiting >= MOST_WAITING && !isVital) {
      this.#dropped++;
      if (this.#dropped === 1) this.onDropped(1);
      return { begun: Promise.resolve(), ended: Promise.resolve() };
    }
    this.#waiting++;
    let running: Promise<void> | undefined;
    const begun = this.#line.then(async () => {
      await turn;
      while (this.#running.size >= MOST_RUNNING) await Promise.race(this.#running);
      const run: Promise<void> = work().then(() => void this.#running.delete(run));
      this.#running.add(run);
      running = run;
      this.#noteBegun();
    });
    this.#line = begun;
    return { begun, ended: begun.then(() => running) };
  }

  #noteBegun(): void {
    this.#waiting--;
    if (this.#waiting > 0) return;
    if (this.#dropped > 1) this.onDropped(this.#dropped - 1);
    this.#dropped = 0;
  }
}
