// Writes down what the two statecharts are doing, so that a restart can take it up again.
import { isDeepStrictEqual } from 'node:util';
import { controlModeOf } from '../../../state-machines/supervisor/chart.js';
import { type Clock, sleep } from '../../control/clock.js';
import type { ResumeState, ResumeStore } from '../../storage/resume-store.js';
import type { Supervisor } from '../supervisor.js';

/** A client may send a direction every second, and an SD card should not be written as often. */
const DIRECTION_SAVE_MS = 60_000;
/** A reply waits this long at most for the disk. */
const SAVE_PATIENCE_MS = 250;

export interface KeeperParts {
  supervisor: Supervisor;
  store: ResumeStore;
  clock: Clock;
  /** Whether what was transmitting before a restart may do so again. */
  resumesTransmit: boolean;
  onDiskError: (error: unknown) => void;
}

export class ResumeKeeper {
  /** What is on the disk, or on its way there. Undefined after a write has failed, so that the next chance is taken. */
  #kept: ResumeState | undefined;
  #saving: Promise<void> | undefined;
  #directionTimer: unknown;
  #unsubscribe: (() => void)[] = [];

  constructor(
    found: ResumeState,
    private readonly parts: KeeperParts,
  ) {
    this.#kept = found;
  }

  start(): void {
    const { supervisor } = this.parts;
    const keepSoon = (): void => queueMicrotask(() => this.#keep());
    this.#unsubscribe = [supervisor.changed.on(keepSoon), supervisor.antenna.changed.on(keepSoon)];
    keepSoon();
  }

  /** Nothing that happens after this is written, so that shutting down does not erase what is to be resumed. */
  async stop(): Promise<void> {
    this.#keep();
    this.#save();
    for (const unsubscribe of this.#unsubscribe.splice(0)) unsubscribe();
    await this.#saving;
  }

  /** Resolves when the present state is on the disk, or the disk has had its chance. */
  async stored(): Promise<void> {
    this.#keep();
    if (this.#saving) await Promise.race([this.#saving, sleep(this.parts.clock, SAVE_PATIENCE_MS)]);
  }

  #present(): ResumeState {
    const { snapshot, antenna } = this.parts.supervisor;
    return {
      control: controlModeOf(snapshot),
      order: snapshot.context.order,
      transmit: antenna.orders.request?.owner === 'operator',
      fault: antenna.snapshot.context.fault ?? null,
    };
  }

  #keep(): void {
    if (this.#unsubscribe.length === 0) return;
    const present = this.#present();
    const kept = this.#kept;
    if (isDeepStrictEqual(present, kept)) return;
    const onlyDirection =
      present.order?.type === 'point' &&
      kept?.order?.type === 'point' &&
      isDeepStrictEqual({ ...present, order: kept.order }, kept);
    // A direction that would be resumed with transmit on must be the last one given.
    const mayWait = onlyDirection && !(present.transmit && this.parts.resumesTransmit);
    if (mayWait) this.#directionTimer ??= this.parts.clock.setTimeout(() => this.#save(), DIRECTION_SAVE_MS);
    else this.#save();
  }

  #save(): void {
    if (this.#directionTimer !== undefined) this.parts.clock.clearTimeout(this.#directionTimer);
    this.#directionTimer = undefined;
    const present = this.#present();
    if (this.#unsubscribe.length === 0 || isDeepStrictEqual(present, this.#kept)) return;
    this.#kept = present;
    this.#saving ??= this.#write();
  }

  /** Of the states that come during one write, only the last is written next. */
  async #write(): Promise<void> {
    let written: ResumeState | undefined;
    while (this.#kept && this.#kept !== written) {
      written = this.#kept;
      try {
        await this.parts.store.save(written);
      } catch (error) {
        if (this.#kept === written) this.#kept = undefined;
        this.parts.onDiskError(error);
      }
    }
    this.#saving = undefined;
  }
}
