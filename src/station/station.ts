import { type Clock, every } from '../control/clock.js';
import { describeFault } from '../control/faults.js';
import type { Ports } from '../control/ports.js';
import type { Goal, PlanOutcome, Request } from '../control/signals.js';
import type { Ephemeris } from '../ephemeris/records.js';
import { stalenessWarning } from '../ephemeris/staleness.js';
import { createTarget } from '../ephemeris/targets.js';
import { wrap360 } from '../geometry/angles.js';
import type { Target } from '../geometry/target.js';
import { formatTime } from '../geometry/time.js';
import { InputError, messageOf } from '../support/errors.js';
import { Signal } from '../support/signal.js';
import { CommandDesk } from './command-desk.js';
import type { Command, Reply, StationEvent, StationLink, StationState, Telemetry } from './contract.js';
import { Controller } from './controller.js';
import type { PlannerCall } from './planner.js';
import { eventOf, stateOf, telemetryOf } from './reports.js';
import { rulesOf, type StationSetup } from './setup.js';
import { abridged, type Note } from './sources/source.js';

const MAX_LOOKUPS = 16;

export interface StationParts {
  id: string;
  setup: StationSetup;
  ports: Ports;
  simulated: boolean;
  clock: Clock;
  planner: PlannerCall;
}

/** The controller behind the contract that remotes use. */
export class Station implements StationLink {
  readonly id: string;
  readonly #controller: Controller;
  readonly #desk = new CommandDesk((command) => this.#act(command));
  readonly #states = new Signal<StationState>();
  readonly #events = new Signal<StationEvent>();
  readonly #ephemerides = new WeakMap<Target, Ephemeris>();
  #announced = { json: '', time: '' };
  /** Counts the commands that move or stop the mount, so that a slow `track` never undoes a later one. */
  #latestMove = 0;
  #lookups = 0;
  #refreshing = false;
  #staleGist: unknown;

  constructor(private readonly parts: StationParts) {
    const { setup, ports, clock } = parts;
    const { observer, antenna } = rulesOf(setup);
    this.id = parts.id;
    this.#controller = new Controller({
      ports,
      clock,
      observer,
      antenna,
      settings: setup,
      plan: ({ target }, beam, done) => void this.#plan(target, beam).then(done),
    });
    // Listeners hear of things after the tick, so that nothing they do can hold it up or re-enter it.
    this.#controller.changed.on(() => queueMicrotask(() => this.#announceState()));
    this.#controller.noticed.on((notice) => {
      const { severity, code, message } = eventOf(notice);
      queueMicrotask(() => {
        this.raise(severity, code, message);
        if (notice.type === 'planned') this.#warnIfStale();
      });
    });
    this.#announceState();
  }

  start(): void {
    this.#controller.start();
  }

  /** Mutes, brakes, and resolves once the mount is still. */
  stop(): Promise<void> {
    return new Promise((resolve) => {
      const check = (): void => void (this.#controller.mode === 'off' && resolve());
      this.#controller.changed.on(check);
      this.#controller.request({ type: 'SHUTDOWN' });
      check();
    });
  }

  /** Reads the sources again, and downloads those that are due. It never rejects. */
  async refresh(resume = false): Promise<void> {
    if (this.#refreshing) return;
    this.#refreshing = true;
    try {
      await this.#takeIn(
        await this.parts.planner('refresh', { nowMs: this.parts.clock.utcMs(), download: true, resume }),
      );
    } catch (error) {
      this.raise('warning', 'SOURCE_FAILED', messageOf(error));
    } finally {
      this.#refreshing = false;
    }
  }

  execute(command: unknown): Promise<Reply> {
    return this.#desk.execute(command);
  }

  state(): StationState {
    return { ...stateOf(this.#controller), time: this.#announced.time, simulated: this.parts.simulated };
  }

  telemetry(): Telemetry {
    return telemetryOf(this.#controller, this.parts.setup.antenna, this.parts.clock.utcMs());
  }

  onState(listener: (state: StationState) => void): () => void {
    return this.#states.on(listener);
  }

  onEvent(listener: (event: StationEvent) => void): () => void {
    return this.#events.on(listener);
  }

  onTelemetry(rateHz: number, listener: (telemetry: Telemetry) => void): () => void {
    return every(this.parts.clock, 1000 / rateHz, () => listener(this.telemetry()));
  }

  raise(severity: StationEvent['severity'], code: string, message: string): void {
    this.#events.emit({ time: formatTime(this.parts.clock.utcMs()), severity, code, message });
  }

  #announceState(): void {
    const json = JSON.stringify(stateOf(this.#controller));
    if (json === this.#announced.json) return;
    this.#announced = { json, time: formatTime(this.parts.clock.utcMs()) };
    this.#states.emit(this.state());
  }

  #act(command: Command): void | Promise<void> {
    switch (command.type) {
      case 'track':
        return this.#lookUp(() => this.#track(command.target));
      case 'point': {
        const { azimuthDeg, elevationDeg } = command;
        return this.#move({ type: 'GO', goal: { kind: 'point', azimuthDeg: wrap360(azimuthDeg), elevationDeg } });
      }
      case 'park':
        return this.#move({ type: 'GO', goal: { kind: 'park' } });
      case 'home':
        return this.#move({ type: 'HOME' });
      case 'ephemeris': {
        const { name, content } = command;
        const text = typeof content === 'string' || content === null ? content : JSON.stringify(content);
        return this.#lookUp(async () => this.#takeIn(await this.parts.planner('put', name, text)));
      }
      case 'refresh':
        // A download may take minutes, so its outcome comes as events.
        return void this.refresh(true);
      case 'stop':
        this.#latestMove++;
        return void this.#controller.request({ type: 'STOP' });
      case 'transmit':
        if (command.enabled) this.#refuseIfHalted();
        return void this.#controller.request({ type: 'TRANSMIT', enabled: command.enabled });
      case 'reset':
        if (this.#controller.request({ type: 'RESET' })) this.#latestMove++;
        else if (this.#controller.orders.faulted)
          throw new InputError('the emergency stop is pressed; release it first');
    }
  }

  #move(request: Request): void {
    this.#refuseIfHalted();
    this.#latestMove++;
    this.#controller.request(request);
  }

  async #lookUp(work: () => Promise<void>): Promise<void> {
    if (this.#lookups >= MAX_LOOKUPS) throw new InputError(`${MAX_LOOKUPS} commands are waiting; try again shortly`);
    this.#lookups++;
    await work().finally(() => this.#lookups--);
  }

  /** The target is found and planned for first, so that a bad one disturbs nothing. */
  async #track(query: string): Promise<void> {
    const { planner, clock } = this.parts;
    this.#refuseIfHalted();
    const movesBefore = this.#latestMove;
    const ephemeris = await planner('find', query, clock.utcMs());
    const outcome = await planner('plan', ephemeris, clock.utcMs());
    if (outcome.type === 'NO_PASS') throw new InputError(outcome.reason);
    if (this.#latestMove !== movesBefore) throw new InputError('a later command took its place');
    this.#refuseIfHalted();
    // The planner answers in order, so of several tracks the last still wins.
    this.#controller.request({ type: 'GO', goal: this.#goalFor(ephemeris) });
  }

  #goalFor(ephemeris: Ephemeris): Goal {
    const target = createTarget(ephemeris);
    this.#ephemerides.set(target, ephemeris);
    return { kind: 'track', target };
  }

  /** Passes on what the sources had to say, and moves the target onto whatever is newest. */
  async #takeIn(notes: Note[]): Promise<void> {
    for (const { severity, code, message } of abridged(notes)) this.raise(severity, code, message);
    const { goal } = this.#controller.orders;
    if (goal?.kind !== 'track') return;
    const { planner, clock } = this.parts;
    const smoothly = this.#controller.mode !== 'waiting';
    const revised = await planner('revise', this.#ephemerides.get(goal.target)!, clock.utcMs(), smoothly);
    if (
      revised &&
      this.#controller.orders.goal === goal &&
      this.#controller.request({ type: 'REVISE', goal: this.#goalFor(revised) })
    ) {
      this.raise('info', 'EPHEMERIS_REVISED', `${revised.name} is now followed by a newer ephemeris`);
    }
    this.#warnIfStale();
  }

  /** Once for each ephemeris as it turns stale, and once more as it comes to inhibit transmit. */
  #warnIfStale(): void {
    const { goal } = this.#controller.orders;
    const { clock, setup } = this.parts;
    const message = goal?.kind === 'track' && stalenessWarning(goal.target, clock.utcMs(), setup.ephemerides);
    const gist = message && `${goal.target.epochMs} ${message.replace(/[\d.]+ days/, '')}`;
    if (message && gist !== this.#staleGist) this.raise('warning', 'STALE_EPHEMERIS', message);
    this.#staleGist = gist;
  }

  async #plan(target: Target, beam: number | undefined): Promise<PlanOutcome> {
    try {
      return await this.parts.planner('plan', this.#ephemerides.get(target)!, this.parts.clock.utcMs(), beam);
    } catch (error) {
      return { type: 'FAULT', fault: { code: 'INTERNAL_ERROR', detail: messageOf(error) } };
    }
  }

  #refuseIfHalted(): void {
    const { snapshot } = this.#controller;
    if (snapshot.matches({ mode: 'operating' })) return;
    if (!snapshot.context.fault) throw new InputError('the station is shutting down');
    const { code, message, mend } = describeFault(snapshot.context.fault);
    throw new InputError(`fault ${code} is latched. ${message}. ${mend}`);
  }
}
