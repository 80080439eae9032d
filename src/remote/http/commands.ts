import type { IncomingMessage } from 'node:http';
import { Refusal } from './access.js';
import { LIMITS } from './limits.js';

/** As lenient as the station is about a stop. */
export function isStop(command: unknown): boolean {
  const type = (command as { type?: unknown } | null)?.type;
  return typeof type === 'string' && type.trim().toLowerCase() === 'stop';
}

/** Reads commands from requests, within the limits on size and rate. */
export class CommandReader {
  #allowance: number = LIMITS.commandBurst;
  #countedMs = performance.now();

  async read(request: IncomingMessage): Promise<unknown> {
    const text = await bodyOf(request);
    let command: unknown;
    try {
      command = JSON.parse(text);
    } catch {
      throw new Refusal(400, 'the command is not valid JSON; send, say, {"id":"1","type":"stop"}');
    }
    if (!isStop(command)) this.#count();
    return command;
  }

  #count(): void {
    const nowMs = performance.now();
    const earned = ((nowMs - this.#countedMs) / 1000) * LIMITS.commandsPerSecond;
    this.#allowance = Math.min(LIMITS.commandBurst, this.#allowance + earned);
    this.#countedMs = nowMs;
    if (this.#allowance < 1) throw new Refusal(429, `too many commands; send ${LIMITS.commandsPerSecond} a second`);
    this.#allowance--;
  }
}

function bodyOf(request: IncomingMessage): Promise<string> {
  return new Promise((resolve, reject) => {
    const refuse = (): void => reject(new Refusal(413, `the command is over the limit of ${LIMITS.bodyBytes} bytes`));
    if (Number(request.headers['content-length']) > LIMITS.bodyBytes) return refuse();
    const chunks: Buffer[] = [];
    let bytes = 0;
    request.on('data', (chunk: Buffer) => ((bytes += chunk.length) > LIMITS.bodyBytes ? refuse() : chunks.push(chunk)));
    request.on('end', () => resolve(Buffer.concat(chunks).toString()));
    request.on('error', () => reject(new Refusal(400, 'the request was cut short')));
  });
}
