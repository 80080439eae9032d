// How a feature plugs into the core: what the core gives it, and what it may give back.
import type { QueuedCommand } from '../../state-machines/supervisor/types.js';
import type { Raise } from '../contract/events.js';
import type { TransmitFacts } from '../contract/journal.js';
import type { StationState } from '../contract/state.js';
import type { Telemetry } from '../contract/telemetry.js';
import type { Note } from '../ephemeris/sources/source.js';
import type { Interval } from '../geometry/time.js';
import type { PlanRules } from '../planning/rules.js';
import type { Storage } from '../storage/storage.js';
import type { Clock } from '../support/clock.js';
import { Emitter } from '../support/emitter.js';
import type { CommandObserver } from './commands/dispatcher.js';
import type { CommandSupport } from './commands/handlers.js';
import type { Ports } from './control/ports.js';
import type { Inputs } from './inputs.js';
import type { PlannerApi } from './planner/planner-api.js';
import type { Platform } from './pointing/platform.js';
import type { Notice, Wording } from './reports/events.js';
import type { Publisher } from './reports/publisher.js';
import type { ResumeKeeper } from './resume-keeper.js';
import type { StationSetup } from './setup.js';
import type { Activities, LoopExtensions, Supervisor } from './supervisor.js';

/** What the core and the features tell one another. Features never import each other, so this is how they meet. */
export class News {
  /** The statecharts have started. */
  readonly started = new Emitter<void>();
  /** The supervisor chart has changed. This comes after the chart's step, so a listener cannot hold up a tick. */
  readonly supervisorChanged = new Emitter<void>();
  /** A statechart has given a notice. This also comes after the chart's step. */
  readonly noticed = new Emitter<Notice>();
  /** The catalogue has new content. */
  readonly catalogueChanged = new Emitter<void>();
  /** The planner has taken another list of sources. A listener passes `waitFor` the work that the reload must await. */
  readonly sourcesChanged = new Emitter<{ notes: Note[]; waitFor: (work: Promise<void>) => void }>();
  /** The fixed platform's heading, pitch or roll has been measured anew. */
  readonly attitudeChanged = new Emitter<void>();
  /** The platform has moved, or the horizon or the keep-outs are new, so earlier plans are out of date. */
  readonly skyChanged = new Emitter<void>();
  /** What `carrier` returns may have changed. */
  readonly carrierChanged = new Emitter<void>();
  /** A contact has started or ended. */
  readonly contactChanged = new Emitter<void>();
  /** This much more of a contact's time has been usable, and transmitted in. `isSaved` says that its open record is saved now. */
  readonly contactDelivered = new Emitter<{
    contactId: string;
    usableSeconds: number;
    transmitSeconds: number;
    isSaved: boolean;
  }>();
  /** A write to the data folder has failed with this error. */
  readonly diskFailed = new Emitter<unknown>();
}

/** The carrier that is on the air, as far as it differs from the station file's. */
export type Carrier = Partial<Pick<TransmitFacts, 'frequencyGhz' | 'bandwidthMhz'>>;

/** The scheduled contact that the mount serves, or has set off for. */
export interface ServedContact extends Interval {
  id: string;
  entry: string;
}

/** The parts of the core that exist before the statecharts do. */
export interface CoreBasis {
  readonly setup: StationSetup;
  readonly rules: PlanRules;
  readonly clock: Clock;
  readonly platform: Platform;
  readonly raise: Raise;
  /** Publishes the `state` report, if it differs from the last one. */
  readonly publishState: () => void;
}

/** All that a feature may use of the core. */
export interface CoreServices extends CoreBasis {
  readonly id: string;
  readonly planner: PlannerApi;
  readonly storage: Storage;
  readonly inputs: Inputs;
  readonly supervisor: Supervisor;
  readonly keeper: ResumeKeeper;
  readonly publisher: Publisher;
  readonly news: News;
  readonly onDiskError: (error: unknown) => void;
  state(): StationState;
  telemetry(): Telemetry;
  carrier(): Carrier | undefined;
  contact(): ServedContact | undefined;
  /** Has the supervisor chart look a command up and obey it, and resolves once the new order is stored. */
  queue(command: QueuedCommand['command']): Promise<void>;
  /** Tells the observers of a command that a feature obeys by itself, and that the dispatcher therefore never sees. */
  readonly announceCommand: CommandObserver;
}

/** A feature of a running station. Every member is optional. */
export interface Feature extends CommandSupport {
  /** The work that the supervisor chart invokes while it is in one of this feature's states. */
  activities?: Partial<Activities>;
  /** The wording of the events that this feature's notices raise. */
  events?: Wording;
  /** Hears of each command as it arrives. It cannot refuse a command, or delay its effect. */
  observeCommand?: CommandObserver;
  /** This feature's fields of the `state` report. */
  state?(): Partial<StationState>;
  carrier?(): Carrier | undefined;
  contact?(): ServedContact | undefined;
  /** The core calls this just before the statecharts start. */
  start?(): void;
  /** The core calls this once the mount is still, and waits for it. */
  stop?(): void | Promise<void>;
}

/** A feature that has been loaded for one station, and has yet to join that station's core. */
export interface Plugin<Joined extends Feature = Feature> {
  /** The core calls this before it builds the control loop. */
  extendLoop?(basis: CoreBasis, ports: Ports): LoopExtensions;
  join(core: CoreServices): Joined;
}
