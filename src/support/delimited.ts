// Splits CSV and similar text into rows of cells, whichever separator it was saved with.
import { CsvError, type CsvErrorCode, parse } from 'csv-parse/sync';
import { InputError } from './errors.js';

const QUOTING_FAULTS: Partial<Record<CsvErrorCode, string>> = {
  CSV_QUOTE_NOT_CLOSED: 'Quote Not Closed',
  CSV_INVALID_CLOSING_QUOTE: 'Invalid Closing Quote',
  CSV_NON_TRIMABLE_CHAR_AFTER_CLOSING_QUOTE: 'Invalid Closing Quote',
  INVALID_OPENING_QUOTE: 'Invalid Opening Quote',
};

export interface Row {
  line: number;
  cells: string[];
}

/** The separator that a line uses. A comma comes last, since beside any other it is a decimal mark. */
export function delimiterOf(line: string): string | undefined {
  return [';', '\t', '|', ','].find((delimiter) => line.trim().includes(delimiter));
}

/** Calls back with each row that holds anything, from the line at `firstIndex` on. Cells are trimmed. */
export function eachRow(
  lines: string[],
  firstIndex: number,
  delimiter: string,
  source: string,
  onRow: (row: Row) => void,
): void {
  for (let index = firstIndex; index < lines.length; index++) {
    const text = lines[index]!;
    if (/^\s*#/.test(text)) continue;
    const untrimmed = text.includes('"')
      ? quotedCells(text, delimiter, `${source}, line ${index + 1}`)
      : text.split(delimiter);
    const cells = untrimmed.map((cell) => cell.trim());
    if (cells.some(Boolean)) onRow({ line: index + 1, cells });
  }
}

/** A row is always one line here, so a stray quote cannot swallow the rows after it. */
function quotedCells(text: string, delimiter: string, where: string): string[] {
  try {
    const options = { delimiter, relax_quotes: true, trim: delimiter !== '\t' };
    return parse(text, options)[0] ?? [];
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw new InputError(`${where}: the row is cut off or badly quoted (${QUOTING_FAULTS[error.code] ?? error.code})`);
  }
}
