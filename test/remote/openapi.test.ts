// The OpenAPI description that a station serves is valid, is true of the answers, and lacks no route.
import { readFileSync } from 'node:fs';
import { Validator } from '@seriousme/openapi-schema-validator';
import addFormats from 'ajv-formats';
import Ajv from 'ajv/dist/2020.js';
import { expect, test } from 'vitest';
import { COMMAND_TYPES } from '../../src/contract/index.js';
import { LIMITS } from '../../src/remote/http/limits.js';
import { needsBuild } from '../helpers/build.js';
import { booking, HIGH } from '../helpers/contacts.js';
import { fixture, projectPath } from '../helpers/files.js';
import { eventually } from '../helpers/processes.js';
import { idleStation } from '../helpers/station.js';
import { startWebRemote } from './harness.js';

const JSON_TYPE = 'application/json';

async function served(sections, options) {
  needsBuild();
  const site = await idleStation(sections);
  const { remote } = await startWebRemote(site.station, site.station, options);
  await site.run(1);
  /** Waits out the server's limits on rate. */
  const ask = (path, init) =>
    eventually(async () => {
      const response = await fetch(new URL(path, remote.url), init);
      return response.status === 429 ? response.body.cancel() : response;
    });
  const document = await (await ask('/api/openapi.json')).json();
  const ajv = addFormats(new Ajv({ allErrors: true, strictTypes: false, keywords: ['components'] }));
  /** Gives what is wrong with a value. It throws if the schema itself is not sound. */
  function problemsOf(schema, value) {
    const validate = ajv.compile({ ...schema, components: document.components });
    return validate(value) ? [] : validate.errors;
  }

  /** Checks the request's query and the answer against the description of the route, and gives the answer. */
  async function exchange(address, init = {}, status = 200) {
    const { pathname, searchParams } = new URL(address, remote.url);
    const { parameters, responses } = document.paths[pathname][init.method ?? 'get'];
    expect(
      parameters.map(({ name }) => name),
      address,
    ).toEqual(expect.arrayContaining([...searchParams.keys()]));
    const response = await ask(address, init);
    const type = response.headers.get('content-type').split(';')[0];
    const body = await (type === JSON_TYPE ? response.json() : response.body.cancel());
    expect(response.status, `${address}: ${body?.error}`).toBe(status);
    const { content } = responses[status] ?? responses.default;
    expect(Object.keys(content), address).toContain(type);
    if (type === JSON_TYPE) expect(problemsOf(content[type].schema, body), address).toEqual([]);
    return body;
  }
  const post = (path, body, status, headers) =>
    exchange(
      path,
      { method: 'post', body: JSON.stringify(body), headers: { 'content-type': JSON_TYPE, ...headers } },
      status,
    );
  const pathsOf = (method) => Object.keys(document.paths).filter((path) => document.paths[path][method]);
  return { ...site, document, ask, exchange, post, pathsOf, problemsOf };
}

test('the description is valid OpenAPI 3.1, with sound schemas and a name of its own for each operation', async () => {
  const { document, problemsOf } = await served();
  const validator = new Validator();
  expect([await validator.validate(structuredClone(document)), validator.version]).toEqual([{ valid: true }, '3.1']);
  const operations = Object.values(document.paths).flatMap((methods) => Object.values(methods));
  expect(new Set(operations.map(({ operationId }) => operationId)).size).toBe(operations.length);
  // The validator does not look inside schemas. Many operations share theirs.
  const holders = operations.flatMap(({ parameters, requestBody, responses }) => [
    ...parameters,
    ...[requestBody, ...Object.values(responses)].flatMap((part) => Object.values(part?.content ?? {})),
  ]);
  const named = Object.keys(document.components.schemas).map((name) => ({ $ref: `#/components/schemas/${name}` }));
  for (const text of new Set(
    [...holders.map(({ schema = {} }) => schema), ...named].map((schema) => JSON.stringify(schema)),
  ))
    expect(() => problemsOf(JSON.parse(text), null), text).not.toThrow();
});

test('the answer of every GET route fits its schema, in a new station and in one that has been at work', async () => {
  const { exchange, pathsOf, command, run } = await served({ rules: [HIGH] });
  const paths = pathsOf('get').filter((path) => path !== '/api/trace');
  for (const path of paths) await exchange(path);

  await command('book', booking('call', 150, 900, { transmit: true, firm: true }));
  await run(500);
  const [{ targetId, from }] = await exchange('/api/history');
  const queries = [
    `/api/trace?${new URLSearchParams({ targetId, from })}`,
    '/api/passes?target=90001&hours=24',
    '/api/passes?target=geo:9E',
    '/api/catalogue?search=90001',
    '/api/contacts?entry=call&status=active',
    '/api/journal?kind=command,transmit&last=1000',
    '/api/journal?format=csv',
    '/api/history?format=csv',
  ];
  // An empty answer would fit almost any schema.
  for (const address of [...paths, ...queries]) expect(await exchange(address), address).not.toBeOneOf([null, []]);
});

test("commands fit the schemas of their routes, and so do the station's replies", async () => {
  const { document, post, exchange, problemsOf } = await served();
  const bodyProblems = (path, body) =>
    problemsOf(document.paths[path].post.requestBody.content[JSON_TYPE].schema, body);
  const commands = [
    ['book', booking('call', 0, 60, { firm: true, dryRun: true }), true],
    ['book', booking('call', 0, 60, { offsetS: 3 }), true],
    ['book', booking('call', 0, 60, { replace: false }), false],
    ['rule', HIGH, true],
    ['track', { target: 90001 }, true],
    ['track', { target: 'no such thing' }, false],
    ['stop', {}, true],
  ];
  for (const [index, [type, fields, ok]] of commands.entries()) {
    const bodies = { '/api/command': { id: `whole ${index}`, type, ...fields }, [`/api/command/${type}`]: fields };
    for (const [path, body] of Object.entries(bodies)) {
      expect(bodyProblems(path, body), path).toEqual([]);
      expect(await post(path, body), path).toMatchObject({ ok });
    }
  }
  for (const body of [{}, { target: 'geo:9E', colour: 'red' }]) {
    expect(bodyProblems('/api/command/track', body)).not.toEqual([]);
    expect(await post('/api/command/track', body)).toMatchObject({ ok: false, code: 'INVALID_INPUT' });
  }
  const file = { body: readFileSync(fixture('made-up.tle')), headers: { 'content-type': 'application/octet-stream' } };
  expect(await exchange('/api/ephemeris?name=mine', { method: 'post', ...file })).toMatchObject({ ok: true });
});

test("the server's own refusals fit too", async () => {
  const { exchange, post } = await served({}, { token: 'hunter2' });
  const authorized = { authorization: 'Bearer hunter2' };
  const replies = [
    await post('/api/command/park', {}, 401),
    await post('/api/command/park', [], 400, authorized),
    await post('/api/command/park', {}, 415, { ...authorized, 'content-type': 'text/plain' }),
    await exchange('/api/state?station=other', {}, 404),
    await exchange('/api/trace', {}, 400),
    await exchange(`/api/passes?target=90001&hours=${LIMITS.passHours + 1}`, {}, 400),
  ];
  expect(replies.filter(({ ok }) => ok)).toEqual([]);
  expect(await post('/api/login', {}, 200, authorized)).toMatchObject({ ok: true });
});

test('the server has no route that the description lacks, and lacks none that it has', async () => {
  const { ask, pathsOf } = await served();
  // The server keeps no list of its routes, so each word of its routing code is tried as the name of one.
  const code = ['routes', 'query-routes']
    .map((name) => readFileSync(projectPath(`src/remote/http/${name}.ts`), 'utf8'))
    .join('');
  const candidates = new Set([
    '/',
    ...code.match(/(?<=')\/[\w./-]+(?=')/g),
    ...code.match(/\b[a-z]+\b/g).map((word) => `/api/${word}`),
    ...COMMAND_TYPES.map((type) => `/api/command/${type}`),
    ...pathsOf('get'),
    ...pathsOf('post'),
  ]);
  for (const method of ['get', 'post']) {
    const found = [];
    for (const path of candidates) {
      const response = await ask(path, { method });
      if (response.status !== 404) await response.body.cancel();
      if (response.status !== 404 || !(await response.text()).includes('no such route')) found.push(path);
    }
    expect(found.sort(), method).toEqual(pathsOf(method).sort());
  }
});
