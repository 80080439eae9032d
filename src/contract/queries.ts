// What can be asked of a station's catalogue and records. Asking changes nothing.
import * as z from 'zod';
import type { ContactReport } from './contacts.js';
import { targetFields } from './fields.js';
import type { JournalEntry } from './journal.js';
import type { PassesReport, PassRecord, PassTrace } from './reports.js';

const catalogueEntry = z.object({
  id: targetFields.targetId,
  name: targetFields.name,
  designator: z.string().nullable().describe('The international designator, such as `1998-067A`.'),
  source: z.string().nullable().describe("The file or address that gives the object's position now."),
  epoch: z.string().nullable().describe('The epoch of those data.'),
  elevationDeg: z.number().nullable().describe("The object's present elevation. It is null if it has no position now."),
});

export const catalogueAnswerSchema = z.object({
  size: z.int().describe('The number of objects in the catalogue.'),
  matches: z.int().describe('The number of objects that match.'),
  objects: z.array(catalogueEntry).describe('The first 20 objects that match, with the closest match first.'),
  sent: z.array(z.string()).describe('The names under which ephemerides have been sent.'),
});

export type CatalogueEntry = z.output<typeof catalogueEntry>;
export type CatalogueAnswer = z.output<typeof catalogueAnswerSchema>;

export interface RecordQuery {
  fromMs?: number;
  toMs?: number;
}

/** A question that cannot be answered throws an InputError. */
export interface StationQueries {
  search(text: string): Promise<CatalogueAnswer>;
  /** Finds the coming passes of a target, or of a pattern such as ONEWEB*. */
  passesOf(target: string, hours: number, profile?: string): Promise<PassesReport>;
  /** The contacts of the last day and those to come, in order of time. The answer allows for every edit so far. */
  contacts(): Promise<ContactReport[]>;
  /** The history and the journal both give their newest entry first. */
  history(query: RecordQuery & { target?: string }): AsyncIterable<PassRecord>;
  journal(query: RecordQuery & { kinds?: JournalEntry['kind'][] }): AsyncIterable<JournalEntry>;
  /** Finds the trace of a pass. The result is undefined if the pass had none, or if it was deleted to make room. */
  traceOf(pass: Pick<PassRecord, 'targetId' | 'from'>): Promise<PassTrace | undefined>;
}
