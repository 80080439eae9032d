// The docs' examples run, and the docs name all that there is.
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { EVENTS } from '../../src/contract/events.js';
import { FAULTS } from '../../src/contract/faults.js';
import { hardwareSchema } from '../../src/config/hardware.js';
import { configSchema } from '../../src/config/schema.js';
import { commandSchema, stateSchema, telemetrySchema } from '../../src/contract/index.js';
import { projectPath, scratchFolder } from '../helpers/files.js';
import { katrack } from '../helpers/processes.js';

const page = (name) => readFileSync(projectPath(name), 'utf8');
const blocks = (name, language) =>
  [...page(name).matchAll(new RegExp(`\`\`\`${language}\n([^]*?)\`\`\``, 'g'))].map((match) => match[1]);
const unmentioned = (words, text) => words.filter((word) => !new RegExp(`[\`{ ]${word}[\`,}.:]`).test(text));

test("the README's commands run", () => {
  const commands = blocks('README.md', 'sh')
    .join('')
    .match(/^katrack .*/gm);
  expect(commands.length).toBeGreaterThan(3);
  for (const command of commands) {
    expect(katrack(...command.split(' ').slice(1)), command).toMatchObject({ status: 0, stderr: '' });
  }
});

test("the library's example runs, through the package's own exports", () => {
  const [code] = blocks('docs/commands.md', 'js');
  expect(String(execFileSync(process.execPath, ['--input-type=module', '-e', code]))).toMatch(/targetId: '90001'/);
});

test('the example configuration is valid', () => {
  const file = scratchFolder(onTestFinished).write('s.yaml', blocks('docs/configuration.md', 'yaml')[0]);
  expect(katrack('check', '--config', file).status).toBe(0);
});

test('every key, command, state, field, event and fault is documented', () => {
  const docs = readdirSync(projectPath('docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => page(`docs/${name}`))
    .join('');
  const keysOf = (schema, prefix) => {
    while (schema.def.innerType ?? schema.def.out) schema = schema.def.innerType ?? schema.def.out;
    return schema.shape
      ? Object.entries(schema.shape).flatMap(([key, inner]) => keysOf(inner, [...prefix, key]))
      : [prefix.join('.')];
  };
  const words = [
    ...keysOf(configSchema, []),
    ...keysOf(hardwareSchema, []),
    ...hardwareSchema.shape.switch.options.flatMap((option) => keysOf(option, [])),
    ...commandSchema.options.map((option) => option.shape.type.value),
    ...stateSchema.shape.state.options,
    ...Object.keys({ ...stateSchema.shape, ...telemetrySchema.shape, ...EVENTS, ...FAULTS }),
  ];
  expect(words).toContain('axis.maxSlipDeg');
  expect(unmentioned(words, docs)).toEqual([]);
});

test('each test that the safety page names exists', () => {
  const named = [...page('docs/safety.md').matchAll(/`([\w/-]+)`: "(.+?)" \|/g)];
  expect(named.length).toBeGreaterThan(15);
  for (const [, file, phrase] of named) expect(page(`test/${file}.test.ts`), file).toContain(phrase);
});

test('each file that the architecture page names exists, and holds the function named with it', () => {
  const text = page('docs/architecture.md');
  const paths = [...text.matchAll(/`((?:src|test|state-machines)\/[\w/.-]+)`/g)].map(([, path]) => path);
  expect(paths.length).toBeGreaterThan(20);
  expect(paths.filter((path) => !existsSync(projectPath(path)))).toEqual([]);
  const named = [...text.matchAll(/`([#\w]+)` (?:in|of) `([\w/.-]+\.ts)`/g)];
  expect(named.length).toBeGreaterThan(8);
  for (const [, name, path] of named) expect(page(path), path).toMatch(new RegExp(`${name}\\s?[(:={]`));
});
