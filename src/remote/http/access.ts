import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { isIP } from 'node:net';

/** Its message is the answer to the request. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
const isLoopback = (address: string): boolean => address === '::1' || /^(::ffff:)?127\./.test(address);

/** Who may read, and who may command. */
export class Access {
  readonly mode: 'open' | 'token' | 'read-only';
  readonly #tokenDigest: Buffer | undefined;
  readonly #names: Set<string>;

  constructor(boundAddress: string, token: string | undefined, allowedHosts: readonly string[]) {
    this.mode = token ? 'token' : isLoopback(boundAddress) ? 'open' : 'read-only';
    this.#tokenDigest = token ? digest(token) : undefined;
    this.#names = new Set(['localhost', ...allowedHosts].map((name) => name.toLowerCase()));
  }

  /** Another site can point its own name at this address, but cannot make a browser send one of these. */
  checkHost({ host = '' }: IncomingHttpHeaders): void {
    const [, bracketed, name = ''] = /^(?:\[([^\]]+)\]|([^:]+))(?::\d+)?$/.exec(host.toLowerCase()) ?? [];
    if (isIP(bracketed ?? name) || this.#names.has(name)) return;
    throw new Refusal(403, 'unknown host name; use the IP address, or add it to web.allowedHosts or --allowed-host');
  }

  checkOrigin({ origin, host = '', 'sec-fetch-site': site = 'none' }: IncomingHttpHeaders): void {
    // https is what a proxy in front would be reached by.
    const own = origin === undefined || [`http://${host}`, `https://${host}`].includes(origin);
    if (!own || !['same-origin', 'none'].includes(site)) throw new Refusal(403, 'other sites may not use this page');
  }

  checkCommander({ authorization = '', 'content-type': type = '' }: IncomingHttpHeaders): void {
    if (this.mode === 'read-only')
      throw new Refusal(403, 'this page is read-only; to command from other machines, configure a token');
    const given = /^Bearer (.+)$/i.exec(authorization)?.[1] ?? '';
    if (this.#tokenDigest && !timingSafeEqual(digest(given), this.#tokenDigest))
      throw new Refusal(401, 'the token is missing or wrong');
    // No form can send this type, and another site's script would have to ask first.
    if (!/^application\/json\s*(;|$)/i.test(type)) throw new Refusal(415, 'send the command as application/json');
  }
}
