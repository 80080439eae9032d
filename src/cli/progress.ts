// A progress bar for the commands that work through many objects.
const REDRAW_MS = 100;
const WIDTH = 30;
const ERASE_LINE = '\r\x1b[K';

/** Passes the items on, with a bar on standard error if that is a terminal. The bar is gone when they are done. */
export function* withProgress<T>(items: Iterable<T>, total: number, noun = 'objects'): Generator<T> {
  if (!process.stderr.isTTY) {
    yield* items;
    return;
  }
  let done = 0;
  let drawnMs = performance.now();
  try {
    for (const item of items) {
      yield item;
      done++;
      if (performance.now() - drawnMs < REDRAW_MS) continue;
      drawnMs = performance.now();
      const bar = '█'.repeat(Math.round((WIDTH * done) / total)).padEnd(WIDTH, '·');
      process.stderr.write(`\r${bar} ${done} of ${total} ${noun}`);
    }
  } finally {
    process.stderr.write(ERASE_LINE);
  }
}
