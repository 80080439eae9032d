// What the station has been told, worked out from the commands sent and the replies given. It never looks inside.
import { CLIENT_SILENCE_MS, HOMING } from './allowances.js';
import type { Command } from './commands.js';
import type { DiskHistory } from './faults.js';
import { rad, turnDeg } from './frames.js';
import { Halts } from './halts.js';
import type { Direction } from './inputs.js';
import { Latch } from './latch.js';
import type { Modem } from './modem.js';
import type { RotctldClient } from './rotctld-client.js';
import { Schedule } from './schedule.js';
import type { StationSettings } from './settings.js';

/** A longer move of a client's is to another target. */
const LONGEST_STEP_DEG = 14;

/** A query of a target, or a direction. The direction of a client's `move` is known to the station alone, and is NaN. */
export type Aim = string | Direction;

/** When a command reached the station and was answered, and the rotctld client that sent it, if one did. */
export interface Arrival {
  monoMs: number;
  answeredMonoMs?: number;
  client?: RotctldClient;
}

export class Orders {
  /** The schedule stands for a modem too: either may have the mount while no operator does. */
  owner: 'schedule' | 'operator' = 'schedule';
  /** The one that last took the port. */
  modem: Modem | undefined;
  /** The operator's: queries of targets, or directions. Transmitting to any one of them is in order. */
  aims: Aim[] = [];
  permitUntilMonoMs = -Infinity;
  /** The client that gave the last direction, and whether it has yet shown the size of its steps. */
  steering: { client: RotctldClient; stepped: boolean } | undefined;
  /** The stored files that are known to be lost, and that nobody has given up or made anew. */
  readonly lost = new Set<string>();
  readonly halts: Halts;
  readonly latch: Latch;
  readonly schedule: Schedule;
  #isRequested = false;
  #requestedMonoMs = -Infinity;
  /** The request was made with no order standing, and so is meant for whoever steers next. */
  #isRequestUnclaimed = false;
  /** The operator's aims are no order of theirs, but whatever the mount may have been left on. */
  #isAdopted = false;
  /** The directions of the present stream of `point` commands. */
  #stream: Aim[] = [];
  /** All that a disk which takes no change may still hold. */
  readonly #everAimed: Aim[] = [];
  /** Whether the station may have taken up some earlier state, of which it has not yet been relieved. */
  #isRecalled = false;
  /** A full disk may have cost the station its standing order, so that it has nothing to follow. */
  #mayHaveLostOrder = false;
  #isModemArmed = true;

  constructor(private readonly settings: () => StationSettings) {
    this.halts = new Halts(() => HOMING.withinMs * Math.max(1, HOMING.atSpeedDegS / settings().axis.maxSpeedDegS));
    this.latch = new Latch(() => settings().recovery.attempts);
    this.schedule = new Schedule(settings().schedule.rules);
  }

  /** What may be transmitted to at that time. */
  permitted(utcMs: number): Aim[] {
    if (this.owner === 'operator') return this.#isRequested ? this.aims : [];
    if (this.modem?.isTesting && this.modem.isAlive) return [];
    const scheduled = this.lost.has('schedule.json') ? [] : this.schedule.transmittingAt(utcMs);
    return this.modemMayKey && this.modem?.target ? [...scheduled, this.modem.target] : scheduled;
  }

  get needsPermit(): boolean {
    return this.settings().transmit.permitRequired;
  }

  get modemMayKey(): boolean {
    return this.owner === 'schedule' && this.#isModemArmed && this.modem?.asksForLine === true;
  }

  /** A modem has named this target, and may leave the mount on it. */
  expect(target: string): void {
    this.schedule.visited.add(target);
    if (this.#isRecalled) this.aims.push(target);
  }

  /** The station has answered `ok` to this command, or it is a safety command. */
  accept(command: Command, { monoMs, answeredMonoMs, client }: Arrival): void {
    const { type } = command;
    if (command.isDryRun && type === 'book') return;
    const isFromClient = client !== undefined;
    this.halts.accept(command, { monoMs: answeredMonoMs ?? monoMs, isFromClient, isFaulted: this.latch.stands });
    if (['rule', 'book', 'cancel'].includes(type)) this.#edit(command);
    else if (type === 'reset') this.#reset(monoMs);
    else if (type === 'release') this.#release();
    else if (type === 'transmit') this.#transmit(command.enabled);
    else if (type === 'permit') this.#permit(command.seconds, monoMs);
    else if (type === 'point') this.#point(command.direction, client);
    else if (type === 'track' || type === 'constellation') this.#order(command.targets);
    else if (type === 'home') this.#order([]);
    else if (['stop', 'lockout', 'park', 'align'].includes(type)) this.#quiet();
    if (type === 'transmit') this.#requestedMonoMs = answeredMonoMs ?? monoMs;
    if (type === 'stop' || type === 'lockout') this.latch.mayRetry = false;
  }

  /** An order waits out a fault that may be retried. What a client steered is not keyed again. */
  fault(code: string, monoMs: number): void {
    this.latch.raise(code, monoMs);
    if (this.halts.stop) this.latch.mayRetry = false;
    if (this.owner === 'operator' && !this.latch.mayRetry) this.#quiet();
    this.#loseClient();
  }

  /** A request that is made during a client's silence has the same time to run. */
  watchClient(monoMs: number): void {
    const client = this.steering?.client;
    if (!client) return;
    if (client.isClosed) this.#loseClient();
    if (monoMs - Math.max(client.heardMonoMs, this.#requestedMonoMs) > CLIENT_SILENCE_MS) this.#isRequested = false;
  }

  #loseClient(): void {
    if (this.steering) this.#isRequested = false;
    this.steering = undefined;
  }

  restart(monoMs: number, { isInTrouble, hasHadTrouble, wasReadOnly }: DiskHistory): void {
    const { resume } = this.settings().transmit;
    this.halts.restart(monoMs, hasHadTrouble);
    this.latch.restart(monoMs);
    // A fault that a read-only disk could not take is forgotten. One that it holds is announced again.
    if (wasReadOnly) this.latch.forget();
    // A stream of directions is written once a minute, unless it would be resumed with transmit on.
    const keyed = resume && this.#isRequested && !this.steering;
    if (this.#stream.length > 0 && !keyed) this.aims = [...this.#stream];
    this.#loseClient();
    this.permitUntilMonoMs = -Infinity;
    this.#isModemArmed = !isInTrouble;
    this.#mayHaveLostOrder ||= hasHadTrouble;
    if (wasReadOnly) this.#recallEverything();
    if (resume && !isInTrouble) return;
    this.#isRequested = false;
    this.schedule.arm(isInTrouble ? 'none' : 'configured');
  }

  /** These files were damaged while the power was off. */
  lose(files: Set<string>, monoMs: number): void {
    for (const file of files) this.lost.add(file);
    if (!files.has('standing.json')) return;
    // With both copies gone of what only a person may lift, a person must look and reset.
    if (files.has('latches.json')) this.latch.raise('STANDING_LOST', monoMs);
    this.latch.loseAttempts();
    this.halts.stop = 'final';
    this.#quiet();
  }

  /** The disk holds some earlier state, and the station may take it up, but muted. */
  #recallEverything(): void {
    this.schedule.recallEverything();
    this.aims = [...this.#everAimed, ...this.schedule.visited];
    this.#stream = [];
    this.#isRecalled = true;
  }

  #order(aims: Aim[]): void {
    this.owner = 'operator';
    this.aims = aims;
    this.#isRecalled = false;
    this.#mayHaveLostOrder = false;
    this.#isRequestUnclaimed = false;
    this.#isAdopted = false;
    this.steering = undefined;
    this.#stream = [];
    this.#everAimed.push(...aims);
  }

  #point(direction: Direction, client: RotctldClient | undefined): void {
    const stream = this.#stream;
    stream.push(direction);
    const before = this.steering?.client === client ? this.steering : undefined;
    const stepped = before !== undefined && (before.stepped || isStep(this.aims[0], direction));
    if (client && !before && !this.#isRequestUnclaimed) this.#isRequested = false;
    this.#order([direction]);
    this.#stream = stream;
    this.steering = client && { client, stepped };
    if (client?.isClosed) this.#loseClient();
  }

  #quiet(): void {
    this.#order([]);
    this.#isRequested = false;
  }

  /** An operator who takes only the transmitter leaves the mount on the schedule's target. */
  #transmit(enabled: boolean): void {
    const isUnordered = this.owner === 'schedule' || this.#isAdopted || this.aims.length === 0;
    if (this.owner === 'schedule') this.#order([...this.schedule.visited, ...this.aims]);
    this.#isAdopted = isUnordered;
    this.#isRequestUnclaimed = isUnordered || this.#isRecalled || this.#mayHaveLostOrder;
    this.#isRequested = enabled;
  }

  #permit(seconds: number, monoMs: number): void {
    if (this.needsPermit) this.permitUntilMonoMs = seconds > 0 ? monoMs + seconds * 1000 : -Infinity;
    else this.#transmit(false);
  }

  /** A person who steps in ends the order that was waiting out the fault. */
  #reset(monoMs: number): void {
    if (this.latch.stands && this.owner === 'operator') this.#quiet();
    this.latch.reset(monoMs);
  }

  #release(): void {
    this.#quiet();
    this.owner = 'schedule';
    this.#isModemArmed = true;
    this.schedule.arm('all');
  }

  #edit(command: Command): void {
    this.lost.delete('schedule.json');
    if (command.type === 'cancel') this.schedule.cancel(command.name);
    else this.schedule.put(command);
  }
}

function isStep(from: Aim | undefined, to: Direction): boolean {
  if (typeof from !== 'object') return false;
  const acrossDeg = turnDeg(from.azimuthDeg, to.azimuthDeg) * Math.cos(rad(from.elevationDeg));
  return Math.hypot(acrossDeg, to.elevationDeg - from.elevationDeg) < LONGEST_STEP_DEG;
}
