import { InputError } from '../support/errors.js';
import type { StateVector } from './earth.js';

/** Anything that the antenna can follow. */
export interface Target {
  readonly id: string;
  readonly name: string;
  /** Upper bounds on the Earth-fixed motion. The pass search relies on them to take long steps safely. */
  readonly maxSpeedKmS: number;
  readonly maxAccelerationKmS2: number;
  /** Writes the Earth-fixed state into `out`, or throws a NoPositionError. */
  stateAt(utcMs: number, out: StateVector): void;
}

/** The ephemeris has no position for that time, as after re-entry. */
export class NoPositionError extends InputError {
  override name = 'NoPositionError';
}
