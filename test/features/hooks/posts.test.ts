// Hooks that post to an address, against a server on loopback.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { postEvent } from '../../../src/features/hooks/post-event.js';
import { needsBuild } from '../../helpers/build.js';
import { booking } from '../../helpers/contacts.js';
import { scratchFolder } from '../../helpers/files.js';
import { eventually } from '../../helpers/processes.js';
import { callOf, hookedStation } from './harness.js';

/** `answer` is given each response once the whole request has been noted in `posts`. */
async function serverThat(answer) {
  const posts = [];
  const server = createServer(async (request, response) => {
    const { method, url, headers } = request;
    posts.push({ method, url, headers, body: await json(request).catch(() => undefined) });
    answer(response);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return { server, posts, url: `http://127.0.0.1:${server.address().port}` };
}

const post = (fields, shutdown = new AbortController().signal) => postEvent(callOf(fields), shutdown);

test('a station posts the event with its token, and its result names neither the token nor the path', async () => {
  needsBuild();
  const { url, posts } = await serverThat((response) => response.writeHead(204).end());
  const { folder, write } = scratchFolder(onTestFinished);
  write('hook.token', 'hunter2\n');
  const hook = { on: 'CONTACT_START', url: `${url}/secret?key=1`, token: { file: 'hook.token' } };
  const site = await hookedStation([hook], { folder });
  await site.command('book', booking('$(touch x); "é', -280, -200));
  await site.run(20);
  await eventually(() => site.results().length > 0);

  const headers = { authorization: 'Bearer hunter2', 'content-type': 'application/json' };
  expect(posts).toMatchObject([{ method: 'POST', url: '/secret?key=1', headers }]);
  expect(posts[0].body).toEqual({ ...site.events.find(({ code }) => code === 'CONTACT_START'), station: 'roof' });
  expect(site.results()).toMatchObject([
    { code: 'HOOK_DONE', message: `For CONTACT_START, the hook ${url} answered with status 204` },
  ]);
});

test.each([401, 500])('status %i is a failure, and the post is not tried again', async (status) => {
  const { url, posts } = await serverThat((response) => response.writeHead(status).end());
  expect(await post({ url })).toEqual({ ok: false, outcome: `answered with status ${status}` });
  expect(posts.map(({ headers }) => headers.authorization)).toEqual([undefined]);
});

test.each([302, 307])('a redirect with status %i is not followed', async (status) => {
  const elsewhere = await serverThat((response) => response.end());
  const { url } = await serverThat((response) => response.writeHead(status, { location: elsewhere.url }).end());
  expect(await post({ url, token: 'hunter2' })).toEqual({ ok: false, outcome: `answered with status ${status}` });
  expect(elsewhere.posts).toEqual([]);
});

test('a server that never answers is given up at the time limit', async () => {
  const { url } = await serverThat(() => {});
  expect(await post({ url, timeoutS: 0.2 })).toEqual({
    ok: false,
    outcome: 'gave no answer within its time limit of 0.2 s',
  });
});

test('an answer whose body never ends counts by its status, and its connection is closed', async () => {
  let closed;
  const { url } = await serverThat((response) => {
    closed = once(response, 'close');
    response.write('and so on');
  });
  expect(await post({ url })).toEqual({ ok: true, outcome: 'answered with status 200' });
  await closed;
});

test('a connection that is cut is a failure with its cause', async () => {
  const { url } = await serverThat((response) => response.destroy());
  expect(await post({ url })).toEqual({ ok: false, outcome: 'could not be reached: socket hang up' });
});

test('a shutdown gives up a post that waits', async () => {
  const shutdown = new AbortController();
  const { url } = await serverThat(() => shutdown.abort());
  expect(await post({ url }, shutdown.signal)).toEqual({
    ok: false,
    outcome: 'was given up, because the station shut down',
  });
});
