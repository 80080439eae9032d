// Runs the supervisor chart over the antenna chart. Only this class holds the Controller, so nothing else can move the
// mount.
import { type Actor, createActor } from 'xstate';
import { isRetryPending, supervisorChart, type SupervisorSnapshot } from '../../state-machines/supervisor/chart.js';
import type {
  FoundCommand,
  LookUpCommand,
  Notice,
  QueuedCommand,
  Services,
  SupervisorEvent,
  SupervisorInput,
} from '../../state-machines/supervisor/types.js';
import { termsOf } from '../contract/entries.js';
import { describeFault, type Fault } from '../contract/faults.js';
import { namesOf } from '../contract/lockouts.js';
import { describeLoss } from '../contract/losses.js';
import { MOVES_BY_ITSELF, STOP_BEFORE_NEARING } from '../contract/words.js';
import type { Clock } from '../support/clock.js';
import type { LoopParts } from './control/loop.js';
import { targetOf, termsOfGoal } from './control/orders.js';
import type { Platform } from './pointing/platform.js';
import { coarsestStepDeg } from './pointing/steps.js';
import type { Ports } from './control/ports.js';
import { ClockMonitor, type ClockWatch } from './time/clock-monitor.js';
import type { PlanRules } from '../planning/rules.js';
import { Emitter } from '../support/emitter.js';
import { InputError } from '../support/errors.js';
import { type AntennaNotice, type AntennaView, Controller } from './control/controller.js';
import type { PlannerApi } from './planner/planner-api.js';
import { startOf, TargetResolver } from './planner/target-resolver.js';
import type { Inputs } from './inputs.js';
import type { StationSetup } from './setup.js';

/** What the disk held when the station started. */
export type Start = Pick<
  SupervisorInput,
  'resume' | 'entries' | 'disarmed' | 'modemDisarmed' | 'attemptsUsed' | 'lost'
>;

/** What a feature may add to the control loop. `ports` take the place of the hardware's own. */
export type LoopExtensions = Partial<Pick<LoopParts, 'ports' | 'makeCorrector' | 'polarisation'>>;

/** The work that features do for the supervisor chart, while the chart is in one of their states. */
export interface Activities extends Pick<Services, 'runProgramme' | 'align'> {
  /**
   * The look-ups, by command type. Each finds what its command names, or throws the reason for refusing the command.
   */
  lookUps: {
    [Type in LookUpCommand['type']]?: (command: Extract<LookUpCommand, { type: Type }>) => Promise<FoundCommand>;
  };
}

export interface SupervisorParts extends Start, LoopExtensions {
  setup: StationSetup;
  rules: PlanRules;
  ports: Ports;
  clock: Clock;
  platform: Platform;
  inputs: Inputs;
  planner: PlannerApi;
  /** How the clock is checked. It is left out where the clock is always trusted. */
  clockWatch?: ClockWatch;
  /** The encoder's zero. It is given only where the mount's position is known from the start, as in a simulation. */
  encoderZeroDeg?: number;
}

/** The antenna chart's notices that the supervisor chart acts on. */
const RELAYED = {
  reset: 'RECOVERED',
  retried: 'RECOVERED',
  homed: 'HOMED',
  noPass: 'NO_PASS',
  interrupted: 'INTERRUPTED',
  emergencyStop: 'EMERGENCY_STOP',
} as const;

export class Supervisor {
  readonly antenna: AntennaView;
  readonly clockMonitor: ClockMonitor;
  readonly resolver: TargetResolver;
  readonly changed = new Emitter<void>();
  readonly noticed = new Emitter<Notice>();
  readonly #activities: Partial<Activities> = {};
  readonly #controller: Controller;
  readonly #actor: Actor<typeof supervisorChart>;

  constructor(parts: SupervisorParts) {
    const { setup, resume, entries, disarmed, attemptsUsed, lost, clockWatch } = parts;
    const resolver = new TargetResolver(parts);
    this.resolver = resolver;
    this.provide({ lookUps: { track: (command) => resolver.lookUp(command, this.antenna) } });
    this.#controller = new Controller({
      ...parts,
      settings: setup,
      receiver: parts.inputs.receiver,
      plan: (goal, beam, done) => void resolver.planPass(goal, { ...startOf(this.antenna), beam }).then(done),
    });
    this.antenna = this.#controller;
    this.#controller.noticed.on((notice) => this.#relay(notice));
    this.clockMonitor = new ClockMonitor(parts.clock, clockWatch, (judgement) => this.offer(judgement));

    const { maxOfflineS } = setup.transmit;
    const input: SupervisorInput = {
      services: this.#services(),
      resume,
      entries,
      disarmed,
      modemDisarmed: parts.modemDisarmed,
      attemptsUsed,
      lost,
      attempts: setup.recovery.attempts,
      assumeClock: !clockWatch,
      maxOfflineMs: maxOfflineS && maxOfflineS * 1000,
      coarsestStepDeg: coarsestStepDeg(parts.rules.antenna),
    };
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

  /** Each activity must be provided before the chart starts. */
  provide({ lookUps, ...others }: Partial<Activities>): void {
    Object.assign(this.#activities, others, { lookUps: { ...this.#activities.lookUps, ...lookUps } });
  }

  /** Starts both charts. `fault` is the fault that was latched when the station last ran, if there was one. */
  start(fault?: Fault): void {
    this.#actor.start();
    this.#controller.start(fault);
    this.clockMonitor.start();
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
    this.clockMonitor.stop();
    // Stopping the chart also ends the actors that it has invoked.
    this.#actor.stop();
  }

  send(event: SupervisorEvent): void {
    if (this.snapshot.status === 'active') this.#actor.send(event);
  }

  /** Sends the event only if the chart would react to it. This suits news that is repeated, and mostly changes nothing. */
  offer(event: SupervisorEvent): void {
    if (this.snapshot.can(event)) this.send(event);
  }

  /** Resolves once the command has been obeyed. If the command is refused, this rejects and nothing has changed. */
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
    this.requireUnlocked();
    const { fault } = this.antenna.snapshot.context;
    if (!fault) return;
    const { code, message, mend } = describeFault(fault);
    const retried = `It will be retried; wait, or send reset. ${MOVES_BY_ITSELF}. ${STOP_BEFORE_NEARING}`;
    const remedy = isRetryPending(this.snapshot) ? retried : mend;
    throw new InputError(`fault ${code} is latched. ${message}. ${remedy}`, { code: 'FAULT_LATCHED' });
  }

  /** Throws the reason why the chart would refuse even a command that it takes in a fault, such as `reset`. */
  requireUnlocked(): void {
    const { lockouts, lost } = this.snapshot.context;
    if (lockouts.length > 0) {
      const remedy = 'each person who set a lock sends unlock with its name';
      throw new InputError(`the station is locked out by ${namesOf(lockouts)}`, { code: 'LOCKED_OUT', remedy });
    }
    this.requireRunning();
    const folder = lost.find(({ kind }) => kind === 'data-lost');
    if (!folder) return;
    const { message, mend } = describeLoss(folder);
    throw new InputError(`${message}. ${mend}`, { code: 'DAMAGED_FILE' });
  }

  requireRunning(): void {
    if (this.snapshot.matches({ recovery: 'shutDown' }))
      throw new InputError('the station is shutting down', { code: 'SHUTTING_DOWN' });
  }

  #relay(notice: AntennaNotice): void {
    if (notice.type === 'CLOCK_STEPPED') {
      // The clock monitor is told first, so that the clock loses its trust before anything is planned by the new time.
      this.clockMonitor.stepped(notice.stepMs);
      this.send(notice);
    } else if (notice.type === 'fault')
      this.send({ type: 'FAULTED', fault: notice.fault, keyed: notice.request?.owner === 'operator' });
    else if (Object.hasOwn(RELAYED, notice.type)) this.send({ type: RELAYED[notice.type as keyof typeof RELAYED] });
  }

  #services(): Services {
    const { antenna, resolver } = this;
    const activities = this.#activities;
    return {
      followedId: () => targetOf(antenna.orders.goal)?.id,
      followedTerms: () => termsOf(termsOfGoal(antenna.orders.goal)),
      isTransmitRequested: () => antenna.orders.request !== undefined,
      lookUp: (command) => provided(activities.lookUps?.[command.type], command.type)(command as never),
      findGoal: (query, terms) => resolver.findGoal(query, terms),
      runProgramme: (programme, report) => provided(activities.runProgramme, 'runProgramme')(programme, report),
      align: (beacons, report) => provided(activities.align, 'align')(beacons, report),
    };
  }
}

function provided<Activity>(activity: Activity | undefined, name: string): Activity {
  if (!activity) throw new Error(`no feature provides ${name}`);
  return activity;
}
