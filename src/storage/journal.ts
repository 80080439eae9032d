// The journal of a running station: it numbers and dates each line, and takes over from the run before.
import type { EventFields, StationEvent } from '../contract/events.js';
import type { CommandFacts, TransmitFacts } from '../contract/journal.js';
import type { PassRecord } from '../contract/reports.js';
import { Emitter } from '../support/emitter.js';
import { Deferred, isoTime } from './background.js';
import { readCheckedJson } from './checksum.js';
import { type Checkpoint, eventIn, type Line, type LineOf, STREAMS } from './journal-format.js';
import { JournalReader } from './journal-reader.js';
import { JournalWriter, type WriterParts } from './journal-writer.js';
import { openAfter } from './open-starts.js';

/** Acknowledgements come in bursts, and one checkpoint serves a burst. */
const CHECKPOINT_AFTER_MS = 1000;
/** The stored contacts are never older than an hour of the station's running, so no earlier event is needed. */
const LATEST_EVENTS_MS = 2 * 3_600_000;
const FIRST_CHECKPOINT: Checkpoint = { running: false, deliveredSeq: null, pass: null, contactsUntilMs: 0 };

export type Stamp = Pick<Line, 'time' | 'seq' | 'version' | 'clockTrusted'>;
export type ReportLine = LineOf<'event' | 'record'>;

/** How the last run left the journal. */
export interface JournalEnd {
  /** The last line of each stream, newest first. */
  lines: Line[];
  /** The last events of passes and contacts, oldest first. The checkpoint or the stored contacts may lack them. */
  latestEvents: LineOf<'event'>[];
  /** Whether all of the journal's end could be read. */
  isKnown: boolean;
  /** A note on each file in which lines were passed over. */
  damage: string[];
}

/** `contactsSeq` is the last line that the stored contacts allow for. */
export async function findJournalEnd(folder: string, contactsSeq = Infinity): Promise<JournalEnd> {
  const reader = await JournalReader.open(folder).catch(() => undefined);
  if (!reader) return { lines: [], latestEvents: [], isKnown: false, damage: [] };
  const lasts = await Promise.all(STREAMS.map((stream) => reader.lines(stream, { newestFirst: true }).next()));
  const lines = lasts.flatMap(({ value }) => value ?? []).sort((a, b) => b.seq - a.seq);
  const checkpointSeq = lines.find(({ kind }) => kind === 'checkpoint')?.seq ?? 0;
  const latestEvents = await eventsAfter(reader, Math.min(checkpointSeq, contactsSeq));
  return { lines, latestEvents, isKnown: reader.problems.length === 0, damage: [...reader.damage.values()] };
}

async function eventsAfter(reader: JournalReader, seq: number): Promise<LineOf<'event'>[]> {
  const events: LineOf<'event'>[] = [];
  let earliestMs: number | undefined;
  for await (const line of reader.lines('event', { newestFirst: true })) {
    earliestMs ??= Date.parse(line.time) - LATEST_EVENTS_MS;
    if (line.seq <= seq || Date.parse(line.time) < earliestMs) break;
    if (line.kind === 'event' && line.targetId !== undefined) events.push(line);
  }
  return events.reverse();
}

export class Journal {
  /** Each event and pass record, as it is entered. */
  readonly reported = new Emitter<ReportLine>();
  /** What to say of the last run, if it did not shut down. */
  readonly uncleanExit: string | undefined;
  checkpoint: Readonly<Checkpoint>;
  lastSeq: number;
  readonly #writer: JournalWriter;
  readonly #saveCheckpoint: Deferred;
  #isRunning = false;
  #hookedCodes: readonly string[] = [];
  #reportsWritten = Promise.resolve();

  constructor(
    end: JournalEnd,
    private readonly parts: WriterParts & { onDamage: (note: string) => void },
  ) {
    const [last] = end.lines;
    const found = end.lines.find((line) => line.kind === 'checkpoint');
    const keyed = end.lines.find((line): line is LineOf<'transmit'> => line.kind === 'transmit' && line.on);
    const { running, deliveredSeq, pass, contactsUntilMs, started, unhooked } = found ?? FIRST_CHECKPOINT;
    this.checkpoint = { running, deliveredSeq, pass, contactsUntilMs, started, unhooked };
    for (const line of end.latestEvents.filter(({ seq }) => seq > (found?.seq ?? 0)))
      this.checkpoint = { ...this.checkpoint, ...openAfter(this.checkpoint, eventIn(line)) };
    // Lines that cannot be read now may become readable later, so their numbers must not be used again. A number taken
    // from the time in milliseconds is beyond any count of lines.
    this.lastSeq = Math.max(last?.seq ?? 0, end.isKnown ? 0 : Math.round(parts.clock.utcMs()));
    this.#writer = new JournalWriter(parts);
    this.#saveCheckpoint = new Deferred(parts.clock, CHECKPOINT_AFTER_MS, () => this.save({}));

    if (!last || !(running || keyed)) return;
    const state = keyed ? 'transmitting' : 'running';
    this.uncleanExit = `The station was killed, crashed or lost power. It was last known to be ${state} at ${last.time}`;
    if (keyed) this.#closeTransmission(keyed, last.time);
  }

  /** Whether lines are waiting for a disk that has failed. */
  get isBehind(): boolean {
    return this.#writer.isFailing;
  }

  start(): void {
    this.#isRunning = true;
    this.#writer.start();
    this.save({ running: true, unhooked: this.#withHooks(this.checkpoint.unhooked) });
  }

  /** Lines are still taken after this, and each is synced at once. */
  stop(): void {
    this.#isRunning = false;
    this.#writer.stop();
    this.save({ running: false });
  }

  prune(): void {
    this.#writer.prune();
  }

  /** Gives the next line its number and its time. */
  stamp(): Stamp {
    this.lastSeq++;
    const clockTrusted = this.parts.isClockTrusted() ? undefined : false;
    return { time: isoTime(this.parts.clock.utcMs()), seq: this.lastSeq, version: 1, clockTrusted };
  }

  /** Resolves once the line would survive a kill, unless the disk fails. */
  addCommand(stamp: Stamp, facts: CommandFacts): Promise<void> {
    return this.#writer.append({ ...stamp, kind: 'command', ...facts });
  }

  addTransmit(facts: TransmitFacts): void {
    void this.#writer.append({ ...this.stamp(), kind: 'transmit', ...facts });
  }

  addEvent(event: StationEvent): void {
    this.#report({ ...this.stamp(), kind: 'event', ...event });
    const open = openAfter(this.checkpoint, event);
    if (open) this.saveSoon({ ...open, unhooked: this.#withHooks(open.unhooked) });
  }

  /** Resolves once every event so far would survive a kill, unless the disk fails. */
  eventsWritten(): Promise<void> {
    return this.#reportsWritten;
  }

  /** Notes how far an open start has come. The next checkpoint has that, for the end that a crash would call for. */
  noteProgress(code: string, fields: EventFields): void {
    const started = this.checkpoint.started?.map((start) => (start.code === code ? { ...start, ...fields } : start));
    this.checkpoint = { ...this.checkpoint, started };
  }

  /**
   * Has the checkpoint keep each end that has one of these codes, until `noteHooked`. Returns those that the last run left.
   * It must be called before the start.
   */
  keepUnhooked(codes: readonly string[]): StationEvent[] {
    this.#hookedCodes = codes;
    return this.#withHooks(this.checkpoint.unhooked);
  }

  /** Notes that an end's hooks have run. */
  noteHooked(end: StationEvent): void {
    this.save({ unhooked: this.checkpoint.unhooked?.filter((other) => other !== end) });
  }

  addRecord(record: PassRecord): void {
    this.#report({ ...this.stamp(), kind: 'record', record });
  }

  save(change: Partial<Checkpoint>): void {
    this.checkpoint = { ...this.checkpoint, ...change };
    this.#saveCheckpoint.cancel();
    void this.#writer.append({ ...this.stamp(), kind: 'checkpoint', ...this.checkpoint });
  }

  /** Saves the checkpoint within a second. This is for a change that a kill may lose without harm. */
  saveSoon(change: Partial<Checkpoint>): void {
    if (!this.#isRunning) return this.save(change);
    this.checkpoint = { ...this.checkpoint, ...change };
    this.#saveCheckpoint.ask();
  }

  /** The events and records after one `seq` and up to another, with those that still wait for the disk. */
  async *reportsBetween(afterSeq: number, untilSeq: number): AsyncGenerator<ReportLine, void> {
    const unwritten = this.#writer.unwritten('event').map((text) => readCheckedJson(text).fields as ReportLine);
    const lastWrittenSeq = Math.min(untilSeq, (unwritten[0]?.seq ?? Infinity) - 1);
    // The writer raises the alarm for a folder that cannot be read.
    const reader = await JournalReader.open(this.parts.folder, this.parts.onDamage).catch(() => new JournalReader([]));
    for await (const line of reader.linesAfter('event', afterSeq)) {
      if (line.seq > lastWrittenSeq) break;
      if (line.kind === 'event' || line.kind === 'record') yield line;
    }
    yield* unwritten.filter(({ seq }) => seq > afterSeq && seq <= untilSeq);
  }

  #withHooks(ends: StationEvent[] = []): StationEvent[] {
    return ends.filter(({ code }) => this.#hookedCodes.includes(code));
  }

  #report(line: ReportLine): void {
    this.#reportsWritten = this.#writer.append(line);
    this.reported.emit(line);
  }

  /**
   * Enters the end of a transmission that a crash cut short. The end is dated at the last sign of life, since the clock
   * at a boot says little about when the power went.
   */
  #closeTransmission(keyed: LineOf<'transmit'>, lastAliveAt: string): void {
    const { time: restartedAt, seq } = this.stamp();
    const ending = { on: false, reason: 'unclean-exit', continues: undefined, timeUnknown: true, restartedAt } as const;
    void this.#writer.append({ ...keyed, time: lastAliveAt, seq, ...ending });
  }
}
