import { NoPositionError } from '../geometry/target.js';
import { formatTime, type Interval } from '../geometry/time.js';

/** Sorted, with those that touch or overlap joined. */
export function mergeSpans(spans: readonly Interval[]): Interval[] {
  const merged: Interval[] = [];
  for (const { fromMs, toMs } of spans.toSorted((a, b) => a.fromMs - b.fromMs)) {
    const last = merged.at(-1);
    if (last && fromMs <= last.toMs) last.toMs = Math.max(last.toMs, toMs);
    else merged.push({ fromMs, toMs });
  }
  return merged;
}

export function outsideSpans(name: string, source: string, spans: readonly Interval[], utcMs: number): NoPositionError {
  const next = spans.findIndex((span) => span.fromMs > utcMs);
  const gap =
    next > 0 ? `, with a gap from ${formatTime(spans[next - 1]!.toMs)} to ${formatTime(spans[next]!.fromMs)}` : '';
  const span = `${formatTime(spans[0]!.fromMs)} to ${formatTime(spans.at(-1)!.toMs)}`;
  return new NoPositionError(`${source}: ${formatTime(utcMs)} is outside the span of ${name}, which is ${span}${gap}`);
}

/** The last index whose time is not after `utcMs`, but never the very last: the start of the step that holds it. */
export function stepIndex(timesMs: Float64Array, utcMs: number): number {
  let [low, high] = [0, timesMs.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (timesMs[middle]! <= utcMs) low = middle;
    else high = middle;
  }
  return low;
}
