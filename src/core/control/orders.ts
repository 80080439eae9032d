// What passes between the supervisor, the antenna chart and the control loop.
import type { Hold } from '../../compliance/transmit-rules.js';
import type { Terms } from '../../contract/entries.js';
import type { Fault } from '../../contract/faults.js';
import type { Ephemeris } from '../../ephemeris/records.js';
import type { Direction } from '../../geometry/angles.js';
import type { Target } from '../../geometry/target.js';
import type { PointingPlan, Wrap } from '../../planning/pointing-plan.js';
import { type PlanRules, withProfile } from '../../planning/rules.js';

export type { PointingPlan };

/** A target that rises and sets. Each of its passes is planned. */
export interface TrackGoal extends Terms {
  kind: 'track';
  /** The best knowledge of where the target is. The gate judges by this. */
  target: Target;
  /** The ephemeris that plans are made from. After a revision it is a blend, so that the mount does not jump. */
  ephemeris: Ephemeris;
  /** Which way round a mount with end stops takes the pass, if the plan of contacts has chosen that. */
  wrap?: Wrap;
}

/** A feed or a point on the ground. It has no passes, and is followed as it comes. */
export interface ChaseGoal extends Terms {
  kind: 'chase';
  target: Target;
}

export type Goal =
  | TrackGoal
  | ChaseGoal
  /** A client that follows a target in steps may be one `step` behind it. `coarse` is true if that is too far. */
  | ({ kind: 'point'; step?: Direction; coarse?: boolean } & Direction)
  /** A direction relative to the platform, and not to north and the horizon. Nothing is transmitted during a scan. */
  | ({ kind: 'scan' } & Direction)
  | { kind: 'park' };

export function targetOf(goal: Goal | undefined): Target | undefined {
  return goal?.kind === 'track' || goal?.kind === 'chase' ? goal.target : undefined;
}

/** Only a goal that has a target has terms. */
export function termsOfGoal(goal: Goal | undefined): Terms {
  return goal?.kind === 'track' || goal?.kind === 'chase' ? goal : NO_TERMS;
}

const NO_TERMS: Terms = {};

/** The rules that apply while the mount follows this goal. */
export function rulesFor(goal: Goal | undefined, rules: PlanRules): PlanRules {
  return withProfile(rules, termsOfGoal(goal).profile);
}

/** Who asks to transmit, for which order, and until when. A request never opens the gate for another order's goal. */
export interface TransmitRequest {
  owner: 'operator' | 'schedule' | 'modem';
  orderId: number;
  /** When the request ends, in UTC. An operator's request has Infinity here, and lasts until it is withdrawn. */
  untilMs: number;
}

/** A control centre's permission to transmit. It ends by the monotonic clock, and `untilMs` is only for reports. */
export interface Permit {
  forMs: number;
  untilMonoMs: number;
  untilMs: number;
}

/** What the supervisor asks of the antenna chart. */
export type Request =
  /** `plan` is the plan of the first pass, if that has been made already. */
  | { type: 'GO'; goal: Goal; orderId: number; plan?: PointingPlan }
  /** Follows the same target by a newer ephemeris. The chart ignores this unless `replaces` is still the goal. */
  | { type: 'REVISE'; goal: TrackGoal; replaces: TrackGoal }
  | { type: 'TRANSMIT'; request: TransmitRequest }
  /** An operator's request passes to that operator's next order. */
  | { type: 'CARRY_OVER'; orderId: number }
  /** `DROP_GOAL` brakes. `STOP` also withdraws the transmit request, and ends a search for home. */
  | { type: 'DROP_GOAL' | 'STOP' | 'WITHDRAW' | 'REPLAN' | 'HOME' | 'RESET' | 'SHUTDOWN' }
  /** Homes a mount that was stopped before it had found home, and does nothing to any other. */
  | { type: 'FIND_HOME' }
  /** Leaves a fault as `RESET` does, once the board answers. */
  | { type: 'RETRY' }
  | { type: 'PERMIT'; permit: Permit }
  | { type: 'REVOKE_PERMIT' }
  | { type: 'HOLD' | 'LIFT'; hold: Hold }
  | { type: 'TRUST_CLOCK' | 'DISTRUST_CLOCK' }
  /** These mark the start and the end of the wait while a constellation's first target is being chosen. */
  | { type: 'EXPECT_GOAL' | 'EXPECT_NO_GOAL' };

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
  | 'REQUEST_ENDED'
  | 'SWITCH_CONFIRMED'
  | 'SWITCH_UNCONFIRMED'
  | 'GATE_OPEN'
  | 'GATE_SHUT'
  /** The receiver is locked. `SIGNAL_ABSENT` means that it is unlocked, or that its lock is unknown. */
  | 'SIGNAL_PRESENT'
  | 'SIGNAL_ABSENT'
  /** The receiver is unlocked, although the target should be well inside the beam. */
  | 'SIGNAL_MISSING'
  | 'SIGNAL_FOUND'
  | 'LEVEL_STEADY'
  | 'LEVEL_FADED'
  | 'LEVEL_SILENT'
  /** The offset to a still target is known well enough for the dither to rest. */
  | 'PEAKED'
  /** The neighbouring beam may be the better one, and is worth trying. */
  | 'BEAM_UNCERTAIN'
  | 'SWEEP_ENDED';

/** Things that the loop reports once. */
export type Observation =
  | { type: 'HOMED'; encoderZeroDeg: number }
  | { type: 'SELECT_BEAM'; beam: number }
  | { type: 'CLOCK_STEPPED'; stepMs: number }
  | { type: 'HOST_STALLED'; stallMs: number }
  | { type: 'CORRECTION_AT_LIMIT' }
  | { type: 'FAULT'; fault: Fault };

export type PlanOutcome =
  { type: 'PLANNED'; plan: PointingPlan } | { type: 'NO_PASS'; reason: string } | { type: 'FAULT'; fault: Fault };

/** What the closed loop is doing. */
export type Peaking = 'idle' | 'unheard' | 'peaking' | 'resting' | 'probing' | 'faded' | 'lost' | 'searching';

/** The transitions of the antenna chart that affect how far the closed loop's estimate can be trusted. */
export type PeakingChange = 'lockLost' | 'restEnded';

/** What the antenna chart's present state asks of the loop. */
export interface Orders {
  /** `approach` moves towards the goal. `hold` stays on the goal, and falling behind is then a fault. */
  motion: 'brake' | 'home' | 'approach' | 'hold';
  goal: Goal | undefined;
  /** The order that gave the goal. */
  orderId: number | undefined;
  plan: PointingPlan | undefined;
  /** The true azimuth at which the encoder reads zero; undefined until homed. */
  encoderZeroDeg: number | undefined;
  /** The beam that is selected, or about to be. */
  beam: number | undefined;
  switchSettled: boolean;
  /** True while the mount is meant to be on a target or a manual direction. */
  aiming: boolean;
  faulted: boolean;
  interrupted: boolean;
  clockTrusted: boolean;
  /** When the permit ends. It is Infinity if no permit is required, and -Infinity while none is in force. */
  permitUntilMonoMs: number;
  held: readonly Hold[];
  request: TransmitRequest | undefined;
  /** The transmit line is on. */
  keyed: boolean;
  peaking: Peaking;
  /** True while a search is moving from position to position, and false while it pauses between sweeps. */
  sweeping: boolean;
  downlinkHeard: boolean;
}

/** The antenna chart, as the loop sees it. */
export interface ChartPort {
  readonly orders: Orders;
  report(condition: Condition): void;
  send(observation: Observation): void;
}
