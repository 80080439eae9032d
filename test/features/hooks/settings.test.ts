// The station file's hooks: what is accepted, and that each refusal or warning names its cause.
import { chmodSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { loadConfig } from '../../../src/config/config.js';
import { configWarnings } from '../../../src/config/warnings.js';
import { hooksPlugin } from '../../../src/features/hooks/plugin.js';
import { scratchFolder, stationYaml } from '../../helpers/files.js';

function configWith(hooks, { write } = scratchFolder(onTestFinished)) {
  return loadConfig(write('station.yaml', stationYaml(`hooks: [${hooks}]`)));
}

test('a code may be in small letters or in a list, a fault is one too, and a number is a word', () => {
  const hooks =
    '{ on: contact_start, run: [sleep, 5] }, { on: [PASS_ENDED, EMERGENCY_STOP], url: "https://a.example" }';
  expect(configWith(hooks).hooks).toEqual([
    { on: ['CONTACT_START'], run: ['sleep', '5'], timeoutS: 30 },
    { on: ['PASS_ENDED', 'EMERGENCY_STOP'], url: 'https://a.example', timeoutS: 30 },
  ]);
});

test.each([
  ['{ on: CONTACT_STRAT, run: [a] }', /on names the unknown event "CONTACT_STRAT".*CONTACT_START/],
  ['{ on: HOOK_FAILED, run: [a] }', /on cannot be HOOK_FAILED, which hooks raise themselves/],
  ['{ run: [a] }', /\bon (must be the code of an event|is missing|is required)/],
  ['{ on: [], run: [a] }', /\bon must/],
  ['{ on: HOMED }', /must have either run or url/],
  ['{ on: HOMED, run: [a], url: "http://a.example" }', /must have either run or url/],
  ['{ on: HOMED, run: "record.sh --now" }', /run must be a list of the program and its arguments.*no shell/],
  ['{ on: HOMED, run: [] }', /run must begin with a program/],
  ['{ on: HOMED, run: [a, { b: c }] }', /run.* must be text; put it in quotes/],
  ['{ on: HOMED, url: "ftp://a.example" }', /url must be an http:\/\/ or https:\/\/ address/],
  ['{ on: HOMED, run: [a], token: { env: TOKEN } }', /token needs url/],
  ['{ on: HOMED, url: "http://a.example", token: hunter2 }', /^(?![^]*hunter2)[^]*token must be \{ file: PATH \}/],
  ['{ on: HOMED, run: [a], timeoutS: 0 }', /timeoutS must be .*0\.1/],
  ['{ on: HOMED, run: [a], shell: true }', /shell/],
])('%s is refused', (hook, cause) => {
  expect(() => configWith(hook)).toThrow(cause);
});

test('there may be 20 hooks and no more', () => {
  const many = (count) => Array(count).fill('{ on: HOMED, run: [a] }').join(', ');
  expect(configWith(many(20)).hooks).toHaveLength(20);
  expect(() => configWith(many(21))).toThrow('hooks must hold at most 20 hooks');
});

test('a token that cannot be read is refused before anything starts', () => {
  const config = configWith('{ on: HOMED, url: "http://a.example", token: { file: absent.token } }');
  expect(() => hooksPlugin(config)).toThrow(/absent\.token/);
});

test('a program that cannot be run is warned of, with its remedy', () => {
  const scratch = scratchFolder(onTestFinished);
  chmodSync(scratch.write('good.sh', ''), 0o755);
  scratch.write('plain.sh', '');
  const programs = ['sh', './good.sh', './plain.sh', 'good.sh', 'sh good.sh'];
  const config = configWith(programs.map((program) => `{ on: HOMED, run: [${program}] }`).join(', '), scratch);
  expect(configWarnings(config).filter((warning) => warning.startsWith('hooks'))).toEqual([
    'hooks: the program "./plain.sh" cannot be run; check its path, and that it may be run',
    'hooks: the program "good.sh" cannot be run; write it as "./good.sh"',
    'hooks: the program "sh good.sh" cannot be run; give each argument as an item of its own',
  ]);
});
