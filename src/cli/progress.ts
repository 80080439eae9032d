const REDRAW_MS = 100;
const WIDTH = 30;

/** Passes the items on, with a bar on standard error if that is a terminal. The bar is gone when they are done. */
export function* withProgress<T>(items: Iterable<T>, total: number, noun = 'objects'): Generator<T> {
  if (!process.stderr.isTTY) return void (yield* items);
  let [done, drawnMs] = [0, performance.now()];
  try {
    for (const item of items) {
      yield item;
      done++;
      if (performance.now() - drawnMs < REDRAW_MS) continue;
      drawnMs = performance.now();
      process.stderr.write(
        `\r${'█'.repeat(Math.round((WIDTH * done) / total)).padEnd(WIDTH, '·')} ${done} of ${total} ${noun}`,
      );
    }
  } finally {
    process.stderr.write('\r\x1b[K');
  }
}
