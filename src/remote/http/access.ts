// Decides who may read the page and who may command through it: by host name, origin and token.
import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { isIP } from 'node:net';
import type { AccessMode } from '../../contract/stream.js';
import { HttpError } from './http-error.js';

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
const isLoopback = (address: string): boolean => address === '::1' || /^(::ffff:)?127\./.test(address);

function accessMode(boundAddress: string, token: string | undefined): AccessMode {
  if (token) return 'token';
  return isLoopback(boundAddress) ? 'open' : 'read-only';
}

/** Each check throws an HttpError if the request may not go on. */
export class Access {
  readonly mode: AccessMode;
  readonly #tokenDigest: Buffer | undefined;
  readonly #hostNames: Set<string>;

  constructor(boundAddress: string, token: string | undefined, allowedHosts: readonly string[]) {
    this.mode = accessMode(boundAddress, token);
    this.#tokenDigest = token ? digest(token) : undefined;
    this.#hostNames = new Set(['localhost', ...allowedHosts].map((name) => name.toLowerCase()));
  }

  /** Guards against DNS rebinding: a site that points its name at this address still sends that name as `Host`. */
  checkHost({ host = '' }: IncomingHttpHeaders): void {
    const [, bracketed, name = ''] = /^(?:\[([^\]]+)\]|([^:]+))(?::\d+)?$/.exec(host.toLowerCase()) ?? [];
    if (isIP(bracketed ?? name) || this.#hostNames.has(name)) return;
    throw new HttpError(403, 'unknown host name; use the IP address, or add it to web.allowedHosts or --allowed-host');
  }

  checkOrigin({ origin, host = '', 'sec-fetch-site': site = 'none' }: IncomingHttpHeaders): void {
    // Behind a TLS proxy, the page's own origin is https.
    const isOwnOrigin = origin === undefined || [`http://${host}`, `https://${host}`].includes(origin);
    if (!isOwnOrigin || !['same-origin', 'none'].includes(site)) {
      throw new HttpError(403, 'other sites may not use this page');
    }
  }

  checkMayCommand({ authorization = '', 'content-type': type = '' }: IncomingHttpHeaders): void {
    if (this.mode === 'read-only') {
      throw new HttpError(403, 'this page is read-only; to command from other machines, configure a token');
    }
    const token = /^Bearer (.+)$/i.exec(authorization)?.[1] ?? '';
    if (this.#tokenDigest && !timingSafeEqual(digest(token), this.#tokenDigest)) {
      throw new HttpError(401, 'the token is missing or wrong');
    }
    // Guards against cross-site requests: a form cannot send this type, and a script would need a CORS preflight.
    if (!/^application\/json\s*(;|$)/i.test(type)) {
      throw new HttpError(415, 'send the command as application/json', 'INVALID_INPUT');
    }
  }
}
