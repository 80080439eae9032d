import { type Clock, every } from '../control/clock.js';
import { Platform } from '../control/pointing/platform.js';
import type { Ports } from '../control/ports.js';
import { formatTime } from '../geometry/time.js';
import type { PlanRules } from '../planning/rules.js';
import { messageOf } from '../support/errors.js';
import { Emitter } from '../support/emitter.js';
import { Actions } from './commands/handlers.js';
import { Authority } from './authority.js';
import { Base } from './services/platform-monitor.js';
import { CommandDispatcher } from './commands/dispatcher.js';
import type {
  InputKind,
  PassesReport,
  Reply,
  Reports,
  ScheduleReport,
  SkyReport,
  StationApi,
  StationState,
  Telemetry,
} from '../contract/index.js';
import { type EventCode, severityOf } from '../contract/events.js';
import { Controller } from './controller.js';
import { PassRecorder } from './services/pass-recorder.js';
import { Inputs } from './services/inputs.js';
import { PassPredictions } from './services/pass-predictions.js';
import type { PlannerCall } from './planner/planner.js';
import { eventOf, stateOf, telemetryOf } from './reports/state.js';
import { ScheduleExecutor } from './services/schedule-executor.js';
import { handoverReport, contactPlanReport } from './reports/schedule.js';
import { rulesOf, type StationSetup } from './setup.js';
import { skyOf } from './reports/sky.js';
import { SpotMonitor } from './services/spot-monitor.js';
import type { Storage } from '../storage/storage.js';
import { TargetResolver } from './planner/target-resolver.js';
import { ClockMonitor } from './services/clock-monitor.js';

const MAX_REPORTED_LEGS = 200;

export interface StationParts {
  id: string;
  setup: StationSetup;
  ports: Ports;
  simulated: boolean;
  clock: Clock;
  planner: PlannerCall;
  storage: Storage;
  /** Left out where the clock is always trusted. */
  isClockSynchronised?: () => Promise<boolean>;
}

/** The controller behind the contract that remotes use. */
export class Station implements StationApi {
  readonly id: string;
  readonly #rules: PlanRules;
  readonly #controller: Controller;
  readonly #targeting: TargetResolver;
  readonly #director: ScheduleExecutor;
  readonly #outlook: PassPredictions;
  readonly #desk: CommandDispatcher;
  readonly #reports = new Emitter<[keyof Reports, unknown]>();
  #recorder: PassRecorder | undefined;
  readonly #authority: Authority;
  readonly #inputs: Inputs;
  readonly #base: Base;
  readonly #spots: SpotMonitor | undefined;
  readonly platform: Platform;
  readonly trust: ClockMonitor;
  #diskAlarm: string | null = null;
  #announced = { json: '', time: '' };
  #problems = new Set<string>();

  constructor(private readonly parts: StationParts) {
    const { setup, ports, clock, planner } = parts;
    this.id = parts.id;
    this.#rules = rulesOf(setup);
    this.trust = new ClockMonitor(clock, parts.isClockSynchronised, (trusted, why) => this.#onTrust(trusted, why));
    const raise = this.raise.bind(this);
    const platform = (this.platform = new Platform(setup.platform, this.#rules));
    const inputs = (this.#inputs = new Inputs(platform, clock, setup.platform.latencyMs, raise));
    const targeting = (this.#targeting = new TargetResolver({
      inputs,
      planner,
      clock,
      setup,
      raise,
      controller: () => this.#controller,
    }));
    this.#spots =
      setup.spots &&
      new SpotMonitor(setup.spots, { ports, platform, clock, raise, onChange: () => this.#announceState() });
    const controller = (this.#controller = new Controller({
      ports: this.#spots?.ports ?? ports,
      clock,
      rules: this.#rules,
      platform,
      settings: setup,
      clockTrusted: this.trust.trusted,
      plan: ({ target }, beam, done) => void targeting.plan(target, beam).then(done),
    }));
    this.#director = new ScheduleExecutor({
      controller,
      clock,
      setup,
      goalFor: (ephemeris) => targeting.goalFor(ephemeris),
      plan: (programme, request, done) =>
        void planner('tour', programme, request).then(done, (error) => raise('SCHEDULE_PROBLEM', messageOf(error))),
    });
    this.#authority = new Authority({
      controller,
      director: this.#director,
      storage: parts.storage,
      clock,
      resumeTransmit: setup.transmit.resume,
      onDiskError: (error) => this.reportDisk(messageOf(error)),
    });
    this.#outlook = new PassPredictions(planner, clock, (report) => this.#emit('passes', report));
    this.#base = new Base({
      ...{ controller, inputs, planner, clock, platform, raise },
      rules: this.#rules,
      store: parts.storage.alignments,
      onMoved: () => this.#onMoved(),
      onChange: () => this.#announceState(),
    });
    const actions = new Actions({
      ...{ controller, targeting, planner, clock, raise },
      authority: this.#authority,
      director: this.#director,
      base: this.#base,
      trust: this.trust,
      book: parts.storage.book,
      announceSchedule: () => this.#emit('schedule', this.schedule()),
    });
    this.#desk = new CommandDispatcher((command) => actions.act(command), clock);
    this.#listen();
    this.#announceState();
  }

  /** The control loop's progress, for a watchdog. */
  get ticks(): number {
    return this.#controller.ticks;
  }

  start(): void {
    const { clock, storage } = this.parts;
    this.#recorder = new PassRecorder(this.#controller, clock, this.#rules, (record) => {
      // Unless the disk alarm is raised, whoever hears of a record can count on its being stored.
      void storage.history
        .append(record)
        .catch((error) => this.reportDisk(messageOf(error)))
        .then(() => this.#emit('record', record));
    });
    this.#base.start(storage.alignment);
    this.#spots?.start();
    this.#controller.start(storage.standing.fault ?? undefined);
    if (!this.trust.trusted) this.#onTrust(false, 'it is not yet synchronised');
    this.trust.start();
    this.#outlook.refresh();
    this.#resume();
  }

  /** Mutes, brakes, and resolves once the mount is still and all is stored. */
  async stop(): Promise<void> {
    const remembered = this.#authority.freeze();
    this.trust.stop();
    this.#base.stop();
    this.#spots?.stop();
    await new Promise<void>((resolve) => {
      const check = (): void => void (this.#controller.mode === 'off' && resolve());
      this.#controller.changed.on(check);
      this.#controller.request({ type: 'SHUTDOWN' });
      check();
    });
    this.#recorder?.stop();
    this.#outlook.stop();
    await Promise.all([remembered, this.parts.storage.history.idle()]);
  }

  /** Nothing is downloaded by a clock that is not trusted, since the limits on asking are kept by it. */
  refresh(resume = false): Promise<void> {
    return this.#targeting.refresh(resume, this.trust.trusted);
  }

  /** A disk that fails is an alarm, and never stops the tracking. Undefined says that it is sound. */
  reportDisk(problem: string | undefined): void {
    if (problem && !this.#diskAlarm) this.raise('DISK', `${problem}. Tracking goes on, but nothing can be stored`);
    this.#diskAlarm = problem ? (this.#diskAlarm ?? problem) : null;
    this.#announceState();
  }

  replan(): void {
    this.#director.replan();
  }

  execute(command: unknown): Promise<Reply> {
    return this.#desk.execute(command);
  }

  input(kind: InputKind, payload: unknown): void {
    this.#inputs.take(kind, payload);
  }

  state(): StationState {
    return { ...this.#timelessState(), time: this.#announced.time };
  }

  telemetry(): Telemetry {
    return telemetryOf(this.#controller, this.parts.setup.antenna, this.#rules, this.parts.clock.utcMs());
  }

  schedule(): ScheduleReport {
    const { entries } = this.parts.storage.book;
    return {
      time: formatTime(this.parts.clock.utcMs()),
      ...entries,
      ...contactPlanReport(this.#director.tour, MAX_REPORTED_LEGS),
    };
  }

  sky(): SkyReport {
    return skyOf(this.parts.setup, this.#rules);
  }

  passes(): PassesReport {
    return this.#outlook.report;
  }

  on<Topic extends keyof Reports>(topic: Topic, listener: (report: Reports[Topic]) => void): () => void {
    return this.#reports.on(([sent, report]) => sent === topic && listener(report as Reports[Topic]));
  }

  onTelemetry(rateHz: number, listener: (telemetry: Telemetry) => void): () => void {
    return every(this.parts.clock, 1000 / rateHz, () => listener(this.telemetry()));
  }

  raise(code: EventCode, message: string): void {
    this.#emit('event', { time: formatTime(this.parts.clock.utcMs()), severity: severityOf(code), code, message });
  }

  #emit<Topic extends keyof Reports>(topic: Topic, report: Reports[Topic]): void {
    this.#reports.emit([topic, report]);
  }

  #listen(): void {
    const { setup, clock } = this.parts;
    // Listeners hear of things after the tick, so that nothing they do can hold it up or re-enter it.
    this.#controller.changed.on(() => queueMicrotask(() => this.#announceState()));
    this.#controller.noticed.on((notice) =>
      queueMicrotask(() => {
        const { code, message } = eventOf(notice);
        this.raise(code, message);
        if (notice.type === 'planned') this.#targeting.warnIfStale();
        if (notice.type === 'noPass' && this.#authority.order?.type === 'track') void this.#authority.takeOver(null);
        if (notice.type === 'CLOCK_STEPPED' || notice.type === 'homed') this.#director.replan(true);
      }),
    );
    // At once, so that nothing is transmitted by the stepped clock.
    this.#controller.noticed.on((notice) => notice.type === 'CLOCK_STEPPED' && this.trust.onStep(notice.stepMs));
    let hadTour = false;
    this.#director.replanned.on(() => (hadTour = true));
    this.#authority.changed.on(() => {
      const { order } = this.#authority;
      this.#base.interrupt();
      this.#outlook.focus(order?.type === 'track' ? order.target : undefined);
      this.#announceState();
      if (hadTour && !this.#director.tour) this.#emit('schedule', this.schedule());
      hadTour = !!this.#director.tour;
    });
    this.#targeting.changed.on(() => {
      this.#director.replan();
      this.#outlook.refresh();
    });
    this.#director.announced.on((handover) =>
      this.#emit('handover', handoverReport(handover, this.#rules, setup.antenna, clock.utcMs())),
    );
    this.#director.replanned.on(() => {
      const problems = new Set(
        this.#director.tour?.problems
          .slice(0, 10)
          .map((problem) => problem.replace(/\d{4}-\S+Z, [\d.]+ days/, 'now, long')),
      );
      for (const problem of problems) if (!this.#problems.has(problem)) this.raise('SCHEDULE_PROBLEM', problem);
      this.#problems = problems;
      this.#emit('schedule', this.schedule());
    });
  }

  #resume(): void {
    const { order, disarmed } = this.#authority;
    this.#authority.resume();
    if (order) this.raise('RESUMED', `Resumed the last command: ${Object.values(order).join(' ')}`);
    if (disarmed.size > 0) {
      this.raise(
        'TRANSMIT_DISARMED',
        `After a restart these run without transmitting until release is sent: ${[...disarmed].join(', ')}`,
      );
    }
    if (order?.type !== 'track') return;
    const stands = (): boolean => this.#authority.order === order;
    this.#targeting.find(order.target, false).then(
      (goal) => stands() && this.#controller.request({ type: 'GO', goal }),
      (error) => {
        this.raise('NO_PASS', `Could not resume: ${messageOf(error)}`);
        if (stands()) void this.#authority.takeOver(null, { type: 'TRANSMIT', enabled: false });
      },
    );
  }

  #onMoved(): void {
    const { goal } = this.#controller.orders;
    if (goal?.kind === 'track' && !goal.chase) this.#controller.request({ type: 'REVISE', goal });
    this.#director.replan();
    this.#outlook.refresh();
  }

  #onTrust(trusted: boolean, why: string): void {
    this.#controller.request({ type: 'TRUST_CLOCK', trusted });
    this.#authority.direct();
    if (!trusted)
      return this.raise(
        'CLOCK_UNTRUSTED',
        `No tracking or transmitting by this clock: ${why}. Wait for NTP or GPS, or send trust-time`,
      );
    this.raise('CLOCK_TRUSTED', `The clock is trusted, by ${why}`);
    this.#outlook.refresh();
    void this.refresh();
  }

  #timelessState(): Omit<StationState, 'time'> {
    const { control, order } = this.#authority;
    const constellation = order?.type === 'constellation' ? order.targets : null;
    const state = stateOf(this.#controller);
    // A scan leads the mount by twenty directions a second, each of which would be a change of state.
    if (this.#base.aligning && state.state === 'pointing') state.state = 'slewing';
    return {
      ...state,
      simulated: this.parts.simulated,
      control,
      constellation,
      diskAlarm: this.#diskAlarm,
      aligning: this.#base.aligning,
      alignment: this.#base.report,
      spot: this.#spots?.report ?? null,
    };
  }

  #announceState(): void {
    const json = JSON.stringify(this.#timelessState());
    if (json === this.#announced.json) return;
    this.#announced = { json, time: formatTime(this.parts.clock.utcMs()) };
    this.#emit('state', this.state());
  }
}
