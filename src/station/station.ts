import { type Clock, every } from '../control/clock.js';
import { describeFault } from '../control/faults.js';
import { Platform } from '../control/platform.js';
import type { Ports } from '../control/ports.js';
import type { Request } from '../control/signals.js';
import { createTarget } from '../ephemeris/targets.js';
import { wrap360 } from '../geometry/angles.js';
import { formatTime } from '../geometry/time.js';
import type { PlanRules } from '../planning/rules.js';
import { InputError, messageOf } from '../support/errors.js';
import { Signal } from '../support/signal.js';
import { Authority } from './authority.js';
import { Base } from './base.js';
import { CommandDesk } from './command-desk.js';
import type {
  Command,
  InputKind,
  PassesReport,
  Reply,
  Reports,
  ScheduleReport,
  SkyReport,
  StationEvent,
  StationLink,
  StationState,
  Telemetry,
} from './contract.js';
import { Controller } from './controller.js';
import { PassRecorder } from './history/recorder.js';
import { Inputs } from './inputs.js';
import type { Standing } from './memory.js';
import { Outlook } from './outlook.js';
import type { PlannerCall } from './planner.js';
import { eventOf, stateOf, telemetryOf } from './reports.js';
import { Director } from './schedule/director.js';
import { bookingProblem, bookingSchema, ruleSchema } from './schedule/entries.js';
import { handoverReport, itineraryReport } from './schedule/report.js';
import { rulesOf, type StationSetup } from './setup.js';
import { skyOf } from './sky.js';
import { SpotWatch } from './spot-watch.js';
import type { Storage } from './storage.js';
import { Targeting } from './targeting.js';
import { TimeTrust } from './time-trust.js';

const MAX_WAITING_COMMANDS = 16;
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
export class Station implements StationLink {
  readonly id: string;
  readonly #rules: PlanRules;
  readonly #controller: Controller;
  readonly #targeting: Targeting;
  readonly #director: Director;
  readonly #outlook: Outlook;
  readonly #desk: CommandDesk;
  readonly #reports = new Signal<[keyof Reports, unknown]>();
  #recorder: PassRecorder | undefined;
  readonly #authority: Authority;
  readonly #inputs: Inputs;
  readonly #base: Base;
  readonly #spots: SpotWatch | undefined;
  readonly platform: Platform;
  readonly trust: TimeTrust;
  #diskAlarm: string | null = null;
  #announced = { json: '', time: '' };
  #problems = new Set<string>();
  /** Counts the commands that move or stop the mount, so that a slow `track` never undoes a later one. */
  #latestMove = 0;
  #waiting = 0;

  constructor(private readonly parts: StationParts) {
    const { setup, ports, clock, planner } = parts;
    this.id = parts.id;
    this.#desk = new CommandDesk((command) => this.#act(command), clock);
    this.#rules = rulesOf(setup);
    this.trust = new TimeTrust(clock, parts.isClockSynchronised, (trusted, why) => this.#onTrust(trusted, why));
    const raise = this.raise.bind(this);
    const platform = (this.platform = new Platform(setup.platform, this.#rules));
    const inputs = (this.#inputs = new Inputs(platform, clock, setup.platform.latencyMs, raise));
    const targeting = (this.#targeting = new Targeting({
      inputs,
      planner,
      clock,
      setup,
      raise,
      controller: () => this.#controller,
    }));
    this.#spots =
      setup.spots &&
      new SpotWatch(setup.spots, { ports, platform, clock, raise, onChange: () => this.#announceState() });
    const controller = (this.#controller = new Controller({
      ports: this.#spots?.ports ?? ports,
      clock,
      rules: this.#rules,
      platform,
      settings: setup,
      clockTrusted: this.trust.trusted,
      plan: ({ target }, beam, done) => void targeting.plan(target, beam).then(done),
    }));
    this.#director = new Director({
      controller,
      clock,
      setup,
      goalFor: (ephemeris) => targeting.goalFor(ephemeris),
      plan: (programme, request, done) =>
        void planner('tour', programme, request).then(done, (error) =>
          raise('warning', 'SCHEDULE_PROBLEM', messageOf(error)),
        ),
    });
    this.#authority = new Authority({
      controller,
      director: this.#director,
      storage: parts.storage,
      clock,
      resumeTransmit: setup.transmit.resume,
      onDiskError: (error) => this.reportDisk(messageOf(error)),
    });
    this.#outlook = new Outlook(planner, clock, (report) => this.#emit('passes', report));
    this.#base = new Base({
      ...{ controller, inputs, planner, clock, platform, raise },
      rules: this.#rules,
      store: parts.storage.alignments,
      onMoved: () => this.#onMoved(),
      onChange: () => this.#announceState(),
    });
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
    if (problem && !this.#diskAlarm)
      this.raise('error', 'DISK', `${problem}. Tracking goes on, but nothing can be stored`);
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
      ...itineraryReport(this.#director.tour, MAX_REPORTED_LEGS),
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

  raise(severity: StationEvent['severity'], code: string, message: string): void {
    this.#emit('event', { time: formatTime(this.parts.clock.utcMs()), severity, code, message });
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
        const { severity, code, message } = eventOf(notice);
        this.raise(severity, code, message);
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
      for (const problem of problems)
        if (!this.#problems.has(problem)) this.raise('warning', 'SCHEDULE_PROBLEM', problem);
      this.#problems = problems;
      this.#emit('schedule', this.schedule());
    });
  }

  #resume(): void {
    const { order, disarmed } = this.#authority;
    this.#authority.resume();
    if (order) this.raise('info', 'RESUMED', `Resumed the last command: ${Object.values(order).join(' ')}`);
    if (disarmed.size > 0) {
      this.raise(
        'warning',
        'TRANSMIT_DISARMED',
        `After a restart these run without transmitting until release is sent: ${[...disarmed].join(', ')}`,
      );
    }
    if (order?.type !== 'track') return;
    const stands = (): boolean => this.#authority.order === order;
    this.#targeting.find(order.target, false).then(
      (goal) => stands() && this.#controller.request({ type: 'GO', goal }),
      (error) => {
        this.raise('warning', 'NO_PASS', `Could not resume: ${messageOf(error)}`);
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
        'warning',
        'CLOCK_UNTRUSTED',
        `No tracking or transmitting by this clock: ${why}. Wait for NTP or GPS, or send trust-time`,
      );
    this.raise('info', 'CLOCK_TRUSTED', `The clock is trusted, by ${why}`);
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

  #act(command: Command): void | Promise<void> {
    const { book } = this.parts.storage;
    const { planner, clock } = this.parts;
    switch (command.type) {
      case 'track':
        return this.#afterLookUp(
          () => this.#targeting.find(command.target, this.trust.trusted),
          (goal) => this.#authority.takeOver({ type: 'track', target: command.target }, { type: 'GO', goal }),
        );
      case 'constellation':
        return this.#afterLookUp(
          () => planner('check', command.targets, clock.utcMs()),
          () => this.#authority.takeOver({ type: 'constellation', targets: command.targets }),
        );
      case 'align':
        return this.#afterLookUp(
          () =>
            Promise.all(
              command.targets.map(async (query) => createTarget(await planner('find', query, clock.utcMs()))),
            ),
          async (targets) => {
            this.#base.check(targets);
            const stored = this.#authority.takeOver(null, { type: 'TRANSMIT', enabled: false });
            void this.#base.align(targets);
            await stored;
          },
        );
      case 'point': {
        const direction = { azimuthDeg: wrap360(command.azimuthDeg), elevationDeg: command.elevationDeg };
        return this.#move({ type: 'GO', goal: { kind: 'point', ...direction } }, { type: 'point', ...direction });
      }
      case 'park':
        return this.#move({ type: 'GO', goal: { kind: 'park' } });
      case 'home':
        return this.#move({ type: 'HOME' });
      case 'stop':
        this.#latestMove++;
        return this.#authority.takeOver(null, { type: 'STOP' });
      case 'transmit':
        if (command.enabled) this.#refuseIfHalted();
        return this.#authority.transmit(command.enabled);
      case 'reset':
        if (this.#controller.request({ type: 'RESET' })) this.#latestMove++;
        else if (this.#controller.orders.faulted)
          throw new InputError('the emergency stop is pressed; release it first');
        return this.#authority.stored();
      case 'release':
        this.#latestMove++;
        return this.#authority.release();
      case 'trust-time':
        return this.trust.vouch(
          "the operator's word",
          command.time === undefined ? undefined : Date.parse(command.time),
        );
      case 'ephemeris': {
        const { name, content } = command;
        return this.#inTurn(() =>
          this.#targeting.put(
            name,
            typeof content === 'string' || content === null ? content : JSON.stringify(content),
          ),
        );
      }
      case 'refresh':
        // A download may take minutes, so its outcome comes as events.
        return void this.refresh(true);
      case 'rule':
        return this.#editSchedule(command.name, command.targets, (nowMs) =>
          book.put(ruleSchema.strip().parse(command), nowMs),
        );
      case 'book': {
        const problem = bookingProblem(command, clock.utcMs());
        if (problem) throw new InputError(problem);
        return this.#editSchedule(command.name, [command.target], (nowMs) =>
          book.put(bookingSchema.strip().parse(command), nowMs),
        );
      }
      case 'cancel':
        return this.#editSchedule(command.name, [], (nowMs) => book.cancel(command.name, nowMs));
    }
  }

  #move(request: Request, order: Standing['order'] = null): Promise<void> {
    this.#refuseIfHalted();
    this.#latestMove++;
    return this.#authority.takeOver(order, request);
  }

  /** Looks first, so that a bad target disturbs nothing. The planner answers in order, so of several the last wins. */
  #afterLookUp<T>(lookUp: () => Promise<T>, act: (found: T) => Promise<void>): Promise<void> {
    this.#refuseIfHalted();
    const movesBefore = this.#latestMove;
    return this.#inTurn(async () => {
      const found = await lookUp();
      if (this.#latestMove !== movesBefore) throw new InputError('a later command took its place');
      this.#refuseIfHalted();
      await act(found);
    });
  }

  async #inTurn(work: () => Promise<void>): Promise<void> {
    if (this.#waiting >= MAX_WAITING_COMMANDS)
      throw new InputError(`${MAX_WAITING_COMMANDS} commands are waiting; try again shortly`);
    this.#waiting++;
    await work().finally(() => this.#waiting--);
  }

  #editSchedule(name: string, queries: string[], edit: (nowMs: number) => Promise<void>): Promise<void> {
    return this.#inTurn(async () => {
      await this.parts.planner('check', queries, this.parts.clock.utcMs());
      // No booking is taken to be over by a clock that is not trusted.
      await edit(this.trust.trusted ? this.parts.clock.utcMs() : -Infinity);
      this.#authority.disarmed.delete(name);
      if (this.#authority.control === 'schedule') this.#authority.direct();
      else if (queries.length > 0)
        this.raise('warning', 'SCHEDULE_OVERRIDDEN', 'An operator has the mount; send release for the schedule to run');
      if (this.#director.programme?.kind !== 'schedule') this.#emit('schedule', this.schedule());
    });
  }

  #refuseIfHalted(): void {
    const { snapshot } = this.#controller;
    if (snapshot.matches({ mode: 'operating' })) return;
    if (!snapshot.context.fault) throw new InputError('the station is shutting down');
    const { code, message, mend } = describeFault(snapshot.context.fault);
    throw new InputError(`fault ${code} is latched. ${message}. ${mend}`);
  }
}
