import { type Clock, sleep } from '../control/clock.js';
import type { Request } from '../control/signals.js';
import { Emitter } from '../support/emitter.js';
import type { Controller } from './controller.js';
import type { ResumeState } from '../storage/resume-store.js';
import type { ScheduleExecutor } from './services/schedule-executor.js';
import type { Storage } from '../storage/storage.js';

/** A client may send a direction every second, and an SD card should not be written as often. */
const POINT_SAVE_MS = 60_000;
/** A reply waits this long at most for the disk. */
const SAVE_PATIENCE_MS = 250;

export interface AuthorityParts {
  controller: Controller;
  director: ScheduleExecutor;
  storage: Storage;
  clock: Clock;
  /** Whether what was transmitting before a restart may do so again. */
  resumeTransmit: boolean;
  onDiskError(error: unknown): void;
}

/** Who has the mount, the schedule or an operator, and on what order. It keeps that on disk for the next start. */
export class Authority {
  control: ResumeState['control'];
  order: ResumeState['order'];
  readonly changed = new Emitter<void>();
  /** Stored rules and bookings that ask to transmit, and have not been confirmed since the start. */
  readonly disarmed = new Set<string>();
  #saved: ResumeState;
  #saving: Promise<void> = Promise.resolve();
  #pointTimer: unknown;
  #remembering = false;

  constructor(private readonly parts: AuthorityParts) {
    const { standing, book } = parts.storage;
    this.#saved = standing;
    [this.control, this.order] = [standing.control, standing.order];
    for (const entry of parts.resumeTransmit ? [] : [...book.entries.rules, ...book.entries.bookings]) {
      if (entry.transmit && !book.configured.some(({ name }) => name === entry.name)) this.disarmed.add(entry.name);
    }
    parts.controller.changed.on(() => queueMicrotask(() => this.#onControllerChange()));
  }

  /** Takes up where the last run left off, but for a target, which the caller has to look up. */
  resume(): void {
    const { controller, storage, resumeTransmit } = this.parts;
    const { order } = this;
    if (order?.type === 'point') controller.request({ type: 'GO', goal: { ...order, kind: 'point' } });
    if (order && storage.standing.transmit && resumeTransmit) controller.request({ type: 'TRANSMIT', enabled: true });
    this.#remembering = true;
    this.direct();
  }

  /** From now on nothing is stored, so that shutting down does not erase what is to be resumed. */
  async freeze(): Promise<void> {
    this.#save();
    this.#remembering = false;
    this.parts.clock.clearTimeout(this.#pointTimer);
    this.parts.director.release();
    await this.#saving;
  }

  /** The mount obeys at once; the promise resolves when that is stored. */
  takeOver(order: ResumeState['order'], request?: Request): Promise<void> {
    this.parts.director.release();
    if (request) this.parts.controller.request(request);
    [this.control, this.order] = ['operator', order];
    return this.#onOrder();
  }

  /** An operator who takes only the transmitter leaves the mount on the schedule's target. */
  transmit(enabled: boolean): Promise<void> {
    const { controller, director } = this.parts;
    if (this.control === 'schedule') {
      const { goal } = controller.orders;
      director.release();
      [this.control, this.order] = [
        'operator',
        goal?.kind === 'track' ? { type: 'track', target: goal.target.id } : null,
      ];
      this.changed.emit();
    }
    controller.request({ type: 'TRANSMIT', enabled });
    return this.stored();
  }

  release(): Promise<void> {
    const { controller, director } = this.parts;
    this.disarmed.clear();
    if (this.control === 'operator') {
      director.release();
      if (controller.orders.goal) controller.request({ type: 'STOP' });
      controller.request({ type: 'TRANSMIT', enabled: false });
      [this.control, this.order] = ['schedule', null];
    }
    return this.#onOrder();
  }

  /** Gives the director whatever programme is now in force. No plan can be made by a clock that is not trusted. */
  direct(): void {
    const { director, controller, storage } = this.parts;
    const armed = <Entry extends { name: string; transmit: boolean }>(entry: Entry): Entry =>
      this.disarmed.has(entry.name) ? { ...entry, transmit: false } : entry;
    const { rules, bookings } = storage.book.entries;
    if (!controller.orders.clockTrusted) director.release();
    else if (this.control === 'schedule')
      director.follow({ kind: 'schedule', rules: rules.map(armed), bookings: bookings.map(armed) });
    else if (this.order?.type === 'constellation')
      director.follow({ kind: 'constellation', targets: this.order.targets });
  }

  /** Resolves when the present standing is on the disk, or the disk has had its chance. */
  stored(): Promise<void> {
    const before = this.#saving;
    this.#remember();
    return this.#saving === before
      ? Promise.resolve()
      : Promise.race([this.#saving, sleep(this.parts.clock, SAVE_PATIENCE_MS)]);
  }

  #onOrder(): Promise<void> {
    this.direct();
    this.changed.emit();
    return this.stored();
  }

  #onControllerChange(): void {
    if (this.parts.controller.orders.faulted && this.order) void this.takeOver(null);
    this.#remember();
  }

  #standing(): ResumeState {
    const { orders, snapshot } = this.parts.controller;
    const transmit = this.control === 'operator' && orders.transmitRequested;
    return { control: this.control, order: this.order, transmit, fault: snapshot.context.fault ?? null };
  }

  #remember(): void {
    const [now, saved] = [this.#standing(), this.#saved];
    const gist = ({ order, ...rest }: ResumeState): string =>
      JSON.stringify([order?.type === 'point' ? 'point' : order, rest.control, rest.transmit, rest.fault]);
    // With transmit requested, a direction that is resumed must be the last one given.
    if (gist(now) !== gist(saved) || (now.order !== saved.order && now.transmit && this.parts.resumeTransmit))
      this.#save();
    else if (now.order !== saved.order)
      this.#pointTimer ??= this.parts.clock.setTimeout(() => this.#save(), POINT_SAVE_MS);
  }

  #save(): void {
    if (this.#pointTimer !== undefined) this.parts.clock.clearTimeout(this.#pointTimer);
    this.#pointTimer = undefined;
    if (!this.#remembering) return;
    this.#saved = this.#standing();
    this.#saving = this.parts.storage.memory.save(this.#saved).catch((error) => this.parts.onDiskError(error));
  }
}
