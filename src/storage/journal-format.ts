// The journal on disk: its lines, and the files in journal/ that hold them.
import { join } from 'node:path';
import * as z from 'zod';
import { readdir } from '../support/disk.js';
import { eventSchema, type StationEvent } from '../contract/events.js';
import { journalEntrySchema, journalLine } from '../contract/journal.js';
import { recordSchema } from '../contract/reports.js';
import { fileError } from '../support/errors.js';
import { isMissing } from './atomic-file.js';
import { openStartsSchema } from './open-starts.js';

/** What the next start must know. Only the newest counts. */
const checkpointSchema = z.object({
  /** False once the station has shut down. */
  running: z.boolean(),
  /** The last line that the broker has acknowledged. Null if there has never been a broker. */
  deliveredSeq: z.int().nullable(),
  /** The pass under way, and the usable time that its plan has left. */
  pass: z.object({ record: recordSchema, remainingS: z.number() }).nullable(),
  /** Of the contacts that an earlier release stored, each that begins before this was served or reported as missed. */
  contactsUntilMs: z.number(),
  ...openStartsSchema.shape,
});

export type Checkpoint = z.output<typeof checkpointSchema>;

export const lineSchema = z.discriminatedUnion('kind', [
  ...journalEntrySchema.options,
  journalLine('record', { record: recordSchema }),
  journalLine('checkpoint', checkpointSchema.shape),
]);

export type Line = z.output<typeof lineSchema>;
export type LineOf<Kind extends Line['kind']> = Extract<Line, { kind: Kind }>;

/**
 * Each stream has files of its own, so that a flood in one cannot push another out. The streams are written in this
 * order, so that a kill cannot keep a change of the transmit line and lose the command that caused it.
 */
export const STREAMS = ['command', 'transmit', 'event', 'checkpoint'] as const;
export type Stream = (typeof STREAMS)[number];

/** Pass records go with the events, because the two are replayed together. */
export function streamOf(kind: Line['kind']): Stream {
  return kind === 'record' ? 'event' : kind;
}

/** One file. Every line in it bears its UTC `day`, so a range is found by name, however the clock has stepped. */
export interface Segment {
  /** The numbers rise in the order in which the files were begun. */
  number: number;
  day: string;
  stream: Stream;
  path: string;
}

const SEGMENT_NAME = new RegExp(String.raw`^(\d{8})-(\d{4}-\d\d-\d\d)-(${STREAMS.join('|')})\.jsonl$`);

/** The event that a line holds, without the line's own fields. */
export function eventIn(line: LineOf<'event'>): StationEvent {
  return eventSchema.parse(line);
}

export function journalFolder(dataDir: string): string {
  return join(dataDir, 'journal');
}

export function dayOf(time: string): string {
  return time.slice(0, 10);
}

export function segmentOf(folder: string, number: number, day: string, stream: Stream): Segment {
  return { number, day, stream, path: join(folder, `${String(number).padStart(8, '0')}-${day}-${stream}.jsonl`) };
}

/** Lists the files, oldest first. A folder that does not exist holds none. */
export async function listSegments(folder: string): Promise<Segment[]> {
  const names = await readdir(folder).catch((error: unknown) => {
    if (isMissing(error)) return [];
    throw fileError(folder, error);
  });
  return names.sort().flatMap((name) => {
    const [, number, day, stream] = SEGMENT_NAME.exec(name) ?? [];
    return day ? [segmentOf(folder, Number(number), day, stream as Stream)] : [];
  });
}

/**
 * Whether a station has ever run in this data folder. A journal that cannot be listed counts as one that exists.
 * Nothing is written.
 */
export function hasJournal(dataDir: string): Promise<boolean> {
  return listSegments(journalFolder(dataDir)).then(
    (segments) => segments.length > 0,
    () => true,
  );
}
