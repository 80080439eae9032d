// Posts an event to a hook's address. It follows no redirect, which could take the token elsewhere.
import type { HookCall, HookResult } from '../host.js';
import { messageOf } from '../../support/errors.js';
import { allowSlowHandshakes } from '../../support/network.js';

export async function postEvent(
  { url = '', token, event, stationId, timeoutS }: HookCall,
  shutdown: AbortSignal,
): Promise<HookResult> {
  const { request } = await (/^https:/i.test(url) ? import('node:https') : import('node:http'));
  const body = JSON.stringify({ ...event, station: stationId });
  const headers = {
    'content-type': 'application/json',
    'content-length': Buffer.byteLength(body),
    ...(token !== undefined && { authorization: `Bearer ${token}` }),
  };
  allowSlowHandshakes();
  return new Promise((resolve) => {
    const post = request(url, { method: 'POST', headers, agent: false, signal: shutdown });
    const finish = (ok: boolean, outcome: string): void => {
      clearTimeout(limit);
      post.destroy();
      resolve({ ok, outcome });
    };
    const limit = setTimeout(
      () => finish(false, `gave no answer within its time limit of ${timeoutS} s`),
      timeoutS * 1000,
    );
    post.on('response', ({ statusCode = 0 }) =>
      finish(statusCode >= 200 && statusCode < 300, `answered with status ${statusCode}`),
    );
    post.on('error', (error) =>
      finish(
        false,
        shutdown.aborted ? 'was given up, because the station shut down' : `could not be reached: ${messageOf(error)}`,
      ),
    );
    post.end(body);
  });
}
