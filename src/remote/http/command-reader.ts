// Reads a command from the body of a request, within the limits on size and rate.
import type { IncomingMessage } from 'node:http';
import { safetyCommandIn } from '../../contract/index.js';
import { RateLimit } from '../../support/rate-limit.js';
import { jsonIn } from '../../support/text.js';
import { HttpError } from './http-error.js';
import { LIMITS } from './limits.js';

export class CommandReader {
  readonly #rate = new RateLimit(LIMITS.commandsPerSecond, LIMITS.commandBurst);

  /** The station validates the command. A `stop` or `transmit` off is not counted against the rate. */
  async read(request: IncomingMessage): Promise<unknown> {
    const command = jsonIn(await bodyOf(request));
    if (command === undefined) {
      throw new HttpError(400, 'the command is not valid JSON; send, say, {"id":"1","type":"stop"}', 'INVALID_INPUT');
    }
    if (!safetyCommandIn(command) && !this.#rate.take()) {
      throw new HttpError(429, `too many commands; send ${LIMITS.commandsPerSecond} a second`, 'RATE_LIMITED');
    }
    return command;
  }
}

function tooLarge(): HttpError {
  return new HttpError(413, `the command is over the limit of ${LIMITS.bodyBytes} bytes`, 'INVALID_INPUT');
}

function bodyOf(request: IncomingMessage): Promise<string> {
  if (Number(request.headers['content-length']) > LIMITS.bodyBytes) return Promise.reject(tooLarge());
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let bytes = 0;
    request.on('data', (chunk: Buffer) => {
      bytes += chunk.length;
      if (bytes > LIMITS.bodyBytes) reject(tooLarge());
      else chunks.push(chunk);
    });
    request.on('end', () => resolve(Buffer.concat(chunks).toString()));
    request.on('error', () => reject(new HttpError(400, 'the request was cut short', 'INVALID_INPUT')));
  });
}
