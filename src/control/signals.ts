import type { Direction } from '../geometry/angles.js';
import type { Target } from '../geometry/target.js';
import type { PointingPlan } from '../planning/pointing-plan.js';
import type { Fault } from '../contract/faults.js';

export type { PointingPlan };

export type Goal =
  /** One to `chase` has no passes to plan: it is followed as it comes. */
  | { kind: 'track'; target: Target; chase?: boolean }
  /** A direction `onMount` is from the base, not from north and the horizon. It is for scanning, and never transmitted to. */
  | ({ kind: 'point'; onMount?: boolean } & Direction)
  | { kind: 'park' };

/** What an operator asks of the statechart. */
export type Request =
  | { type: 'GO'; goal: Goal }
  /** The same target, by a newer ephemeris. */
  | { type: 'REVISE'; goal: Goal }
  | { type: 'TRUST_CLOCK'; trusted: boolean }
  | { type: 'TRANSMIT'; enabled: boolean }
  | { type: 'DROP_GOAL' | 'STOP' | 'HOME' | 'RESET' | 'SHUTDOWN' };

/** Things that the loop reports on every tick for as long as they hold, so that none can be missed. */
export type Condition =
  | 'LINK_UP'
  | 'LINK_DOWN'
  | 'EMERGENCY_STOP_PRESSED'
  | 'EMERGENCY_STOP_RELEASED'
  | 'STILL'
  | 'ON_POSITION'
  | 'RISEN'
  | 'PLAN_ENDING'
  | 'PLAN_ENDED'
  | 'SWITCH_CONFIRMED'
  | 'SWITCH_UNCONFIRMED'
  | 'GATE_OPEN'
  | 'GATE_SHUT';

/** Things that the loop reports once. */
export type Observation =
  | { type: 'HOMED'; encoderZeroDeg: number }
  | { type: 'SELECT_BEAM'; beam: number }
  | { type: 'CLOCK_STEPPED'; stepMs: number }
  | { type: 'FAULT'; fault: Fault };

export type PlanOutcome =
  { type: 'PLANNED'; plan: PointingPlan } | { type: 'NO_PASS'; reason: string } | { type: 'FAULT'; fault: Fault };

/** What the statechart's present state asks of the loop. */
export interface Orders {
  /** `approach` is a move towards the goal; `hold` keeps to it, and falling behind is then a fault. */
  motion: 'brake' | 'home' | 'approach' | 'hold';
  goal: Goal | undefined;
  plan: PointingPlan | undefined;
  /** The true azimuth at which the encoder reads zero; undefined until homed. */
  encoderZeroDeg: number | undefined;
  /** The beam that is selected, or about to be. */
  beam: number | undefined;
  switchSettled: boolean;
  /** True while the mount is meant to be on a target or a manual direction. */
  aiming: boolean;
  faulted: boolean;
  clockTrusted: boolean;
  transmitRequested: boolean;
}

/** The statechart, as the loop sees it. */
export interface Supervisor {
  readonly orders: Orders;
  report(condition: Condition): void;
  send(observation: Observation): void;
}
