// The first promise: a program written against a release's commands, flags, exports, schemas or routes keeps working.
import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import ts from 'typescript';
import { expect, onTestFinished, test } from 'vitest';
import { projectPath, scratchFolder, stationYaml } from '../helpers/files.js';
import { eventually, katrack, startKatrack } from '../helpers/processes.js';
import { dependentProject, forEachRelease, readJson } from './releases.js';
import { schemaBreaks } from './schema-breaks.js';

/** The schemas of what the station is given. The others are of what it publishes. */
const INPUT_SCHEMA = /^(config|antenna|command|input-.*)\.json$/;

/** How to use each route that a release has offered, and the type of content that it answers with. */
const ROUTES = {
  'GET /': { answers: 'text/html' },
  'GET /api/stream': { answers: 'text/event-stream' },
  'POST /api/command': {
    request: { headers: { 'content-type': 'application/json' }, body: '{"id":"1","type":"stop"}' },
    answers: 'application/json',
  },
};

/** The flags that a help text defines, leaving out those that its descriptions and examples only mention. */
function flagsIn(help) {
  const [options] = help.slice(help.indexOf('\nOptions:')).split('\n\n');
  return [...options.matchAll(/^ {2}(?:(-\w), )?(--[\w-]+)/gm)].flatMap((match) => match.slice(1));
}

/** What the compiler says of a program that imports the package. */
function compilerErrors(source) {
  const file = dependentProject(onTestFinished).write('program.mts', source);
  const program = ts.createProgram([file], {
    module: ts.ModuleKind.NodeNext,
    target: ts.ScriptTarget.ES2023,
    strict: true,
    noEmit: true,
    types: ['node'],
    typeRoots: [projectPath('node_modules/@types')],
  });
  // The package's own declarations are checked too, since a broken one would quietly turn its types into `any`.
  const ownFiles = program.getSourceFiles().filter(({ fileName }) => !fileName.includes('/node_modules/'));
  return ownFiles
    .flatMap((ownFile) => ts.getPreEmitDiagnostics(program, ownFile))
    .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n'));
}

forEachRelease((released) => {
  const surface = readJson(released('surface.json'));

  test.each(Object.entries(surface.commands))('katrack %s remains, with its flags', (command, flags) => {
    const { stdout } = katrack(...command.split(' '), '--help');
    // An unknown command is answered with the help of the one above it.
    expect(stdout).toContain(`Usage: katrack ${command} `);
    expect(flagsIn(stdout)).toEqual(expect.arrayContaining(flags));
  });

  test('its exports remain', () => {
    const script = "console.log(JSON.stringify(Object.keys(await import('katrack'))))";
    const { folder } = dependentProject(onTestFinished);
    const exported = execFileSync(process.execPath, ['--input-type=module', '-e', script], { cwd: folder });
    expect(surface.exports).not.toEqual([]);
    expect(JSON.parse(exported)).toEqual(expect.arrayContaining(surface.exports));
  });

  test('a program that imports its exports and types compiles, but for a name that was never there', () => {
    const source = `
      export { ${surface.exports.join(', ')} } from 'katrack';
      import type { ${surface.types.join(', ')}, NeverExported } from 'katrack';
      export type Used = [${surface.types.join(', ')}];`;
    expect(compilerErrors(source)).toEqual([expect.stringMatching(/no exported member 'NeverExported'/)]);
  });

  test.each(readdirSync(released('schemas')))('every field of schemas/%s remains', (name) => {
    const require = createRequire(dependentProject(onTestFinished).path('program.js'));
    const current = readJson(require.resolve(`katrack/schemas/${name}`));
    const direction = INPUT_SCHEMA.test(name) ? 'input' : 'output';
    expect(schemaBreaks(readJson(released(`schemas/${name}`)), current, direction)).toEqual([]);
  });

  test('its routes remain', async () => {
    const config = scratchFolder(onTestFinished).write('station.yaml', stationYaml('web: { port: 0 }'));
    const station = startKatrack(onTestFinished, 'run', '--config', config);
    const { page } = await eventually(() => station.logs().find((line) => line.page));
    const ask = async (route, request = {}) => {
      const [method, path] = route.split(' ');
      const response = await fetch(new URL(path, page), { method, ...request });
      await response.body.cancel();
      return { status: response.status, type: response.headers.get('content-type') };
    };

    expect(Object.keys(ROUTES)).toEqual(expect.arrayContaining(surface.routes));
    for (const route of surface.routes) {
      const { request, answers } = ROUTES[route];
      expect(await ask(route, request), route).toEqual({ status: 200, type: expect.stringContaining(answers) });
    }
    expect(await ask('GET /api/never-there')).toMatchObject({ status: 404 });
  });
});
