// How the words of `katrack send` map onto fields. Scripts rely on this, so a change to a schema must not move it.
import { expect, test } from 'vitest';
import { fieldsOf } from '../../src/cli/common/command-fields.js';
import { commandIn } from '../../src/cli/common/send-words.js';

test.each([
  ['point 120 34', { azimuthDeg: 120, elevationDeg: 34 }],
  ['track 025544', { target: '025544' }],
  ['constellation ["a","b"]', { targets: ['a', 'b'] }],
  ['align geo:9E', { targets: 'geo:9E' }],
  ['transmit on', { enabled: true }],
  ['permit 60 renew=true', { seconds: 60, renew: true }],
  ['rule all moon', { name: 'all', targets: 'moon' }],
  ['unlock now', { name: 'now' }],
  ['cancel 7', { name: '7' }],
  ['accept-loss null', { file: 'null' }],
  ['trust-time now', { time: expect.stringMatching(/^\d{4}-.*Z$/) }],
  ['book name=on target=7 transmit=on priority=7', { name: 'on', target: '7', transmit: true, priority: 7 }],
  ['ephemeris name=7 content=null', { name: '7', content: null }],
])('%s', (line, fields) => {
  const [type, ...words] = line.split(' ');
  expect(commandIn(type, words)).toEqual({ type, ...fields });
});

test.each(['permit 60 true', 'book call'])('%s needs a name', (line) => {
  const [type, ...words] = line.split(' ');
  expect(() => commandIn(type, words)).toThrow('needs a name');
});

test.each(['park now', 'point 120 34 now'])('%s has a word too many', (line) => {
  const [type, ...words] = line.split(' ');
  expect(() => commandIn(type, words)).toThrow(`"now" is a word too many for ${type}; leave it out`);
});

test('an unknown type has no fields', () => {
  expect(fieldsOf('constructor')).toEqual({ positional: [], named: [], text: [] });
});
