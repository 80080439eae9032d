import { once } from 'node:events';
import { request } from 'node:http';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import pino from 'pino';
import { describe, expect, onTestFinished, test } from 'vitest';
import { startEmbeddedBroker } from '../../src/remote/mqtt/embedded-broker.js';
import { Access } from '../../src/remote/http/access.js';
import { Board } from '../../src/remote/http/board.js';
import { Fleet } from '../../src/remote/fleet/fleet.js';
import { LIMITS } from '../../src/remote/http/limits.js';
import { servePage } from '../../src/remote/http/server.js';
import { WebRemote } from '../../src/remote/http/web-remote.js';
import { InputError } from '../../src/support/errors.js';
import { connectOperator } from '../helpers/operator.js';
import { eventually } from '../helpers/processes.js';
import { idleStation } from '../helpers/station.js';

const log = pino({ level: 'silent' });
const LOOPBACK = { port: 0, host: '127.0.0.1', allowedHosts: [] };
const STOP = { type: 'stop' };
const PARK = { id: 1, type: 'park' };

function clientOf(url) {
  const { port } = new URL(url);
  const open = async (path, options = {}, body) => {
    const sent = request({ host: '127.0.0.1', port, path, agent: false, ...options }).on('error', () => {});
    onTestFinished(() => void sent.destroy());
    const [response] = await once(sent.end(body), 'response');
    return response.on('error', () => {});
  };
  const post = (command, headers) =>
    open(
      '/api/command',
      { method: 'POST', headers: { 'content-type': 'application/json', ...headers } },
      typeof command === 'string' ? command : JSON.stringify(command),
    );
  return {
    port: Number(port),
    open,
    post,
    get: async (path, headers) => (await open(path, { headers })).statusCode,
    status: async (command, headers) => (await post(command, headers)).statusCode,
  };
}

/** A server in front of a station that accepts anything. */
async function served(options = {}) {
  const [board, acted] = [new Board(), []];
  board.setAvailability('roof', 'online');
  const execute = async (_station, command) => (acted.push(command), { id: 1, ok: true });
  const server = await servePage({ board, ownStation: 'roof', execute }, { ...LOOPBACK, ...options }, log);
  onTestFinished(() => server.stop());
  return { board, acted, ...clientOf(server.url) };
}

const messagesOf = (stream) =>
  stream
    .split('\n\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line.slice('data: '.length)));

describe('the web server', () => {
  test('commands a station, gives a latecomer everything, and closes its streams on stopping', async () => {
    const { station, run } = await idleStation();
    const remote = new WebRemote(station, LOOPBACK, log);
    await remote.start();
    onTestFinished(() => remote.stop());
    const { open, post } = clientOf(remote.url);
    const reply = await post({ id: 7, type: 'point', azimuthDeg: 10, elevationDeg: 34 });
    expect(JSON.parse(await text(reply))).toEqual({ id: 7, ok: true });
    station.raise('EARLIER', 'Before the page opened');
    await run(10);

    let stream = '';
    const response = (await open('/api/stream')).on('data', (data) => (stream += data));
    await eventually(() => messagesOf(stream).some(({ topic }) => topic === 'telemetry'));
    const latest = Object.fromEntries(messagesOf(stream).map(({ topic, report }) => [topic, report]));
    expect(latest).toMatchObject({ state: { state: 'pointing' }, sky: station.sky(), event: { code: 'EARLIER' } });
    expect(latest.trail.length).toBeGreaterThan(5);
    await remote.stop();
    await eventually(() => response.destroyed);
  });

  test('names the mend for a port in use', async () => {
    const { port } = await served();
    const error = await served({ port }).catch((error) => error);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(/in use.*another port/);
  });

  test('serves only its own files, under a strict policy', async () => {
    const { open, get } = await served();
    expect((await open('/')).headers['content-security-policy']).toMatch(/^default-src 'none'.*frame-ancestors 'none'/);
    for (const path of ['/../package.json', '/%2e%2e/package.json', '//', '/api/command'])
      expect(await get(path)).toBe(404);
  });

  test('an unknown host name can neither read nor command', async () => {
    const { get, status, acted } = await served({ allowedHosts: ['Roof.example'] });
    for (const host of ['other.example', 'localhost.other.example', '127.0.0.1.other.example:80', '[other.example]'])
      expect([await get('/', { host }), await get('/api/stream', { host }), await status(STOP, { host })]).toEqual([
        403, 403, 403,
      ]);
    expect(acted).toEqual([]);
    for (const host of ['localhost:1', '[::1]:8080', 'roof.example'])
      expect(await status(STOP, { host, origin: `http://${host}` })).toBe(200);
  });

  test('another origin cannot command, even with the token', async () => {
    const { status, acted } = await served({ token: 'secret' });
    const authorization = 'Bearer secret';
    for (const origin of ['http://other.example', 'null', 'http://127.0.0.1:1'])
      expect(await status(STOP, { origin, authorization })).toBe(403);
    expect(await status(STOP, { 'sec-fetch-site': 'cross-site', authorization })).toBe(403);
    expect(await status(STOP, { 'content-type': 'text/plain', authorization })).toBe(415);
    expect(acted).toEqual([]);
  });

  test('a token is needed on loopback too, but not to read', async () => {
    const { get, status, acted } = await served({ token: 'secret' });
    for (const authorization of ['', 'secret', 'Bearer secre', 'Bearer secrets'])
      expect(await status(STOP, { authorization })).toBe(401);
    expect([await get('/api/stream'), await status(PARK, { authorization: 'Bearer secret' })]).toEqual([200, 200]);
    expect(acted).toEqual([PARK]);
  });

  test.each(['0.0.0.0', '::', '192.0.2.1'])('on %s only a token can command', (address) => {
    const headers = { 'content-type': 'application/json', authorization: 'Bearer secret' };
    expect(() => new Access(address, undefined, []).checkCommander(headers)).toThrow('read-only');
    expect(() => new Access(address, 'secret', []).checkCommander(headers)).not.toThrow();
  });

  test('refuses large and malformed bodies', async () => {
    const { status, acted } = await served();
    const large = { ...PARK, padding: 'x'.repeat(LIMITS.bodyBytes) };
    expect([await status(large), await status(large, { 'transfer-encoding': 'chunked' }), await status('{')]).toEqual([
      413, 413, 400,
    ]);
    expect(acted).toEqual([]);
  });

  test('limits the rate of commands, but never of stop', async () => {
    const { status } = await served();
    await eventually(async () => (await status(PARK)) === 429);
    for (let count = 0; count < 2 * LIMITS.commandBurst; count++) expect(await status(STOP)).toBe(200);
  });

  test('a stop gets in with every stream and connection taken', async () => {
    const { port, get, status } = await served();
    for (let count = 0; count < LIMITS.streams; count++) expect(await get('/api/stream')).toBe(200);
    expect(await get('/api/stream')).toBe(503);
    const idle = Array.from({ length: LIMITS.connections }, () => connect(port, '127.0.0.1').on('error', () => {}));
    onTestFinished(() => idle.forEach((socket) => socket.destroy()));
    await eventually(() => idle.filter(({ destroyed }) => destroyed).length >= LIMITS.streams);
    expect(await status(STOP)).toBe(200);
  });

  test('cuts off a viewer that does not read', async () => {
    const { board, open } = await served();
    const response = await open('/api/stream');
    for (let count = 0; count < 400; count++) {
      board.setReport('roof', 'sky', { padding: 'x'.repeat(100_000) });
      await new Promise(setImmediate);
    }
    let bytes = 0;
    response.on('data', (data) => (bytes += data.length));
    await eventually(() => response.destroyed);
    expect(bytes).toBeLessThan(20e6);
  });
});

describe('the fleet', () => {
  async function watched() {
    const broker = await startEmbeddedBroker(0);
    onTestFinished(() => broker.stop());
    const url = `mqtt://127.0.0.1:${broker.port}`;
    const fleet = new Fleet({ url }, log);
    fleet.start();
    onTestFinished(() => fleet.stop());
    await eventually(() => messagesOf(fleet.board.snapshot())[0].report);
    const operator = await connectOperator(onTestFinished, url);
    const publish = (topic, payload) =>
      operator.client.publishAsync(
        `katrack/${topic}`,
        typeof payload === 'string' ? payload : JSON.stringify(payload),
        { qos: 1 },
      );
    return { fleet, publish };
  }

  test('takes new state names and fields, and forgets a state that it cannot read', async () => {
    const { fleet, publish } = await watched();
    const state = (await idleStation()).station.state();
    const shown = () => messagesOf(fleet.board.snapshot('shed')).find(({ topic }) => topic === 'state')?.report;
    for (const bad of ['{', 'null', { ...state, pass: 1 }, { ...state, padding: 'x'.repeat(LIMITS.reportBytes) }]) {
      await publish('shed/state', { ...state, state: 'dancing', novelty: 1 });
      expect((await eventually(shown)).state).toBe('dancing');
      await publish('shed/state', bad);
      await eventually(() => shown() === null);
    }
  });

  test('bounds the number of stations', async () => {
    const { fleet, publish } = await watched();
    for (let count = 0; count < LIMITS.stations + 5; count++) await publish(`s${count}/availability`, 'online');
    await publish('s0/availability', '');
    await eventually(() => fleet.board.has('s1') && !fleet.board.has('s0'));
    expect(fleet.board.size).toBe(LIMITS.stations - 1);
  });

  test('matches a reply by station and id', async () => {
    const { fleet, publish } = await watched();
    const reply = fleet.execute('roof', PARK);
    await publish('shed/reply', { id: 1, ok: true });
    await publish('roof/reply', { id: 2, ok: true });
    await publish('roof/reply', { id: 1, ok: false, error: 'no' });
    expect(await reply).toEqual({ id: 1, ok: false, error: 'no' });
  });
});
