// The core of a station: commands go in, the two statecharts run, and reports come out. Features plug into it.
import type { QueuedCommand } from '../../state-machines/supervisor/types.js';
import type {
  Inlet,
  InputKind,
  Raise,
  RemoteNews,
  Reply,
  Reports,
  Sender,
  StationState,
  Telemetry,
} from '../contract/index.js';
import type { SignalSource } from '../contract/inputs.js';
import type { Loss } from '../contract/losses.js';
import { formatTime } from '../geometry/time.js';
import type { PlanRules } from '../planning/rules.js';
import type { Storage } from '../storage/storage.js';
import { type Clock, every } from '../support/clock.js';
import { CommandDispatcher, type CommandObserver } from './commands/dispatcher.js';
import { CommandHandlers } from './commands/handlers.js';
import type { Ports } from './control/ports.js';
import { Inputs } from './inputs.js';
import type { PlannerApi } from './planner/planner-api.js';
import { type Carrier, type CoreServices, type Feature, News, type Plugin, type ServedContact } from './plugin.js';
import { Platform } from './pointing/platform.js';
import { coreEvents, eventOf, type Notice, type Wording } from './reports/events.js';
import { Publisher } from './reports/publisher.js';
import { stateOf } from './reports/state.js';
import { telemetryOf } from './reports/telemetry.js';
import { ResumeKeeper } from './resume-keeper.js';
import { rulesOf, type StationSetup } from './setup.js';
import { startOf } from './start.js';
import { type LoopExtensions, Supervisor } from './supervisor.js';
import type { ClockWatch } from './time/clock-monitor.js';

export interface CoreParts {
  id: string;
  setup: StationSetup;
  ports: Ports;
  simulated: boolean;
  clock: Clock;
  planner: PlannerApi;
  storage: Storage;
  /** The stored ephemerides that the planner could not read. */
  lostEphemerides: Loss[];
  /** How the clock is checked. It is left out where the clock is always trusted. */
  clockWatch?: ClockWatch;
}

export class Core<Joined extends Feature = Feature> implements CoreServices {
  readonly id: string;
  readonly setup: StationSetup;
  readonly rules: PlanRules;
  readonly clock: Clock;
  readonly planner: PlannerApi;
  readonly storage: Storage;
  readonly platform: Platform;
  readonly inputs: Inputs;
  readonly publisher: Publisher;
  readonly raise: Raise;
  readonly supervisor: Supervisor;
  readonly keeper: ResumeKeeper;
  readonly news = new News();
  readonly features: Joined[];
  readonly #simulated: boolean;
  readonly #handlers: CommandHandlers;
  readonly #dispatcher: CommandDispatcher;
  readonly #wording: Wording;
  #contactSource: Feature | undefined;

  /** The features start, and also stop, in the order of `plugins`. */
  constructor(parts: CoreParts, plugins: Plugin<Joined>[]) {
    const { setup, clock, storage } = parts;
    this.id = parts.id;
    this.setup = setup;
    this.clock = clock;
    this.planner = parts.planner;
    this.storage = storage;
    this.#simulated = parts.simulated;
    this.publisher = new Publisher(clock);
    this.raise = this.publisher.raise;
    this.rules = rulesOf(setup);
    this.platform = new Platform(setup.platform, this.rules);
    this.inputs = new Inputs(this.platform, clock, setup, this.raise);

    const loop: LoopExtensions & { ports: Ports } = { ports: parts.ports };
    for (const plugin of plugins) Object.assign(loop, plugin.extendLoop?.(this, loop.ports));
    const start = startOf(storage, setup, parts.lostEphemerides, formatTime(clock.utcMs()));
    const { rules, platform, inputs } = this;
    this.supervisor = new Supervisor({ ...parts, ...start, ...loop, rules, platform, inputs });
    this.keeper = new ResumeKeeper(this);
    this.#handlers = new CommandHandlers(this);
    this.#dispatcher = new CommandDispatcher(this.#handlers, clock, this.raise);
    this.#wording = coreEvents(this.supervisor.antenna.driveWords);
    this.#listen();

    this.features = plugins.map((plugin) => this.#admit(plugin.join(this)));
    this.#handlers.requireComplete();
    this.publishState();
  }

  /** The control loop's progress, for a watchdog. */
  get ticks(): number {
    return this.supervisor.antenna.ticks;
  }

  start(): void {
    const { found } = this.storage;
    for (const feature of this.features) feature.start?.();
    this.supervisor.start(found.resume.fault ?? undefined);
    this.keeper.start();
    this.news.started.emit();
  }

  /** Mutes, brakes, and resolves once the mount is still and all is stored. */
  async stop(): Promise<void> {
    const kept = this.keeper.stop();
    await this.supervisor.shutDown();
    await kept;
    for (const feature of this.features) await feature.stop?.();
    await this.storage.idle();
  }

  execute(command: unknown, sender: Sender = { source: 'local' }): Promise<Reply> {
    return this.#dispatcher.dispatch(command, sender);
  }

  queue(command: QueuedCommand['command']): Promise<void> {
    return this.#handlers.queue(command);
  }

  readonly announceCommand: CommandObserver = (payload, sender) => this.#dispatcher.announce(payload, sender);

  /**
   * Adds an inlet, so that a safety command outranks the commands that are still on their way through it. Returns the
   * function that removes the inlet.
   */
  addInlet(inlet: Inlet): () => void {
    return this.#dispatcher.addInlet(inlet);
  }

  tell(news: RemoteNews): void {
    this.supervisor.offer(news);
  }

  input(kind: InputKind, payload: unknown, source?: SignalSource): void {
    this.inputs.take(kind, payload, source);
  }

  hearTime(receiver: string, utcMs: number): void {
    this.supervisor.clockMonitor.hear(receiver, utcMs);
  }

  state(): StationState {
    return Object.assign(this.#timelessState(), { time: this.publisher.stateTime });
  }

  telemetry(): Telemetry {
    return telemetryOf(this.supervisor.antenna, this.rules, this.clock.utcMs());
  }

  carrier(): Carrier | undefined {
    return this.features.map((feature) => feature.carrier?.()).find((carrier) => carrier !== undefined);
  }

  contact(): ServedContact | undefined {
    return this.#contactSource?.contact?.();
  }

  on<Topic extends keyof Reports>(topic: Topic, listener: (report: Reports[Topic]) => void): () => void {
    return this.publisher.on(topic, listener);
  }

  onTelemetry(rateHz: number, listener: (telemetry: Telemetry) => void): () => void {
    return every(this.clock, 1000 / rateHz, () => listener(this.telemetry()));
  }

  readonly publishState = (): void => this.publisher.publishState(this.#timelessState());

  readonly onDiskError = (error: unknown): void => this.news.diskFailed.emit(error);

  #admit(feature: Joined): Joined {
    this.#handlers.add(feature);
    if (feature.observeCommand) this.#dispatcher.addObserver(feature.observeCommand);
    if (feature.contact) this.#contactSource = feature;
    if (feature.activities) this.supervisor.provide(feature.activities);
    Object.assign(this.#wording, feature.events);
    return feature;
  }

  /**
   * Passes on the charts' changes and notices. Each is passed on after the chart's step has ended, so that no listener
   * can hold up a tick or re-enter the chart.
   */
  #listen(): void {
    const { supervisor, news } = this;
    const onSupervisorChange = (): void => {
      this.publishState();
      news.supervisorChanged.emit();
    };
    supervisor.antenna.changed.on(() => queueMicrotask(this.publishState));
    supervisor.changed.on(() => queueMicrotask(onSupervisorChange));
    supervisor.antenna.noticed.on((notice) => queueMicrotask(() => this.#onNotice(notice)));
    supervisor.noticed.on((notice) => queueMicrotask(() => this.#onNotice(notice)));
    // The core subscribes to this news before any feature does, so that the plans that steer the mount are the first to
    // reach the planner.
    news.catalogueChanged.on(() => supervisor.send({ type: 'REPLAN' }));
    news.skyChanged.on(() => supervisor.send({ type: 'SKY_CHANGED' }));
  }

  #onNotice(notice: Notice): void {
    if (notice.type === 'CLOCK_STEPPED') this.inputs.forgetFixes();
    const event = eventOf(notice, this.#wording);
    if (event) this.raise(...event);
    this.news.noticed.emit(notice);
  }

  /**
   * Builds the state without its time. This runs at every change of a chart, so it uses `Object.assign`, which is many
   * times faster than a spread.
   */
  #timelessState(): Omit<StationState, 'time'> {
    const state = Object.assign(stateOf(this.supervisor, this.rules, this.clock.utcMs()), {
      simulated: this.#simulated,
      permitRequired: this.setup.transmit.permitRequired,
    });
    for (const feature of this.features) Object.assign(state, feature.state?.());
    // The cast is safe because the features have filled in the other fields. A test checks the result against the
    // contract's schema.
    return state as Omit<StationState, 'time'>;
  }
}
