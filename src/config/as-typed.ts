import type { z } from 'zod';
import { parseTypedDecimal } from '../support/numbers.js';
import { knownKey, type Problem, validate } from '../support/schema.js';

const MAX_REPAIRS = 200;
const BOOLEANS: Record<string, boolean> = { true: true, yes: true, on: true, false: false, no: false, off: false };

/** Undoes what editors do to a YAML file, keeping every line where it is. */
export function tidyYaml(text: string): string {
  const step = /^ +(?=\w)/m.exec(text)?.[0] ?? '  ';
  const tidy = text
    .replace(/^[ \t]+/gm, (indent) => indent.replaceAll('\t', step))
    .replace(/(^|[\s[{,])[“”„]([^"“”\n]*)[“”]/gm, '$1"$2"')
    .replace(/(^|[\s[{,])‘([^'‘’\n]*)’/gm, "$1'$2'");
  // A first line with no colon is a title, unless it is a key of which the colon was forgotten.
  return tidy.replace(
    /^((?:[ ]*(?:#.*)?\n)*)([ ]*)(\p{L}[^:\n]*)(?=\n)/u,
    (whole, above: string, indent: string, title: string) => {
      const [word = ''] = title.split(/[\s=]/);
      const isKey = knownKey(word) && !new RegExp(`^\\s*${word}\\s*:`, 'im').test(tidy);
      return isKey ? whole : `${above}${indent}# ${title}`;
    },
  );
}

/** The same data with each key spelt as the schemas spell it, whatever its letter case. */
export function withKnownKeys(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withKnownKeys);
  if (typeof value !== 'object' || value === null) return value;
  const entries = new Map<string, unknown>();
  for (const [key, inner] of Object.entries(value)) {
    const known = knownKey(key) ?? key;
    // A key given in two spellings keeps the odd one, which is then refused.
    entries.set(
      entries.has(known) || (known !== key && Object.hasOwn(value, known)) ? key : known,
      withKnownKeys(inner),
    );
  }
  return Object.fromEntries(entries);
}

/**
 * Validates, taking text that the schema refuses as the number, truth value or word that it plainly stands for:
 * "43,56", "yes", "Simulator". Text that could stand for two valid values stays refused. It changes `value`.
 */
export function validateAsTyped<T>(schema: z.ZodType<T>, value: unknown): ReturnType<typeof validate<T>> {
  const problemsNow = (): Problem[] => {
    const checked = validate(schema, value);
    return checked.ok ? [] : checked.problems;
  };
  const tried = new Set<string>();
  while (tried.size < MAX_REPAIRS) {
    const path = problemsNow().find((problem) => !tried.has(String(problem.path)))?.path;
    if (!path) break;
    tried.add(String(path));
    const parent = path
      .slice(0, -1)
      .reduce((inner, key) => (inner as Record<PropertyKey, unknown> | undefined)?.[key], value);
    const [holder, key] = [parent as Record<PropertyKey, unknown> | undefined, path.at(-1) ?? ''];
    const text = holder?.[key];
    if (!holder || typeof text !== 'string') continue;
    const [meant = text, other] = meanings(text).filter((meaning) => {
      holder[key] = meaning;
      return !problemsNow().some((problem) => String(problem.path) === String(path));
    });
    holder[key] = other === undefined ? meant : text;
  }
  return validate(schema, value);
}

function meanings(typed: string): unknown[] {
  const text = typed.trim().toLowerCase();
  const grouped = /^[+-]?[1-9]\d{0,2}([, ']\d{3})+(\.\d+)?$/.test(text) ? Number(text.replace(/[, ']/g, '')) : NaN;
  const numbers = [parseTypedDecimal(text), grouped].filter((number) => !Number.isNaN(number));
  return numbers.length > 0 ? numbers : [BOOLEANS[text] ?? text];
}
