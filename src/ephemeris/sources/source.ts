import type { Reading } from '../records.js';
import type { StationEvent } from '../../contract/index.js';

export type Note = Omit<StationEvent, 'time'>;

/** Somewhere that ephemerides come from. Whatever goes wrong, it keeps the last good content. */
export interface Source {
  readonly readings: readonly Reading[];
  /** Looks for new content, and says what the operator should know. True if `readings` changed. */
  refresh(notes: Note[], options: RefreshOptions): Promise<boolean> | boolean;
}

export interface RefreshOptions {
  nowMs: number;
  /** If false, only what is on disk is read. */
  download: boolean;
  /** The operator asks for downloads to go on after a refusal, and not to wait for the usual interval. */
  resume?: boolean;
}

export const warning = (code: string, message: string): Note => ({ severity: 'warning', code, message });

export const diskAlarm = (message: string): Note => ({ severity: 'error', code: 'DISK', message });

/** What to say of content that has just been read. */
export function notesOn(reading: Reading, label: string): Note[] {
  const count = new Set(reading.records.map((record) => record.id)).size;
  return [
    { severity: 'info', code: 'EPHEMERIS_LOADED', message: `${label}: ${count} object${count === 1 ? '' : 's'}` },
    ...reading.bad.map(({ message }) => warning('BAD_RECORD', message)),
  ];
}

const MAX_BAD_RECORD_NOTES = 20;

/** The same, with a flood of bad records cut short. `katrack check` lists them all. */
export function abridged(notes: Note[]): Note[] {
  let bad = 0;
  const kept = notes.filter(({ code }) => code !== 'BAD_RECORD' || ++bad <= MAX_BAD_RECORD_NOTES);
  const more = bad - MAX_BAD_RECORD_NOTES;
  return more > 0
    ? [...kept, warning('BAD_RECORD', `${more} more records were skipped; katrack check lists them`)]
    : kept;
}
