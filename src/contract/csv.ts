// Lays the history and the journal out as CSV, so that the command line and the page export the same columns.
import { csvText } from '../support/csv.js';
import { printable } from '../support/text.js';
import { type JournalEntry, journalEntrySchema } from './journal.js';
import { type PassRecord, recordSchema } from './reports.js';

export interface CsvLayout<Entry> {
  head: string;
  row(entry: Entry): string;
}

const HISTORY_COLUMNS = recordSchema.keyof().options;
const JOURNAL_FIELDS = [...new Set(journalEntrySchema.options.flatMap(({ shape }) => Object.keys(shape)))];
/** Programs may read the columns by position, so these stand after those that the first releases had. */
const LATER_FIELDS = ['entry', 'contactId', 'profile'];
const AFTER_FIRST_FIELDS = JOURNAL_FIELDS.indexOf('message') + 1;
const JOURNAL_COLUMNS = [
  ...JOURNAL_FIELDS.slice(0, AFTER_FIRST_FIELDS).filter((field) => !LATER_FIELDS.includes(field)),
  ...LATER_FIELDS,
  ...JOURNAL_FIELDS.slice(AFTER_FIRST_FIELDS),
];

export const HISTORY_CSV: CsvLayout<PassRecord> = {
  head: `${HISTORY_COLUMNS.join(',')}\n`,
  row: (record) => `${HISTORY_COLUMNS.map((column) => historyCell(record[column])).join(',')}\n`,
};

export const JOURNAL_CSV: CsvLayout<JournalEntry> = {
  head: `${JOURNAL_COLUMNS.join(',')}\n`,
  row: (entry) => `${JOURNAL_COLUMNS.map((column) => journalCell(entry[column])).join(',')}\n`,
};

/** Seconds by cause go in one cell, as in `slewing=8 switching=0.25`. */
function historyCell(value: PassRecord[keyof PassRecord]): string {
  if (value === undefined) return '';
  if (typeof value === 'number') return String(value);
  if (typeof value !== 'object' || Array.isArray(value)) return csvText(String(value));
  const pairs = Object.entries(value).map(([cause, seconds]) => `${cause}=${seconds}`);
  return csvText(pairs.join(' '));
}

function journalCell(value: unknown): string {
  if (value === undefined || value === null) return '';
  if (typeof value === 'number') return String(value);
  return csvText(printable(typeof value === 'string' ? value : JSON.stringify(value)));
}
