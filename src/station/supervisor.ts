// Runs the supervisor chart over the antenna chart, and gives it its services. Only this holds the Controller.
import { type Actor, createActor } from 'xstate';
import { supervisorChart, type SupervisorSnapshot } from '../../state-machines/supervisor/chart.js';
import type {
  Notice,
  QueuedCommand,
  Services,
  SupervisorEvent,
  SupervisorInput,
} from '../../state-machines/supervisor/types.js';
import { describeFault, type Fault } from '../contract/faults.js';
import type { Clock } from '../control/clock.js';
import { targetOf } from '../control/orders.js';
import type { Platform } from '../control/pointing/platform.js';
import type { Ports } from '../control/ports.js';
import type { PlanRules } from '../planning/rules.js';
import { Emitter } from '../support/emitter.js';
import { InputError } from '../support/errors.js';
import { type AntennaNotice, type AntennaView, Controller } from './controller.js';
import type { PlannerApi } from './planner/planner-api.js';
import { TargetResolver } from './planner/target-resolver.js';
import { AlignmentRun } from './services/alignment-run.js';
import { ClockMonitor } from './services/clock-monitor.js';
import type { Inputs } from './services/inputs.js';
import { type Handover, ScheduleExecutor } from './services/schedule-executor.js';
import type { StationSetup } from './setup.js';

export interface SupervisorParts extends Pick<SupervisorInput, 'resume' | 'entries' | 'disarmed'> {
  setup: StationSetup;
  rules: PlanRules;
  ports: Ports;
  clock: Clock;
  platform: Platform;
  inputs: Inputs;
  planner: PlannerApi;
  /** Left out where the clock is always trusted. */
  isClockSynchronised?: () => Promise<boolean>;
  /** Given only where the position is known from the start, as in a simulation. */
  encoderZeroDeg?: number;
}

export type SupervisorNotice =
  Notice | { type: 'handover'; handover: Handover } | { type: 'notPlanned'; reason: string };

/** The antenna chart's notices that the supervisor chart acts on. */
const RELAYED = { fault: 'FAULTED', reset: 'RECOVERED', homed: 'HOMED', noPass: 'NO_PASS' } as const;

export class Supervisor {
  readonly antenna: AntennaView;
  readonly changed = new Emitter<void>();
  readonly noticed = new Emitter<SupervisorNotice>();
  readonly #controller: Controller;
  readonly #actor: Actor<typeof supervisorChart>;

  constructor(private readonly parts: SupervisorParts) {
    const { setup, resume, entries, disarmed, isClockSynchronised } = parts;
    const resolver = new TargetResolver(parts);
    this.#controller = new Controller({
      ...parts,
      settings: setup,
      plan: (goal, beam, done) => void resolver.planPass(goal, beam).then(done),
    });
    this.antenna = this.#controller;
    this.#controller.noticed.on((notice) => this.#relay(notice));

    const input = { services: this.#services(resolver), resume, entries, disarmed, assumeClock: !isClockSynchronised };
    this.#actor = createActor(supervisorChart, { clock: parts.clock, input });
    this.#actor.on('*', (emitted) => {
      if (emitted.type === 'request') this.#controller.request(emitted.request);
      else this.noticed.emit(emitted);
    });
    this.#actor.subscribe({ next: () => this.changed.emit(), error: (error) => this.#controller.abandon(error) });
  }

  get snapshot(): SupervisorSnapshot {
    return this.#actor.getSnapshot();
  }

  /** `fault` is one that was latched when the station last ran. */
  start(fault?: Fault): void {
    this.#actor.start();
    this.#controller.start(fault);
  }

  /** Mutes and brakes, and resolves once the mount is still. */
  async shutDown(): Promise<void> {
    this.send({ type: 'SHUTDOWN' });
    await new Promise<void>((resolve) => {
      const check = (): void => {
        if (this.antenna.state === 'off') resolve();
      };
      this.antenna.changed.on(check);
      check();
    });
    // This also ends the actors that it has invoked.
    this.#actor.stop();
  }

  send(event: SupervisorEvent): void {
    if (this.snapshot.status === 'active') this.#actor.send(event);
  }

  /** Resolves once the command has been obeyed. If it is refused, it rejects and nothing has changed. */
  async queue(command: QueuedCommand['command']): Promise<void> {
    this.requireOperating();
    const outcome = await new Promise<Parameters<QueuedCommand['answer']>[0]>((answer) =>
      this.send({ type: 'QUEUE', queued: { command, answer } }),
    );
    if (outcome === 'obeyed') return;
    if (outcome !== 'superseded') throw outcome.error;
    this.requireOperating();
    throw new InputError('a later command took its place', { code: 'SUPERSEDED' });
  }

  /** Throws the reason why the chart would refuse to move or transmit, if there is one. */
  requireOperating(): void {
    if (this.snapshot.matches({ recovery: 'operating' })) return;
    const { fault } = this.antenna.snapshot.context;
    if (!fault) throw new InputError('the station is shutting down', { code: 'SHUTTING_DOWN' });
    const { code, message, mend } = describeFault(fault);
    throw new InputError(`fault ${code} is latched. ${message}. ${mend}`, { code: 'FAULT_LATCHED' });
  }

  #relay(notice: AntennaNotice): void {
    if (notice.type === 'CLOCK_STEPPED') this.send(notice);
    else if (Object.hasOwn(RELAYED, notice.type)) this.send({ type: RELAYED[notice.type as keyof typeof RELAYED] });
  }

  #services(resolver: TargetResolver): Services {
    const { parts, antenna } = this;
    return {
      followedId: () => targetOf(antenna.orders.goal)?.id,
      lookUp: (command) => resolver.lookUp(command, antenna.orders),
      findGoal: (query) => resolver.findGoal(query),
      runProgramme: (programme, report) =>
        new ScheduleExecutor(programme, {
          ...parts,
          antenna,
          resolver,
          report,
          announce: (handover) => this.noticed.emit({ type: 'handover', handover }),
          complain: (reason) => this.noticed.emit({ type: 'notPlanned', reason }),
        }),
      align: (beacons, report) => new AlignmentRun(beacons, { ...parts, antenna, report }),
      awaitSynchronisation: (report) => new ClockMonitor(parts.clock, parts.isClockSynchronised, report),
    };
  }
}
