// Stores each pass record in the history and the journal, and keeps the pass under way safe from a crash.
import type { Raise } from '../contract/events.js';
import type { PassRecord, PassTrace } from '../contract/reports.js';
import type { Clock } from '../support/clock.js';
import { clamp, round } from '../support/numbers.js';
import { SerialQueue } from '../support/serial-queue.js';
import type { Jobs } from './background.js';
import type { HistoryStore, TraceStore } from './history-store.js';
import type { Journal } from './journal.js';

/** If the pass in a checkpoint was stored at all, its record is among this many of the latest. */
const RECENT_RECORDS = 10;

export interface PassLogParts {
  history: HistoryStore;
  traces: TraceStore;
  journal: Journal;
  clock: Clock;
  jobs: Jobs;
  raise: Raise;
  publish: (record: PassRecord) => void;
  onDiskError: (error: unknown) => void;
}

export class PassLog {
  readonly #turns = new SerialQueue();

  constructor(private readonly parts: PassLogParts) {}

  /** Writes up the pass that the last run died in, if there is one. */
  recover(): void {
    const { journal, history, clock } = this.parts;
    const { pass } = journal.checkpoint;
    if (!pass) return;
    const downS = round(clamp((clock.utcMs() - Date.parse(pass.record.to)) / 1000, 0, pass.remainingS), 1);
    this.#inTurn(async () => {
      const { records } = await history.read(RECENT_RECORDS).catch(() => ({ records: [] }));
      // The kill may have come just after the pass had ended and been stored.
      const stored = records.find((record) => isSamePass(record, pass.record));
      if (stored) this.#announce(stored);
      else await this.#store(interrupted(pass.record, downS));
    });
  }

  /** Saves the pass under way in the checkpoint. `remainingS` is the usable time that the pass's plan has left. */
  keepOpen(record: PassRecord, remainingS: number): void {
    // The save waits its turn, so that it cannot replace a pass whose record is still on its way to the disk.
    this.#inTurn(() => Promise.resolve(this.parts.journal.save({ pass: { record, remainingS } })));
  }

  add(record: PassRecord, trace?: PassTrace): void {
    const { traces, onDiskError } = this.parts;
    this.#inTurn(async () => {
      if (trace) await traces.append(trace).catch(onDiskError);
      await this.#store(record);
    });
  }

  idle(): Promise<void> {
    return this.#turns.idle();
  }

  #inTurn(job: () => Promise<void>): void {
    this.parts.jobs.add(this.#turns.run(job));
  }

  /** Unless the disk alarm is raised, whoever hears of a record can count on its being stored. */
  async #store(record: PassRecord): Promise<void> {
    await this.parts.history.append(record).catch(this.parts.onDiskError);
    this.#announce(record);
  }

  #announce(record: PassRecord): void {
    const { journal, raise, publish } = this.parts;
    const { pass } = journal.checkpoint;
    journal.addRecord(record);
    if (record.missed) {
      const { name, from, to, entry, missed, faults } = record;
      raise('PASS_MISSED', `Missed ${name} from ${from} to ${to}, for ${entry}: ${[missed, ...faults].join(' ')}`);
    } else if (pass && isSamePass(pass.record, record)) {
      journal.save({ pass: null });
    }
    publish(record);
  }
}

function isSamePass(one: PassRecord, other: PassRecord): boolean {
  return one.targetId === other.targetId && one.from === other.from;
}

/**
 * Closes the record of a pass that a crash cut short. As after a fault, the usable time that was lost counts as
 * planned.
 */
function interrupted(record: PassRecord, downS: number): PassRecord {
  return {
    ...record,
    outcome: 'fault',
    faults: [...record.faults, 'UNCLEAN_EXIT'],
    interrupted: true,
    plannedUsableSeconds: round(record.plannedUsableSeconds + downS, 2),
    lostSeconds: { ...record.lostSeconds, ...(downS > 0 && { 'station-down': downS }) },
  };
}
