import { once } from 'node:events';
import { formatTime } from '../geometry/time.js';
import { round, roundOrNull } from '../support/numbers.js';

export function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

export function printJson(value: unknown, decimals?: number): void {
  const rounded = (_key: string, part: unknown): unknown => (typeof part === 'number' ? round(part, decimals!) : part);
  print(JSON.stringify(value, decimals === undefined ? undefined : rounded));
}

/** On standard error, so that standard output stays one JSON value. */
export function warn(messages: readonly (string | undefined)[]): void {
  const text = messages.map((message) => (message ? `warning: ${message}\n` : '')).join('');
  if (text) process.stderr.write(text);
}

/** Writes many pieces without ever holding them all. */
export async function printAll(pieces: Iterable<string>): Promise<void> {
  let buffer = '';
  for (const piece of pieces) {
    if ((buffer += piece).length < 1 << 16) continue;
    if (!process.stdout.write(buffer)) await once(process.stdout, 'drain');
    buffer = '';
  }
  process.stdout.write(buffer);
}

export function fixed(value: number | null, decimals: number): string {
  return roundOrNull(value, decimals)?.toFixed(decimals) ?? '-';
}

/** `align` has a letter for each column: l for left, r for right. */
export function table(align: string, rows: readonly (readonly string[])[]): string {
  return [...tableLines(align, () => rows)].join('').slice(0, -1);
}

/** The same line by line. `rows` is called twice: once to measure. */
export function* tableLines(align: string, rows: () => Iterable<readonly string[]>): Generator<string> {
  const widths = [...align].map(() => 0);
  for (const row of rows())
    row.forEach((cell, column) => (widths[column] = Math.max(widths[column] ?? 0, cell.length)));
  const pad = (cell: string, column: number): string =>
    align[column] === 'r' ? cell.padStart(widths[column] ?? 0) : cell.padEnd(widths[column] ?? 0);
  for (const row of rows()) yield `${row.map(pad).join('  ').trimEnd()}\n`;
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
