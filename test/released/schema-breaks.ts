// Compares two JSON Schemas, and lists each change that would break a program written against the older one.
import { isDeepStrictEqual } from 'node:util';

const LOWER_LIMITS = ['minimum', 'exclusiveMinimum', 'minLength', 'minItems'];
const UPPER_LIMITS = ['maximum', 'exclusiveMaximum', 'maxLength', 'maxItems'];
/** Whether one pattern or format takes all that another does cannot be worked out, so these must stay as they are. */
const FORMS = ['pattern', 'format'];
const KNOWN_KEYWORDS = new Set([
  ...['$schema', 'title', 'description', 'default', 'type', 'const', 'enum'],
  ...['properties', 'required', 'additionalProperties', 'propertyNames', 'items', 'additionalItems'],
  ...LOWER_LIMITS,
  ...UPPER_LIMITS,
  ...FORMS,
]);

/**
 * `direction` is `input` for what programs send or write: all that was valid must stay valid, and mean the same.
 * It is `output` for what they read: each field must still come, with the type that it had.
 */
export function schemaBreaks(before, after, direction, path = '$') {
  const breaks = [];
  if (direction === 'input' && before.default !== undefined && !isDeepStrictEqual(before.default, after.default)) {
    breaks.push(`${path}: the default has changed`);
  }

  const oldForms = alternativesOf(before);
  const newForms = alternativesOf(after);
  for (const oldForm of oldForms) {
    const comparisons = newForms
      .filter((newForm) => isSameKind(oldForm, newForm, direction))
      .map((newForm) => formBreaks(oldForm, newForm, direction, path));
    const [nearest] = comparisons.toSorted((a, b) => a.length - b.length);
    breaks.push(...(nearest ?? [`${path}: no longer ${kindOf(oldForm)}`]));
  }
  if (direction === 'output') {
    const added = newForms.filter((newForm) => !oldForms.some((oldForm) => isSameKind(oldForm, newForm, direction)));
    breaks.push(...added.map((newForm) => `${path}: may now be ${kindOf(newForm)}`));
  }
  return breaks;
}

/** The schema as a flat list of alternatives, each of one type. */
function alternativesOf(schema) {
  const { anyOf, oneOf, ...common } = schema;
  const union = anyOf ?? oneOf;
  if (union) return union.flatMap((member) => alternativesOf({ ...common, ...member }));
  return [schema.type].flat().map((type) => ({ ...schema, type }));
}

/** Commands and switches are told apart by a constant `type` field. */
function tagOf(form) {
  return form.properties?.type?.const;
}

function kindOf(form) {
  return tagOf(form) ? `of type "${tagOf(form)}"` : (form.type ?? 'anything');
}

function isSameKind(before, after, direction) {
  if (tagOf(before) !== undefined && tagOf(before) !== tagOf(after)) return false;
  const isWidened = after.type === undefined || (before.type === 'integer' && after.type === 'number');
  return before.type === after.type || (direction === 'input' && isWidened);
}

function formBreaks(before, after, direction, path) {
  // A keyword that is passed over could hide a break.
  const unknown = Object.keys({ ...before, ...after }).filter((keyword) => !KNOWN_KEYWORDS.has(keyword));
  const problems = [
    ...unknown.map((keyword) => `cannot compare the keyword ${keyword}`),
    ...lostValues(before, after),
    ...(direction === 'input' ? narrowings(before, after) : loosenings(before, after)),
  ];
  return [...problems.map((problem) => `${path}: ${problem}`), ...innerBreaks(before, after, direction, path)];
}

function valuesOf(form) {
  return 'const' in form ? [form.const] : form.enum;
}

function lostValues(before, after) {
  const kept = valuesOf(after);
  if (!kept) return [];
  const offered = valuesOf(before);
  if (!offered) return ['now limited to a list of values'];
  return offered.filter((value) => !kept.includes(value)).map((value) => `the value ${value} is gone`);
}

function narrowings(before, after) {
  const narrowed = [
    ...LOWER_LIMITS.filter((limit) => after[limit] > (before[limit] ?? -Infinity)),
    ...UPPER_LIMITS.filter((limit) => after[limit] < (before[limit] ?? Infinity)),
    ...FORMS.filter((form) => after[form] !== undefined && after[form] !== before[form]),
    ...['additionalProperties', 'additionalItems'].filter((more) => after[more] === false && before[more] !== false),
  ];
  const newlyRequired = (after.required ?? []).filter((key) => !before.required?.includes(key));
  return [
    ...narrowed.map((keyword) => `${keyword} is narrower`),
    ...newlyRequired.map((key) => `${key} is now required`),
  ];
}

function loosenings(before, after) {
  const dropped = (before.required ?? []).filter((key) => !after.required?.includes(key));
  const problems = dropped.map((key) => `${key} may now be missing`);
  if (before.format !== undefined && before.format !== after.format) problems.push('the format has changed');
  return problems;
}

function innerBreaks(before, after, direction, path) {
  const breaks = [];
  for (const [key, field] of Object.entries(before.properties ?? {})) {
    const kept = after.properties?.[key];
    breaks.push(...(kept ? schemaBreaks(field, kept, direction, `${path}.${key}`) : [`${path}.${key}: is gone`]));
  }

  // A list of schemas under `items` is a tuple.
  if (Array.isArray(before.items) || Array.isArray(after.items)) {
    if (before.items?.length !== after.items?.length) return [...breaks, `${path}: the tuple has another length`];
    for (const [index, item] of before.items.entries()) {
      breaks.push(...schemaBreaks(item, after.items[index], direction, `${path}[${index}]`));
    }
  } else if (before.items || after.items) {
    breaks.push(...schemaBreaks(before.items ?? {}, after.items ?? {}, direction, `${path}[]`));
  }

  for (const keyword of ['additionalProperties', 'propertyNames']) {
    if (typeof after[keyword] !== 'object' || before[keyword] === false) continue;
    breaks.push(...schemaBreaks(before[keyword] ?? {}, after[keyword], direction, `${path}.*`));
  }
  return breaks;
}
