// Runs asynchronous jobs one after another, in the order given.
/** A job that fails does not stop the next. */
export class SerialQueue {
  #last: Promise<unknown> = Promise.resolve();

  run<T>(job: () => Promise<T>): Promise<T> {
    const turn = this.#last.then(job);
    this.#last = turn.catch(() => {});
    return turn;
  }

  /** Resolves when every job given so far has ended. */
  async idle(): Promise<void> {
    await this.#last;
  }
}
