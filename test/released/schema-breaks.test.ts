// Proves that the comparison of schemas finds each kind of break, and lets additions pass.
import { expect, test } from 'vitest';
import { schemaBreaks } from './schema-breaks.js';

const object = (properties, required = []) => ({ type: 'object', properties, required });
const list = (items) => ({ type: 'array', items });
const number = (limits = {}) => ({ type: 'number', ...limits });
const text = (limits = {}) => ({ type: 'string', ...limits });
const command = (type, fields = {}) => object({ type: text({ const: type }), ...fields });

/** Each change is made deep inside a schema, behind a union and a list. */
function breaksOf(before, after, direction) {
  const nested = (schema) => object({ outer: { anyOf: [list(schema), { type: 'null' }] } });
  return schemaBreaks(nested(before), nested(after), direction).map((line) => line.replace('$.outer[]', ''));
}

test.each([
  ['input', object({ a: text() }), object({}), '.a: is gone'],
  ['input', text(), number(), ': no longer string'],
  ['input', number(), { type: 'integer' }, ': no longer number'],
  ['input', { type: ['string', 'null'] }, text(), ': no longer null'],
  ['input', text({ enum: ['a', 'b'] }), text({ const: 'a' }), ': the value b is gone'],
  ['input', text(), text({ enum: ['a'] }), ': now limited to a list of values'],
  ['input', number({ minimum: 0 }), number({ minimum: 1 }), ': minimum is narrower'],
  ['input', number(), number({ maximum: 90 }), ': maximum is narrower'],
  ['input', text({ maxLength: 48 }), text({ maxLength: 32 }), ': maxLength is narrower'],
  ['input', text(), text({ pattern: '^a' }), ': pattern is narrower'],
  ['input', object({}), object({ a: text() }, ['a']), ': a is now required'],
  ['input', object({}), { ...object({}), additionalProperties: false }, ': additionalProperties is narrower'],
  ['input', number({ default: 5 }), number({ default: 10 }), ': the default has changed'],
  ['input', { oneOf: [command('stop'), command('park')] }, { oneOf: [command('stop')] }, ': no longer of type "park"'],
  ['input', list([number(), number()]), list([number(), text()]), '[1]: no longer number'],
  ['input', list([number()]), list([number(), number()]), ': the tuple has another length'],
  ['input', { additionalProperties: text() }, { additionalProperties: number() }, '.*: no longer string'],
  ['input', number(), number({ multipleOf: 2 }), ': cannot compare the keyword multipleOf'],
  ['output', object({ a: text() }), object({}), '.a: is gone'],
  ['output', object({ a: text() }, ['a']), object({ a: text() }), ': a may now be missing'],
  ['output', number(), { type: ['number', 'null'] }, ': may now be null'],
  ['output', text({ enum: ['idle', 'off'] }), text({ enum: ['idle'] }), ': the value off is gone'],
  ['output', text({ format: 'date-time' }), text(), ': the format has changed'],
])('a break of an %s is found: case %#', (direction, before, after, found) => {
  expect(breaksOf(before, after, direction)).toEqual([found]);
});

test.each([
  ['input', object({ a: text() }, ['a']), object({ a: text(), b: text() })],
  ['input', { type: 'integer', minimum: 1, maximum: 6 }, number({ minimum: 0 })],
  ['input', command('stop'), { oneOf: [command('park'), command('stop', { reason: text() })] }],
  ['output', object({}), object({ a: text() }, ['a'])],
  ['output', text({ enum: ['idle'] }), text({ enum: ['idle', 'aligning'] })],
  ['output', { type: ['number', 'null'] }, { anyOf: [{ type: 'null' }, number()] }],
])('an addition to an %s is no break: case %#', (direction, before, after) => {
  expect(breaksOf(before, after, direction)).toEqual([]);
});
