import { isMap, isScalar, isSeq, LineCounter, type Node, parseDocument } from 'yaml';
import type { z } from 'zod';
import { InputError, messageOf } from '../support/errors.js';
import { knownKey } from '../support/schema.js';
import { readTextFile } from '../support/text.js';
import { tidyYaml, validateAsTyped, withKnownKeys } from './as-typed.js';

const MAX_YAML_BYTES = 2 ** 20;
const MAX_YAML_NESTING = 32;

/** Several things wrong with one file. The message gives the first. */
export class FileProblems extends InputError {
  constructor(readonly problems: string[]) {
    super(problems[0] + (problems.length > 1 ? ` (and ${problems.length - 1} more)` : ''));
  }
}

/** Reads and validates a YAML or JSON file. Each problem names the file and the line. */
export function loadYamlFile<T>(path: string, schema: z.ZodType<T>): T {
  const lineCounter = new LineCounter();
  const text = tidyYaml(readTextFile(path, MAX_YAML_BYTES));
  checkNesting(text, path);
  const document = parseDocument(text, { lineCounter, prettyErrors: false });
  const at = (offset: number | undefined): string =>
    offset === undefined ? path : `${path}, line ${lineCounter.linePos(offset).line}`;

  const [error] = document.errors;
  if (error) throw new InputError(`${at(error.pos[0])}: not valid YAML: ${error.message}`);
  let value: unknown;
  try {
    value = withKnownKeys(document.toJS());
  } catch (cause) {
    throw new InputError(`${path}: not valid YAML: ${messageOf(cause)}`);
  }
  if (value === null) throw new InputError(`${path}: the file is empty`);

  const checked = validateAsTyped(schema, value);
  if (checked.ok) return checked.value;
  throw new FileProblems(
    checked.problems.map(({ path, message }) => `${at(offsetOf(document.contents, path))}: ${message}`),
  );
}

function checkNesting(text: string, path: string): void {
  let depth = 0;
  for (const [bracket] of text.replace(/#.*/g, '').matchAll(/[[\]{}]/g)) {
    depth += '[{'.includes(bracket) ? 1 : -1;
    if (depth > MAX_YAML_NESTING) throw new InputError(`${path}: nested deeper than the limit of ${MAX_YAML_NESTING}`);
  }
}

/** Where the key is written or, if it is missing, the nearest key above it. */
function offsetOf(node: unknown, [key, ...rest]: PropertyKey[]): number | undefined {
  if (isSeq(node) && typeof key === 'number') {
    const item = node.items[key] as Node | undefined;
    return offsetOf(item, rest) ?? item?.range?.[0];
  }
  const pair = isMap(node)
    ? node.items.find(
        (item) =>
          isScalar(item.key) && [String(item.key.value), knownKey(String(item.key.value))].includes(String(key)),
      )
    : undefined;
  return pair && (offsetOf(pair.value, rest) ?? (pair.key as Node).range?.[0]);
}
