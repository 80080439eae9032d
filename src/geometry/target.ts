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
  /** @internal Where its ephemeris came from, and when that says that it was made. */
  readonly source?: string;
  /** @internal */
  readonly createdMs?: number;
  /** @internal The Sun and the Moon are never transmitted to. */
  readonly receiveOnly?: boolean;
  /** @internal Where it follows several ephemerides in turn, each of them. Its path may jump between two. */
  readonly pieces?: readonly Piece[];
  /** @internal Undefined unless it keeps within a few kilometres of that ellipse. It throws as `stateAt` does. */
  meanOrbitAt?(utcMs: number): MeanOrbit | undefined;
  /** Writes the Earth-fixed state into `out`, or throws a NoPositionError. */
  stateAt(utcMs: number, out: StateVector): void;
}

/** @internal In TEME. */
export interface MeanOrbit {
  axisKm: number;
  eccentricity: number;
  inclinationRad: number;
  nodeRad: number;
  /** The mean angle from the ascending node. */
  phaseRad: number;
}

/** @internal */
export interface Piece extends Interval {
  readonly target: Target;
}

/** @internal The ephemeris that is in force at that time; in a gap the next, and past the end the last. */
export function inForceAt(target: Target, utcMs: number): Target {
  const { pieces } = target;
  return pieces ? pieceAt(pieces, utcMs).target : target;
}

/** @internal A moment at which two pieces meet belongs to the later. */
export function pieceAt(pieces: readonly Piece[], utcMs: number): Piece {
  const index = Math.max(
    0,
    pieces.findLastIndex(({ fromMs }) => fromMs <= utcMs),
  );
  return utcMs > pieces[index]!.toMs ? (pieces[index + 1] ?? pieces[index]!) : pieces[index]!;
}

/** @internal True of a slot or a point on the ground: it never moves, ages or runs out. */
export function isFixed({ maxSpeedKmS, epochMs, spans }: Target): boolean {
  return maxSpeedKmS === 0 && epochMs === undefined && spans === undefined;
}

/** The ephemeris has no position for that time, as after re-entry. */
export class NoPositionError extends InputError {
  override name = 'NoPositionError';
  override readonly code = 'NO_POSITION';
}
