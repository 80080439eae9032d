// Writes users' text safely into a CSV field.
/** Quotes the text where it must. A leading apostrophe keeps a spreadsheet from running it as a formula. */
export function csvText(text: string): string {
  const safe = /^[=+\-@\t\r]/.test(text) ? `'${text}` : text;
  return /[",;\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}
