// What a chosen contact can expect: when it is usable, when it may transmit, and how its link will fare in rain.
import type { TransmitInhibit } from '../../compliance/transmit-rules.js';
import { type Interval, totalSeconds } from '../../geometry/time.js';
import { bisect } from '../../support/numbers.js';
import type { Availability } from '../availability.js';
import { transmitWindows } from '../transmit-windows.js';
import { availabilityIn } from '../usable-windows.js';
import { type Grid, pathOf } from './opportunities.js';
import { clearnessOf, EDGE_TOLERANCE_MS, type Stay } from './stays.js';

export interface Prospects {
  usable: Interval[];
  /** The parts of the usable time in which the entry asks to transmit, and the transmit rules will let it. */
  transmitting: Interval[];
  usableSeconds: number;
  transmitSeconds: number;
  /** The reason why the contact transmits for less time than its entry asks for. */
  mutedBy?: TransmitInhibit;
  availability?: Availability;
}

export function prospectsIn(usable: Interval[], transmitting: Interval[]): Prospects {
  return { usable, transmitting, usableSeconds: totalSeconds(usable), transmitSeconds: totalSeconds(transmitting) };
}

export function prospectsOf(stay: Stay, grid: Grid): Prospects {
  const { target, task } = stay.candidate;
  const { rules } = task;
  const usable = usableRuns(stay, grid);
  const path = pathOf(target, task);
  if (!path && task.transmit && rules.receiveOnly) return { ...prospectsIn(usable, []), mutedBy: 'receive-only' };
  if (!path) return prospectsIn(usable, task.transmit ? usable : []);

  const { windows, mutedBy } = task.transmit ? transmitWindows(path, usable, rules) : { windows: [] };
  const availability = availabilityIn(path, usable, stay, rules);
  return { ...prospectsIn(usable, windows), ...(mutedBy && { mutedBy }), ...(availability && { availability }) };
}

/** The runs of usable steps. Each edge between two points of the grid is found by bisection. */
function usableRuns({ candidate, fromMs, toMs }: Stay, { originMs, stepS }: Grid): Interval[] {
  const { first, usable } = candidate;
  const stepMs = stepS * 1000;
  const timeOf = (point: number): number => originMs + (first + point) * stepMs;
  const firstStep = Math.max(0, Math.floor((fromMs - timeOf(0)) / stepMs));
  const isClear = clearnessOf(candidate);
  const edgeMs = (insideMs: number, outsideMs: number): number =>
    isClear(outsideMs) ? insideMs : Math.round(bisect(isClear, insideMs, outsideMs, EDGE_TOLERANCE_MS));

  const windows: Interval[] = [];
  let step = usable.indexOf(1, firstStep);
  while (step >= 0 && timeOf(step) < toMs) {
    const found = usable.indexOf(0, step);
    const end = found < 0 ? usable.length : found;
    const next = usable.indexOf(1, end);
    // A stay may have been shortened for its neighbour, so that it begins or ends in a hole.
    const isFirst = timeOf(step) - stepMs < fromMs || step === 0;
    const isLast = timeOf(end) + stepMs > toMs || end === usable.length;
    windows.push({
      fromMs: isFirst ? fromMs : edgeMs(timeOf(step), timeOf(step - 1)),
      toMs: isLast ? toMs : edgeMs(timeOf(end), timeOf(end + 1)),
    });
    step = next;
  }
  return windows;
}
