// Reads keys and values as people type them ("43,56", "yes", latitude_deg), and reports how each was read.
import type * as z from 'zod';
import { PRESETS } from '../antenna/design.js';
import { readCoordinate } from '../geometry/site.js';
import { parseTypedDecimal } from '../support/numbers.js';
import { knownKey, type Problem, validate, type Validation } from '../support/schema.js';
import { printable } from '../support/text.js';
import { sectionsTaking } from './key-places.js';

const MAX_REPAIRS = 200;

const BOOLEANS = new Map([
  ['true', true],
  ['yes', true],
  ['on', true],
  ['false', false],
  ['no', false],
  ['off', false],
]);

/** The values under these keys may hold a password or a token, so no message quotes them. */
const SECRET_KEYS: PropertyKey[] = ['url', 'password', 'token', 'login', 'sources'];

/** The keys with a notation of their own. Each reader returns the text itself where it has nothing to repair. */
const READERS_BY_KEY = new Map<PropertyKey | undefined, (text: string) => unknown>([
  ['latitudeDeg', (text) => coordinateOrText(text, 'NS')],
  ['longitudeDeg', (text) => coordinateOrText(text, 'EW')],
  ['antenna', (text) => (PRESETS.has(text.toLowerCase()) ? text.toLowerCase() : text)],
  ['satellite', (text) => text.replace(/(?<=\d),(?=\d)/, '.')],
  ['id', (text) => (/\p{M}/u.test(text) ? text.normalize() : text)],
  ['sources', (text) => [text]],
]);

export type Path = PropertyKey[];

/** A listener that is told how the key or the value at `path` was read. */
export type OnValueRepair = (path: Path, reading: string) => void;

type Container = Record<PropertyKey, unknown>;

function isContainer(value: unknown): value is Container {
  return typeof value === 'object' && value !== null;
}

function valueAt(root: unknown, path: Path): unknown {
  return path.reduce((value, key) => (isContainer(value) ? value[key] : undefined), root);
}

function setValueAt(root: unknown, path: Path, value: unknown): void {
  const parent = valueAt(root, path.slice(0, -1)) as Container;
  parent[path.at(-1)!] = value;
}

/** Every single value under `value`, with its path. */
function* leavesOf(value: unknown, path: Path = []): Generator<[Path, unknown]> {
  if (!isContainer(value)) {
    yield [path, value];
    return;
  }
  const entries = Array.isArray(value) ? value.entries() : Object.entries(value);
  for (const [key, inner] of entries) yield* leavesOf(inner, [...path, key]);
}

/** Returns the same data with each key spelt as the schemas spell it, whatever its letter case and its word breaks. */
export function withKnownKeys(value: unknown, onRepair: OnValueRepair, path: Path = []): unknown {
  if (Array.isArray(value)) return value.map((item, index) => withKnownKeys(item, onRepair, [...path, index]));
  if (!isContainer(value)) return value;
  const entries = new Map<string, unknown>();
  for (const [typed, inner] of Object.entries(value)) {
    // The names of profiles are the user's own words.
    const known = (String(path) === 'profiles' ? undefined : knownKey(typed)) ?? typed;
    // If a key is given in two spellings, the odd spelling is left as typed, so that the schema refuses it.
    const isTaken = entries.has(known) || Object.hasOwn(value, known);
    const key = isTaken ? typed : known;
    if (key !== typed) onRepair([...path, key], `the key "${typed}" read as ${key}`);
    entries.set(key, withKnownKeys(inner, onRepair, [...path, key]));
  }
  return Object.fromEntries(entries);
}

/**
 * Validates `value`, and repairs it in place. Text that the schema refuses is read as the number, truth value or word
 * that it plainly stands for, such as "43,56", "yes" or "Simulator". Text that could stand for two valid values stays
 * refused.
 */
export function validateAsTyped<T>(schema: z.ZodType<T>, value: unknown, onRepair: OnValueRepair): Validation<T> {
  const repair = (path: Path, typed: string, meant: unknown): void => {
    setValueAt(value, path, meant);
    onRepair(path, `${nameOf(path)}: ${describeRepair(path, typed, meant)}`);
  };

  for (const [path, typed] of leavesOf(value)) {
    if (typeof typed !== 'string') continue;
    const meant = READERS_BY_KEY.get(path.at(-1))?.(typed) ?? typed;
    if (meant !== typed) repair(path, typed, meant);
  }

  // One repair can uncover another, so the problems are listed afresh each time.
  const tried = new Set<string>();
  while (tried.size < MAX_REPAIRS) {
    const path = problemsOf(schema, value).find((problem) => !tried.has(String(problem.path)))?.path;
    if (!path) break;
    tried.add(String(path));
    const typed = valueAt(value, path);
    if (path.length === 0 || typeof typed !== 'string') continue;
    const valid = meanings(typed).filter((meaning) => isValidAt(schema, value, path, meaning));
    if (valid.length === 1) repair(path, typed, valid[0]);
  }
  return validate(schema, value, (key) => sectionsTaking(schema, key));
}

/**
 * Reports each number that the schema turned into text with another spelling than was typed. For example, YAML reads
 * `id: 007` as 7. `spellingAt` gives a value as it stands in the file.
 */
export function tellRespeltNumbers(
  given: unknown,
  validated: unknown,
  spellingAt: (path: Path) => string | undefined,
  onRepair: OnValueRepair,
): void {
  for (const [path, number] of leavesOf(given)) {
    const text = valueAt(validated, path);
    if (typeof number !== 'number' || typeof text !== 'string') continue;
    const typed = spellingAt(path) ?? text;
    if (typed === text) continue;
    const reading = isSecret(path) ? 'a number read as text of another spelling' : `${typed} read as "${text}"`;
    onRepair(path, `${nameOf(path)}: ${reading}; put it in quotes to keep it as typed`);
  }
}

function problemsOf(schema: z.ZodType, value: unknown): Problem[] {
  const checked = validate(schema, value);
  return checked.ok ? [] : checked.problems;
}

/** Whether the schema takes `candidate` at that path. It leaves `value` as it was. */
function isValidAt(schema: z.ZodType, value: unknown, path: Path, candidate: unknown): boolean {
  const original = valueAt(value, path);
  setValueAt(value, path, candidate);
  const problems = problemsOf(schema, value);
  setValueAt(value, path, original);
  return !problems.some((problem) => String(problem.path) === String(path));
}

function meanings(typed: string): unknown[] {
  const text = typed.trim().toLowerCase();
  const hasThousands = /^[+-]?[1-9]\d{0,2}([, ']\d{3})+(\.\d+)?$/.test(text);
  const grouped = hasThousands ? Number(text.replace(/[, ']/g, '')) : NaN;
  const numbers = [parseTypedDecimal(text), grouped].filter((number) => !Number.isNaN(number));
  return numbers.length > 0 ? numbers : [BOOLEANS.get(text) ?? text];
}

function coordinateOrText(text: string, letters: 'NS' | 'EW'): number | string {
  const degrees = readCoordinate(text, letters);
  return Number.isNaN(degrees) ? text : degrees;
}

function describeRepair(path: Path, typed: string, meant: unknown): string {
  if (Array.isArray(meant)) return 'one value read as a list of one';
  if (isSecret(path)) return 'read in lower case, and without the spaces around it';
  if (meant === typed.normalize()) return 'each letter and its separate accent read as one character';
  // The number is shown to twelve digits, which hold all that anyone types, because minutes and seconds of arc give
  // long fractions.
  const shown = typeof meant === 'number' ? Number(meant.toPrecision(12)) : meant;
  return `"${typed.replace(/\p{Cc}/gu, ' ')}" read as ${JSON.stringify(shown)}`;
}

function isSecret(path: Path): boolean {
  return path.some((key) => SECRET_KEYS.includes(key));
}

function nameOf(path: Path): string {
  return printable(path.map(String).join('.'));
}
