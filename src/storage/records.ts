// The two logs of what the station has done: the history of its passes, and its journal.
import { eventFieldsSchema, type Raise, type StationEvent } from '../contract/events.js';
import type { Backlog } from '../contract/journal.js';
import type { PassRecord } from '../contract/reports.js';
import type { Clock } from '../support/clock.js';
import { Emitter } from '../support/emitter.js';
import { messageOf } from '../support/errors.js';
import { Jobs } from './background.js';
import { CommandLog } from './command-log.js';
import { ContactStore, type StoredContact } from './contact-store.js';
import { HistoryStore, TraceStore } from './history-store.js';
import type { JournalBounds } from './journal-bounds.js';
import { eventIn, journalFolder } from './journal-format.js';
import { findJournalEnd, Journal, type JournalEnd } from './journal.js';
import { END_OF, isStart } from './open-starts.js';
import { PassLog } from './pass-log.js';
import { Replay } from './replay.js';

export interface RecordOptions {
  dataDir: string;
  history: { maxMb: number };
  journal: JournalBounds;
}

export const DEFAULT_JOURNAL = { days: 366, maxMb: 500 };

/** What the logs need of the station. */
export interface LogParts {
  clock: Clock;
  isClockTrusted: () => boolean;
  raise: Raise;
  publish: (record: PassRecord) => void;
  onDiskError: (error: unknown) => void;
}

export interface Logs {
  journal: Journal;
  commands: CommandLog;
  passes: PassLog;
  /** Stores the contacts, as they stand at the journal's last line. */
  saveContacts(contacts: StoredContact[]): void;
  backlog: Backlog;
  /** Raises the events that say how the last run ended, and marks this run as running. */
  start(): void;
  /** Resolves once all is synced. It leaves no timer. */
  stop(): Promise<void>;
}

/** The contacts as they were last stored, and the events of contacts and passes that the journal has had since. */
export interface FoundContacts {
  contacts: StoredContact[];
  events: StationEvent[];
  /** Why the stored contacts could not be read. */
  problem?: string;
}

export interface Records {
  history: HistoryStore;
  traces: TraceStore;
  /** Makes the station raise an event that says that a reading of the journal has passed over some lines. */
  readonly onDamage: (note: string) => void;
  /** Hands over the contacts that were found on the disk. Only the first call gets them, so that they can be freed. */
  takeContacts(): FoundContacts;
  /** The logs, once they have been connected. */
  readonly logs: Logs;
  /** Gives the logs to the one station that writes them. */
  connect(parts: LogParts): Logs;
  /** Whether the journal holds lines that the disk would not take. */
  readonly isBehind: boolean;
  /** Resolves when every write so far has ended. */
  idle(): Promise<unknown>;
}

/** Reads the stored contacts and the end of the journal. This writes nothing, and never fails. */
export async function findContacts(store: ContactStore, folder: string): Promise<FoundContacts & { end: JournalEnd }> {
  let failure: unknown;
  const stored = await store.load().catch((error: unknown) => {
    failure = error;
  });
  const seq = stored?.seq ?? (stored ? Infinity : 0);
  const end = await findJournalEnd(folder, seq);
  const settledMs = end.lines.find((line) => line.kind === 'checkpoint')?.contactsUntilMs ?? 0;
  const lost = `${messageOf(failure)}. Contacts from before this start are not listed, nor reported as missed`;
  return {
    end,
    contacts: (stored?.contacts ?? []).filter(({ id, fromMs }) => id !== undefined || fromMs >= settledMs),
    events: end.latestEvents.filter((line) => line.seq > seq).map(eventIn),
    // A folder that cannot be read raises the alarm at the first write.
    problem: failure && end.isKnown ? lost : undefined,
  };
}

/** Raises the end of each pass and contact that the last run died in. */
function endOpenStarts({ checkpoint }: Journal, raise: Raise): void {
  for (const start of checkpoint.started ?? []) {
    const { time, code } = start;
    if (!isStart(code)) continue;
    const fields = eventFieldsSchema.parse(start);
    const what = code === 'CONTACT_START' ? `contact of ${fields.entry} with` : 'pass of';
    const words = `The ${what} ${fields.targetName}, which began at ${time}, ended when the station went down`;
    raise(END_OF[code], words, {
      ...fields,
      ...(code === 'CONTACT_START' && { status: 'failed' }),
      reason: 'station-down',
    });
  }
}

/** Opening never fails, because a station with a bad disk still has to run. */
export async function openRecords(options: RecordOptions): Promise<Records> {
  const folder = journalFolder(options.dataDir);
  const history = new HistoryStore(options.dataDir, options.history.maxMb);
  const traces = new TraceStore(options.dataDir, options.history.maxMb);
  const store = new ContactStore(folder);
  const jobs = new Jobs();
  const { end, ...onDisk } = await findContacts(store, folder);
  let found: FoundContacts = onDisk;
  const { problem } = found;

  const passedOver = new Emitter<string>();
  const told = new Set<string>();
  /** The page reads the same files again and again, so each note is given once a run. */
  const onDamage = (note: string): void => {
    if (told.has(note)) return;
    told.add(note);
    passedOver.emit(note);
  };
  for (const log of [history, traces]) log.passedOver.on(onDamage);

  let connected: Logs | undefined;
  const connect = (parts: LogParts): Logs => {
    const { clock, raise } = parts;
    const onLinesLost = (count: number): void =>
      raise('EVENTS_DROPPED', `${count} lines of the journal were lost while the disk could not take them`);
    const journal = new Journal(end, { ...parts, folder, bounds: options.journal, jobs, onLinesLost, onDamage });
    passedOver.on((note) => raise('EVENTS_DROPPED', note));
    const commands = new CommandLog(journal, clock);
    const passes = new PassLog({ ...parts, history, traces, journal, jobs });
    connected = {
      journal,
      commands,
      passes,
      saveContacts: (contacts) => jobs.add(store.save({ contacts, seq: journal.lastSeq }).catch(parts.onDiskError)),
      backlog: { follow: (onMore) => new Replay(journal, jobs, onMore) },
      start() {
        journal.start();
        raise('STATION_STARTED', 'The station has started');
        if (journal.uncleanExit) raise('UNCLEAN_EXIT', journal.uncleanExit);
        if (problem) raise('DISK', problem);
        for (const note of end.damage) onDamage(note);
        endOpenStarts(journal, raise);
        passes.recover();
      },
      async stop() {
        commands.stop();
        await passes.idle();
        raise('STATION_STOPPED', 'The station has shut down cleanly');
        journal.stop();
        await jobs.idle();
      },
    };
    return connected;
  };
  return {
    history,
    traces,
    onDamage,
    connect,
    takeContacts() {
      const taken = found;
      found = { contacts: [], events: [] };
      end.latestEvents = [];
      return taken;
    },
    get logs() {
      if (!connected) throw new Error('the logs have not been connected');
      return connected;
    },
    get isBehind() {
      return connected?.journal.isBehind ?? false;
    },
    idle: () => Promise.all([jobs.idle(), history.idle()]),
  };
}
