// Hands out the events and pass records that the broker has not acknowledged: new ones from memory, and older ones
// from the journal.
import type { BacklogMessage, BacklogReader } from '../contract/journal.js';
import type { Jobs } from './background.js';
import { eventIn } from './journal-format.js';
import type { Journal, ReportLine } from './journal.js';

/** This many new messages stay in memory, and this many old ones are read back at a time. */
const BATCH = 500;

export class Replay implements BacklogReader {
  readonly stop: () => void;
  /** What has been read back from the journal. */
  readonly #older: BacklogMessage[] = [];
  readonly #recent: BacklogMessage[] = [];
  /** Every message up to this has been taken, or is in `#older` or `#gap`. */
  #coveredSeq: number;
  /** The messages after `#coveredSeq` and up to this are only in the journal. */
  #forgottenSeq: number;
  #gap: AsyncGenerator<ReportLine, void> | undefined;
  #isReading = false;

  constructor(
    private readonly journal: Journal,
    private readonly jobs: Jobs,
    private readonly onMore: () => void,
  ) {
    if (journal.checkpoint.deliveredSeq === null) journal.save({ deliveredSeq: journal.lastSeq });
    this.#coveredSeq = journal.checkpoint.deliveredSeq!;
    this.#forgottenSeq = journal.lastSeq;
    this.stop = journal.reported.on((line) => this.#add(line));
  }

  take(): BacklogMessage | undefined {
    if (this.#isReading) return undefined;
    if (this.#older.length > 0) return this.#older.shift();
    if (!this.#gap && this.#forgottenSeq > this.#coveredSeq) {
      this.#gap = this.journal.reportsBetween(this.#coveredSeq, this.#forgottenSeq);
      this.#coveredSeq = this.#forgottenSeq;
    }
    if (this.#gap) {
      this.jobs.add(this.#readBatch());
      return undefined;
    }
    const message = this.#recent.shift();
    if (message) this.#coveredSeq = message.seq;
    return message;
  }

  acknowledge(seq: number): void {
    if (seq > (this.journal.checkpoint.deliveredSeq ?? 0)) this.journal.saveSoon({ deliveredSeq: seq });
  }

  #add(line: ReportLine): void {
    this.#recent.push(messageOf(line));
    if (this.#recent.length > BATCH) this.#forgottenSeq = this.#recent.shift()!.seq;
    this.onMore();
  }

  async #readBatch(): Promise<void> {
    this.#isReading = true;
    while (this.#gap && this.#older.length < BATCH) {
      const { value: line } = await this.#gap.next();
      if (line) this.#older.push(messageOf(line));
      else this.#gap = undefined;
    }
    this.#isReading = false;
    this.onMore();
  }
}

function messageOf(line: ReportLine): BacklogMessage {
  const { seq } = line;
  if (line.kind === 'record') return { topic: 'record', payload: JSON.stringify(line.record), seq };
  return { topic: 'event', payload: JSON.stringify(eventIn(line)), seq };
}
