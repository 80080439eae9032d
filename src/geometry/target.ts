// The one interface through which planning and control see anything that the antenna can follow.
import { InputError } from '../support/errors.js';
import type { StateVector } from './earth.js';
import type { Interval } from './time.js';

export interface Target {
  readonly id: string;
  readonly name: string;
  /** Upper bounds on the Earth-fixed motion. The pass search relies on them to take long steps safely. */
  readonly maxSpeedKmS: number;
  readonly maxAccelerationKmS2: number;
  /** True if it is in free orbit, with no manoeuvre. */
  readonly coasting?: boolean;
  /** The epoch of its elements, if it has any. */
  readonly epochMs?: number;
  /** The intervals in which it has a position, in order. Absent if its ephemeris sets no limits. */
  readonly spans?: readonly Interval[];
  /** True if only its direction is known. Its states are then east, north and up from the site, at a nominal range. */
  readonly local?: boolean;
  /** The longest stretch of its path that one cubic fits, where that is shorter than for an orbit. */
  readonly smoothS?: number;
  /** Writes the Earth-fixed state into `out`, or throws a NoPositionError. */
  stateAt(utcMs: number, out: StateVector): void;
}

/** The ephemeris has no position for that time, as after re-entry. */
export class NoPositionError extends InputError {
  override name = 'NoPositionError';
  override readonly code = 'NO_POSITION';
}
