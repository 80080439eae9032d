// The supervisor chart's types: the events that it receives, the context that it keeps, and the services that it calls.
import type { CommandOf } from '../../src/contract/commands.js';
import type { Entries, Terms } from '../../src/contract/entries.js';
import type { Fault } from '../../src/contract/faults.js';
import type { Origin } from '../../src/contract/fields.js';
import type { Lockout } from '../../src/contract/lockouts.js';
import type { Loss, LossKind } from '../../src/contract/losses.js';
import type { ModemTerms } from '../../src/contract/modem.js';
import type { RemoteNews } from '../../src/contract/station-api.js';
import type { ChaseGoal, Goal, Permit, PointingPlan, Request, TrackGoal } from '../../src/core/control/orders.js';
import type { Step } from '../../src/core/pointing/steps.js';
import type { Judgement } from '../../src/core/time/evidence.js';
import type { Direction } from '../../src/geometry/angles.js';
import type { Target } from '../../src/geometry/target.js';
import type { Alignment } from '../../src/planning/alignment-fit.js';
import type { ContactPlan, Programme } from '../../src/planning/schedule/contact-plan.js';

/** What an operator has told the station to follow. It outlives a restart. */
export type StandingOrder =
  | ({ type: 'track'; target: string } & Terms)
  | ({ type: 'point' } & Direction)
  | { type: 'constellation'; targets: string[] };

/** An operator's command, once all that it names has been found. */
export type FoundCommand =
  | { type: 'TRACK'; query: string; goal: TrackGoal | ChaseGoal; plan?: PointingPlan }
  | { type: 'CONSTELLATION'; targets: string[] }
  | { type: 'ALIGN'; beacons: Target[] };

export type LookUpOutcome = { type: 'FOUND'; found: FoundCommand } | { type: 'NOT_FOUND'; error: unknown };

export type LookUpCommand = CommandOf<'track' | 'constellation' | 'align'>;

/**
 * A command that waits its turn. A request to transmit is queued too, because it would otherwise overtake a `track`
 * that is being looked up, and apply to the previous target.
 */
export interface QueuedCommand {
  command: LookUpCommand | CommandOf<'transmit'>;
  answer: (outcome: 'obeyed' | 'superseded' | { error: unknown }) => void;
}

/** What the schedule's executor asks for, and reports. */
export type ExecutorEvent =
  | { type: 'CONTACT_GOAL'; goal: Goal }
  | { type: 'CONTACT_TRANSMIT'; untilMs: number }
  | { type: 'CONTACT_WITHDRAW' }
  | { type: 'CONTACTS_PLANNED'; plan: ContactPlan };

/**
 * What the chart asks of the executor. A new plan keeps the handovers that have been announced, unless `atOnce` is set.
 */
export type ExecutorRequest = { type: 'FOLLOW'; programme: Programme } | { type: 'REPLAN'; atOnce: boolean };

export type AlignmentEvent =
  | { type: 'SCAN_BEACON'; beaconId: string }
  | { type: 'SCAN'; direction: Direction }
  | { type: 'ALIGNED'; alignment: Alignment }
  | { type: 'NOT_ALIGNED'; reason: string };

export type ModemEvent =
  | { type: 'MODEM_CONNECTED'; terms: ModemTerms }
  | { type: 'MODEM_HEARD' | 'MODEM_CLOSED' | 'MODEM_KEY' | 'MODEM_UNKEY' | 'MODEM_TEST' }
  /**
   * `MODEM_MUTE`: the modem turned its transmitter off while it had clearance. `MODEM_UNMUTE`: it wants clearance
   * again.
   */
  | { type: 'MODEM_MUTE' | 'MODEM_UNMUTE' }
  /** `query` is left out for a modem that does not steer, because such a modem names no satellite. */
  | { type: 'MODEM_FIND'; query?: string }
  /** `objection` is the reason why the modem's carrier is refused, and is left out if the carrier is acceptable. */
  | { type: 'MODEM_JUDGED'; objection?: string }
  | { type: 'MODEM_FOUND'; goal: TrackGoal | ChaseGoal; plan?: PointingPlan }
  | { type: 'MODEM_NOT_FOUND'; reason: string };

export type SupervisorEvent =
  // From an operator.
  | { type: 'QUEUE'; queued: QueuedCommand }
  /** `clientId` is given if the direction comes from a client that steers over a connection. */
  | { type: 'POINT'; direction: Direction; clientId?: string }
  | { type: 'PERMIT'; permit: Permit }
  | { type: 'STOP' | 'REVOKE_PERMIT'; origin: Origin }
  | { type: 'LOCKOUT'; lockout: Lockout }
  | { type: 'UNLOCK'; name: string }
  | { type: 'PARK' | 'HOME' | 'RELEASE' | 'RESET' | 'TRANSMIT_ON' | 'TRANSMIT_OFF' | 'SHUTDOWN' }
  /** `name` is the entry that was sent or cancelled. It is left out for a skip, and for the station file's rules. */
  | { type: 'SCHEDULE_EDITED'; entries: Entries; name?: string }
  | FoundCommand
  // From the antenna chart.
  /** `keyed` says that the fault ended an operator's transmit request. */
  | { type: 'FAULTED'; fault: Fault; keyed: boolean }
  | { type: 'RECOVERED' | 'HOMED' | 'NO_PASS' | 'INTERRUPTED' | 'EMERGENCY_STOP' }
  | { type: 'CLOCK_STEPPED'; stepMs: number }
  // From the remotes.
  | RemoteNews
  // From the services.
  | Judgement
  | { type: 'REPLAN' }
  /**
   * A reload that may forbid the present transmission is pending once it is read, and settled once it is applied or
   * refused.
   */
  | { type: 'RELOAD_PENDING' | 'RELOAD_SETTLED' }
  /** Whether the mount's goal follows an ephemeris that is no longer in the catalogue. */
  | { type: 'EPHEMERIS_REMOVED' | 'EPHEMERIS_CURRENT' }
  /** The platform has moved, or the horizon or the keep-outs are new. */
  | { type: 'SKY_CHANGED' }
  /** `losses` lists every file of that kind that is lost at present, and replaces the previous list. */
  | { type: 'LOSSES'; kind: LossKind; losses: Loss[] }
  | { type: 'REVISED'; goal: TrackGoal; replaces: TrackGoal }
  | { type: 'RESUMED'; goal: TrackGoal | ChaseGoal }
  | { type: 'NOT_RESUMED'; reason: string }
  | LookUpOutcome
  | ModemEvent
  | ExecutorEvent
  | AlignmentEvent;

/**
 * A request to the antenna chart. The supervisor chart emits it, so that requests reach the antenna chart in order, as
 * soon as the supervisor's step is complete.
 */
export interface AntennaRequest {
  type: 'request';
  request: Request;
}

export type ModemNews = 'modemSilent' | 'modemBack' | 'modemClosed' | 'modemReleased';

export type Notice =
  | { type: ModemNews }
  | { type: 'modemRefused'; reason: string }
  | { type: 'resumed'; order: StandingOrder }
  | { type: 'notResumed'; reason: string }
  | { type: 'notAligned'; reason: string }
  | { type: 'clockUntrusted'; reason: string; remedy: string }
  | { type: 'disarmed'; names: string[] }
  | { type: 'clockTrusted'; timeSource: string }
  | { type: 'aligned'; alignment: Alignment }
  | { type: 'retryPlanned'; attempt: number; attempts: number; inMs: number }
  | { type: 'noRetryLeft' | 'brokerBack' | 'duplicateGone' | 'requestNotInherited' | 'ephemerisRemoved' }
  | { type: 'lockedOut'; lockout: Lockout }
  | { type: 'unlocked'; name: string; remaining: string[] }
  | { type: 'brokerLost'; afterMs: number }
  | { type: 'clientLost'; how: 'closed' | 'silent' }
  | { type: 'coarseSteering'; stepDeg: number; toleranceDeg: number }
  | { type: 'lost' | 'lossCleared'; loss: Loss };

/** Work that goes on for as long as a state lasts. */
export interface Activity {
  stop(): void;
  take?(request: ExecutorRequest): void;
}

export type Report = (event: SupervisorEvent) => void;

/** What the chart's actors and guards need of the station. */
export interface Services {
  /** The id of the target that the antenna is following, if any. */
  followedId(): string | undefined;
  /** The terms on which the antenna follows that target. */
  followedTerms(): Terms;
  isTransmitRequested(): boolean;
  lookUp(command: LookUpCommand): Promise<FoundCommand>;
  findGoal(query: string, terms: Terms): Promise<TrackGoal | ChaseGoal>;
  runProgramme(programme: Programme, report: Report): Activity;
  align(beacons: Target[], report: Report): Activity;
}

export interface SupervisorInput {
  services: Services;
  /** What was in force when the station last ran. `transmit` is true only if it may be resumed. */
  resume: {
    control: 'schedule' | 'operator';
    order: StandingOrder | null;
    transmit: boolean;
    stopped?: Origin;
    lockouts?: Lockout[];
    /** If true, the mount does not home until an operator gives an order. */
    awaitsOrder?: boolean;
    permitRevoked?: Origin;
  };
  entries: Entries;
  /** The names of the entries that ask to transmit, but may not do so until an operator confirms them. */
  disarmed: string[];
  /** If true, a modem may not transmit until an operator sends `release`. */
  modemDisarmed?: boolean;
  /** If true, the clock is trusted from the start, and stays trusted even if it steps. */
  assumeClock: boolean;
  /**
   * How many times a fault that can pass is retried. `attemptsUsed` counts the retries since they were last given back,
   * by a reset or by a spell without faults.
   */
  attempts: number;
  attemptsUsed: number;
  /**
   * How long the broker may be silent before transmit is held off. It is left out if transmit does not need the broker.
   */
  maxOfflineMs?: number;
  coarsestStepDeg: number;
  lost: Loss[];
}

export interface SupervisorContext extends SupervisorInput {
  /** Counts the orders given to the antenna chart. Each goal and each transmit request carries the id of its order. */
  orderId: number;
  order: StandingOrder | null;
  stopped?: Origin;
  /** The locks that stand, oldest first. */
  lockouts: Lockout[];
  permitRevoked?: Origin;
  /** The commands that wait their turn. The first of them is being looked up. */
  queue: QueuedCommand[];
  contactPlan?: ContactPlan;
  beacons: Target[];
  /** The id of the beacon that is being scanned. */
  beaconId?: string;
  /** The time source whose disagreement with the clock was last announced. */
  disagreeingSource?: string;
  /** The connection that gave the standing direction, and its latest steps. */
  client?: { id: string; steps: readonly Step[] };
  /** The terms of the last modem that connected. */
  modemTerms?: ModemTerms;
  /**
   * The satellite that the connected modem wants, why it cannot be followed, and why the modem's carrier is refused.
   */
  modem: { query?: string; refusal?: string; objection?: string };
}
