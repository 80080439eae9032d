import { type Clock, every } from '../control/clock.js';
import { describeFault } from '../control/faults.js';
import type { Ports } from '../control/ports.js';
import type { Request } from '../control/signals.js';
import { wrap360 } from '../geometry/angles.js';
import { formatTime } from '../geometry/time.js';
import type { PlanRules } from '../planning/rules.js';
import { InputError, messageOf } from '../support/errors.js';
import { Signal } from '../support/signal.js';
import { CommandDesk } from './command-desk.js';
import type {
  Command,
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
import type { Standing } from './memory.js';
import { Outlook } from './outlook.js';
import type { PlannerCall } from './planner.js';
import { eventOf, stateOf, telemetryOf } from './reports.js';
import { Director } from './schedule/director.js';
import { bookingProblem, bookingSchema, ruleSchema } from './schedule/entries.js';
import { handoverReport, itineraryReport } from './schedule/report.js';
import { rulesOf, type StationSetup } from './setup.js';
import { skyOf } from './sky.js';
import type { Storage } from './storage.js';
import { Targeting } from './targeting.js';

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
}

/** The controller behind the contract that remotes use. It decides who has the mount: the schedule, or an operator. */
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
  #control: Standing['control'];
  #order: Standing['order'] = null;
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
    this.#control = parts.storage.standing.control;
    const raise = this.raise.bind(this);
    const targeting = (this.#targeting = new Targeting({
      planner,
      clock,
      setup,
      raise,
      controller: () => this.#controller,
    }));
    const controller = (this.#controller = new Controller({
      ports,
      clock,
      rules: this.#rules,
      settings: setup,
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
    this.#outlook = new Outlook(planner, clock, (report) => this.#emit('passes', report));
    this.#listen();
    this.#announceState();
  }

  start(): void {
    this.#recorder = new PassRecorder(this.#controller, this.parts.clock, this.#rules, (record) => {
      // Whoever hears of a record can count on its being stored.
      void this.#stored(this.parts.storage.history.append(record)).then(() => this.#emit('record', record));
    });
    this.#controller.start();
    this.#outlook.refresh();
    if (this.#control === 'schedule') this.#followSchedule();
  }

  /** Mutes, brakes, and resolves once the mount is still and all is stored. */
  async stop(): Promise<void> {
    this.#director.release();
    await new Promise<void>((resolve) => {
      const check = (): void => void (this.#controller.mode === 'off' && resolve());
      this.#controller.changed.on(check);
      this.#controller.request({ type: 'SHUTDOWN' });
      check();
    });
    this.#recorder?.stop();
    this.#outlook.stop();
    await this.parts.storage.history.idle();
  }

  refresh(resume = false): Promise<void> {
    return this.#targeting.refresh(resume, true);
  }

  replan(): void {
    this.#director.replan();
  }

  execute(command: unknown): Promise<Reply> {
    return this.#desk.execute(command);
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
        if (notice.type === 'CLOCK_STEPPED' || notice.type === 'homed') this.#director.replan(true);
      }),
    );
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

  #timelessState(): Omit<StationState, 'time'> {
    const constellation = this.#order?.type === 'constellation' ? this.#order.targets : null;
    return { ...stateOf(this.#controller), simulated: this.parts.simulated, control: this.#control, constellation };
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
          () => this.#targeting.find(command.target),
          (goal) => this.#takeOver({ type: 'track', target: command.target }, { type: 'GO', goal }),
        );
      case 'constellation':
        return this.#afterLookUp(
          () => planner('check', command.targets, clock.utcMs()),
          () => this.#takeOver({ type: 'constellation', targets: command.targets }),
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
        return this.#takeOver(null, { type: 'STOP' });
      case 'transmit':
        if (command.enabled) this.#refuseIfHalted();
        if (this.#control === 'schedule') this.#takeOver(null);
        return void this.#controller.request({ type: 'TRANSMIT', enabled: command.enabled });
      case 'reset':
        if (this.#controller.request({ type: 'RESET' })) this.#latestMove++;
        else if (this.#controller.orders.faulted)
          throw new InputError('the emergency stop is pressed; release it first');
        return;
      case 'release':
        return this.#release();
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
        return this.#editSchedule(command.targets, () => book.put(ruleSchema.strip().parse(command), clock.utcMs()));
      case 'book': {
        const problem = bookingProblem(command, clock.utcMs());
        if (problem) throw new InputError(problem);
        return this.#editSchedule([command.target], () =>
          book.put(bookingSchema.strip().parse(command), clock.utcMs()),
        );
      }
      case 'cancel':
        return this.#editSchedule([], () => book.cancel(command.name, clock.utcMs()));
    }
  }

  #move(request: Request, order: Standing['order'] = null): void {
    this.#refuseIfHalted();
    this.#latestMove++;
    this.#takeOver(order, request);
  }

  /** Looks first, so that a bad target disturbs nothing. The planner answers in order, so of several the last wins. */
  #afterLookUp<T>(lookUp: () => Promise<T>, act: (found: T) => void): Promise<void> {
    this.#refuseIfHalted();
    const movesBefore = this.#latestMove;
    return this.#inTurn(async () => {
      const found = await lookUp();
      if (this.#latestMove !== movesBefore) throw new InputError('a later command took its place');
      this.#refuseIfHalted();
      act(found);
    });
  }

  async #inTurn(work: () => Promise<void>): Promise<void> {
    if (this.#waiting >= MAX_WAITING_COMMANDS)
      throw new InputError(`${MAX_WAITING_COMMANDS} commands are waiting; try again shortly`);
    this.#waiting++;
    await work().finally(() => this.#waiting--);
  }

  #takeOver(order: Standing['order'], request?: Request): void {
    const hadTour = this.#director.tour !== undefined;
    this.#director.release();
    if (request) this.#controller.request(request);
    [this.#control, this.#order] = ['operator', order];
    if (order?.type === 'constellation') this.#director.follow({ kind: 'constellation', targets: order.targets });
    if (hadTour) this.#emit('schedule', this.schedule());
    this.#onControlChange();
  }

  #release(): void {
    if (this.#control === 'schedule') return;
    this.#latestMove++;
    [this.#control, this.#order] = ['schedule', null];
    if (this.#controller.orders.goal) this.#controller.request({ type: 'STOP' });
    this.#controller.request({ type: 'TRANSMIT', enabled: false });
    this.#followSchedule();
    this.#onControlChange();
  }

  #onControlChange(): void {
    this.#outlook.focus(this.#order?.type === 'track' ? this.#order.target : undefined);
    this.#announceState();
    const { memory } = this.parts.storage;
    void this.#stored(memory.save({ control: this.#control, order: null, transmit: false, fault: null }));
  }

  #followSchedule(): void {
    this.#director.follow({ kind: 'schedule', ...this.parts.storage.book.entries });
  }

  #editSchedule(queries: string[], edit: () => Promise<void>): Promise<void> {
    return this.#inTurn(async () => {
      await this.parts.planner('check', queries, this.parts.clock.utcMs());
      await edit();
      if (this.#control === 'schedule') return this.#followSchedule();
      if (queries.length > 0)
        this.raise('warning', 'SCHEDULE_OVERRIDDEN', 'An operator has the mount; send release for the schedule to run');
      this.#emit('schedule', this.schedule());
    });
  }

  /** A disk that fails is an alarm, and never stops the tracking. */
  async #stored(write: Promise<void>): Promise<void> {
    await write.catch((error) => this.raise('error', 'DISK', messageOf(error)));
  }

  #refuseIfHalted(): void {
    const { snapshot } = this.#controller;
    if (snapshot.matches({ mode: 'operating' })) return;
    if (!snapshot.context.fault) throw new InputError('the station is shutting down');
    const { code, message, mend } = describeFault(snapshot.context.fault);
    throw new InputError(`fault ${code} is latched. ${message}. ${mend}`);
  }
}
