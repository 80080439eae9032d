import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import pino from 'pino';
import { expect, onTestFinished, test } from 'vitest';
import { takeRequest } from '../../src/remote/rotctld/protocol.js';
import { RotctldRemote } from '../../src/remote/rotctld/rotctld-remote.js';
import { connectRotctl } from '../helpers/rotctl-client.js';
import { ephemerisPath, needsShared } from '../helpers/shared.js';
import { idleStation } from '../helpers/station.js';

async function serve(options = {}, stationOptions = {}) {
  const parts = await idleStation(stationOptions);
  const remote = new RotctldRemote(
    parts.station,
    { port: 0, host: '127.0.0.1', allow: [], ...options },
    pino({ level: 'silent' }),
  );
  await remote.start();
  onTestFinished(() => remote.stop());
  const connect = (more) => connectRotctl(onTestFinished, remote.port, more);
  const exchange = async (text, more) => {
    const client = await connect(more);
    client.socket.end(text);
    await client.closed;
    return client.heard;
  };
  return { ...parts, connect, exchange };
}

test("Hamlib 4.5.4's own answers are given to every captured request that katrack offers", async (context) => {
  needsShared(context);
  const { exchange } = await serve();
  const capture = readFileSync(ephemerisPath('../reference/rotctld-4.5.4-dummy.txt'), 'utf8');
  const unquoted = (text) => JSON.parse(`"${text.replaceAll('"', '\\"')}"`);
  const blurred = (text) =>
    text
      .replace(/\d+\.\d\d\b/g, '#')
      .replace(/Dummy rotator|katrack roof/, 'name')
      .replace('<EOF>', '');
  let compared = 0;
  for (const [, request, answers] of capture.matchAll(/^'(.*)' -> \[(.*)\]$/gm)) {
    // Commands that are not offered, and numbers that Hamlib should not have taken.
    if (/^\+?[sCvwL1]|nan|10x/.test(request)) continue;
    const wanted = [...answers.matchAll(/'(.*?)'/g)].map(([, chunk]) => unquoted(chunk)).join('');
    expect(blurred(await exchange(unquoted(request))), request).toBe(blurred(wanted));
    compared++;
  }
  expect(compared).toBeGreaterThan(50);
});

test('however the stream is split, the same requests are read', () => {
  const stream = 'p\r\n+\\set_pos 174,46 12,50\nP10\n20 S;\\dump_state\n# P 1 2\nM CW 50\nR 1\n';
  const read = (pieces) => {
    let buffer = '';
    return pieces.flatMap((piece) => {
      const requests = [];
      for (let taken = takeRequest((buffer += piece)); taken; taken = takeRequest((buffer = taken.rest)))
        requests.push(taken.request);
      return requests.filter(Boolean);
    });
  };
  expect(read([stream]).map(({ name }) => name)).toEqual([
    'get_pos',
    'set_pos',
    'set_pos',
    'stop',
    'dump_state',
    'move',
    'reset',
  ]);
  const property = fc.property(fc.uniqueArray(fc.nat(stream.length)), (cuts) => {
    const edges = [0, ...cuts.toSorted((a, b) => a - b), stream.length];
    expect(read(edges.slice(1).map((edge, index) => stream.slice(edges[index], edge)))).toEqual(read([stream]));
  });
  fc.assert(property, { seed: 9 });
});

test('the elevation reported is the one wanted, once its beam is connected; so is the turn', async () => {
  const { connect, run, simulator } = await serve();
  const { ask } = await connect();
  expect(await ask('P 370 60\n')).toBe('RPRT 0\n');
  expect(await ask('p\n')).toMatch(/\n11.25\n$/);
  await run(5);
  expect((await ask('p\n')).split('\n', 2).map(Number)).toEqual([expect.closeTo(370, 1), 60]);
  await ask('S\n');
  expect([await ask('p\n'), simulator.rfSwitch.connected()]).toEqual([expect.stringMatching(/\n60.00\n$/), 3]);
});

test.each([
  'P nan 20\n',
  'P 10x 20\n',
  'P 1e999 20\n',
  'POST / HTTP/1.1\r\nHost: x\r\n\r\nP 90 20\n',
  `P 90 ${'0'.repeat(999)}`,
])('request %# moves nothing', async (text) => {
  const { exchange, station } = await serve();
  expect(await exchange(text)).toMatch(/^(RPRT -1\n)?$/);
  expect(station.state()).toMatchObject({ state: 'idle', control: 'schedule' });
});

test('a reset cannot bring back the transmission of a schedule', async () => {
  const { exchange, simulator, station, run } = await serve(
    {},
    { rules: [{ name: 'slot', targets: 'geo:9E', transmit: true }] },
  );
  await run(30);
  expect(simulator.transmitting).toBe(true);
  simulator.board.restart();
  await run(1);
  expect([await exchange('P 169 39\n'), await exchange('R 1\nP 169 39\n')]).toEqual(['RPRT -9\n', 'RPRT 0\nRPRT 0\n']);
  await run(90, () => expect(simulator.transmitRequest).toBe(false));
  expect(station.state().state).toBe('pointing');
});

test('only the allow-list gets in, and only so many at once', async () => {
  const { exchange, connect } = await serve({ allow: ['127.0.0.2/31'] });
  expect([await exchange('_\n'), await exchange('_\n', { localAddress: '127.0.0.3' })]).toEqual(['', 'katrack roof\n']);
  for (let count = 0; count < 16; count++) await (await connect({ localAddress: '127.0.0.2' })).ask('p\n');
  expect(await exchange('_\n', { localAddress: '127.0.0.2' })).toBe('');
});
