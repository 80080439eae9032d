// What `rule`, `book`, `skip` and `cancel` do to the schedule.
import { controlModeOf } from '../../../state-machines/supervisor/chart.js';
import type { CommandOf } from '../../contract/commands.js';
import {
  type Booking,
  bookingProblem,
  bookingSchema,
  type Rule,
  ruleSchema,
  type Skip,
  spanOf,
} from '../../contract/entries.js';
import type { CoreServices } from '../../core/plugin.js';
import { slewSeconds } from '../../planning/azimuth-trajectory.js';
import { InputError } from '../../support/errors.js';
import { SerialQueue } from '../../support/serial-queue.js';
import { reviewBooking, reviewReturn } from './review.js';

const OVERRIDDEN = {
  operator: 'An operator has the mount; send release for the schedule to run',
  modem: 'The modem has the mount; the schedule runs once it has gone',
};

/** Homing seldom takes longer than this. */
const HOMING_MS = 60_000;

/** These read an entry out of its command. */
const ruleIn = ruleSchema.strip();
const bookingIn = bookingSchema.strip();

export class ScheduleHandlers {
  /** Entries are reviewed and stored one at a time, so that two senders cannot both be promised one time or one name. */
  readonly #additions = new SerialQueue();

  /** `skipOf` gives what a skip of a contact drops, and throws if there is no such contact to come. */
  constructor(
    private readonly core: CoreServices,
    private readonly skipOf: (contactId: string) => Skip,
  ) {}

  addRule(command: CommandOf<'rule'>): Promise<string[]> {
    const { planner, storage, clock } = this.core;
    const rule = ruleIn.parse(command);
    return this.#additions.run(async () => {
      storage.schedule.requireRoom(rule, this.#pastBeforeMs(), command.replace);
      await planner.check(rule.targets, clock.utcMs(), rule.profile);
      return this.#addEntry(rule);
    });
  }

  book(command: CommandOf<'book'>): Promise<string[]> {
    const { planner, storage, clock } = this.core;
    const booking = bookingIn.parse(command);
    return this.#additions.run(async () => {
      const problem = bookingProblem(booking, clock.utcMs());
      if (problem) throw new InputError(problem);
      storage.schedule.requireRoom(booking, this.#pastBeforeMs(), command.replace);
      const clashes = await reviewBooking(booking, storage.schedule.entries, planner, clock.utcMs());
      return [
        ...clashes,
        ...this.#haste(booking),
        ...(command.dryRun ? this.#warnings() : await this.#addEntry(booking)),
      ];
    });
  }

  cancel(name: string): Promise<void> {
    const { storage, onDiskError } = this.core;
    return this.#edit(name, (nowMs) => storage.schedule.cancel(name, nowMs, onDiskError));
  }

  /** A skip names no entry to the chart, because it must not arm one that a restart has disarmed. */
  async skip({ contactId, undo }: CommandOf<'skip'>): Promise<void> {
    const { supervisor, storage, onDiskError } = this.core;
    const { schedule } = storage;
    const isSkipped = schedule.entries.skips?.some((skip) => skip.contactId === contactId);
    if (undo) await this.#additions.run(() => this.#unskip(contactId));
    else if (!isSkipped) await schedule.skip(this.skipOf(contactId), this.#pastBeforeMs(), onDiskError);
    supervisor.send({ type: 'SCHEDULE_EDITED', entries: schedule.entries });
  }

  /** Gives up a lost schedule file. The station goes on without the entries that were in it. */
  async giveUp(): Promise<void> {
    const { storage, supervisor, keeper } = this.core;
    await storage.schedule.giveUp();
    supervisor.send({ type: 'LOSSES', kind: 'schedule-lost', losses: [] });
    await keeper.stored();
  }

  /** Another firm booking may have been given the time of a skipped pass, and must not lose it. */
  async #unskip(contactId: string): Promise<void> {
    const { planner, storage, clock } = this.core;
    await reviewReturn(contactId, storage.schedule.entries, planner, clock.utcMs());
    await storage.schedule.unskip(contactId, this.#pastBeforeMs());
  }

  async #addEntry(entry: Rule | Booking): Promise<string[]> {
    const { storage, raise } = this.core;
    await this.#edit(entry.name, (nowMs) => storage.schedule.put(entry, nowMs));
    const warnings = this.#warnings();
    for (const warning of warnings) raise('SCHEDULE_OVERRIDDEN', warning);
    return warnings;
  }

  /** The review takes the mount to be in place, which it may not be for a firm booking that opens at once. */
  #haste(booking: Booking): string[] {
    const { setup, clock, supervisor } = this.core;
    const isHomed = supervisor.antenna.orders.encoderZeroDeg !== undefined;
    const neededMs = 1000 * slewSeconds(180, setup.axis) + (isHomed ? 0 : HOMING_MS);
    if (!booking.firm || spanOf(booking).fromMs - clock.utcMs() >= neededMs) return [];
    return [
      `It opens so soon that the mount may still be ${isHomed ? 'turning' : 'finding home'}, so it may lose some of its time`,
    ];
  }

  #warnings(): string[] {
    const owner = controlModeOf(this.core.supervisor.snapshot);
    return owner === 'schedule' ? [] : [OVERRIDDEN[owner]];
  }

  async #edit(name: string, edit: (nowMs: number) => Promise<void>): Promise<void> {
    const { supervisor, storage } = this.core;
    await edit(this.#pastBeforeMs());
    supervisor.send({ type: 'SCHEDULE_EDITED', entries: storage.schedule.entries, name });
    // An operator who edits a lost schedule is making it anew, so the loss no longer bars transmission.
    supervisor.send({ type: 'LOSSES', kind: 'schedule-lost', losses: [] });
  }

  /**
   * An edit also drops the bookings that are over. None is dropped while the clock is not trusted, because the station
   * cannot then tell which are over.
   */
  #pastBeforeMs(): number {
    const { supervisor, clock } = this.core;
    return supervisor.antenna.orders.clockTrusted ? clock.utcMs() : -Infinity;
  }
}
