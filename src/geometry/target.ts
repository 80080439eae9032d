import { InputError } from '../support/errors.js';
import type { StateVector } from './earth.js';
import type { Interval } from './time.js';

/** Anything that the antenna can follow. */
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
  /** When it has a position, in order, if its ephemeris says. */
  readonly spans?: readonly Interval[];
  /** True if only its direction is known. Its states are then east, north and up from the site, at a nominal range. */
  readonly local?: boolean;
  /** For how long its path is close to one cubic, if less than an orbit's would be. */
  readonly smoothS?: number;
  /** Writes the Earth-fixed state into `out`, or throws a NoPositionError. */
  stateAt(utcMs: number, out: StateVector): void;
}

/** The ephemeris has no position for that time, as after re-entry. */
export class NoPositionError extends InputError {
  override name = 'NoPositionError';
  override readonly code = 'NO_POSITION';
}
