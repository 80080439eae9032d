import { formatTime } from '../geometry/time.js';

export function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

export function printJson(value: unknown): void {
  print(JSON.stringify(value));
}

/** On standard error, so that standard output stays one JSON value. */
export function warn(messages: readonly string[]): void {
  if (messages.length > 0) process.stderr.write(messages.map((message) => `warning: ${message}\n`).join(''));
}

/** `align` has a letter for each column: l for left, r for right. */
export function table(align: string, rows: readonly (readonly string[])[]): string {
  const widths = [...align].map((_, column) =>
    rows.reduce((width, row) => Math.max(width, row[column]?.length ?? 0), 0),
  );
  const pad = (cell: string, column: number): string =>
    align[column] === 'r' ? cell.padStart(widths[column] ?? 0) : cell.padEnd(widths[column] ?? 0);
  return rows.map((row) => row.map(pad).join('  ').trimEnd()).join('\n');
}

/** To the second, for people. */
export function shortTime(utcMs: number): string {
  return formatTime(Math.round(utcMs / 1000) * 1000).replace('.000', '');
}

/** As m:ss, or h:mm:ss from an hour up. */
export function duration(totalS: number): string {
  const whole = Math.round(totalS);
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  const two = (value: number): string => String(value).padStart(2, '0');
  return `${hours > 0 ? `${hours}:${two(minutes)}` : minutes}:${two(whole % 60)}`;
}

export function label({ id, name }: { id: string; name: string }): string {
  return name === id ? id : `${name} (${id})`;
}
