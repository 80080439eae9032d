import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { type AddressInfo, isIPv6, type Socket } from 'node:net';
import type { Logger } from 'pino';
import type { Reply } from '../../contract/index.js';
import { InputError, messageOf } from '../../support/errors.js';
import { Access, Refusal } from './access.js';
import { loadAssets } from './assets.js';
import type { Board } from './board.js';
import { CommandReader } from './commands.js';
import { LIMITS } from './limits.js';
import { Streams } from './streams.js';

export interface WebOptions {
  port: number;
  host: string;
  token?: string;
  allowedHosts: readonly string[];
}

/** What the page shows and commands. */
export interface PageSource {
  board: Board;
  /** Set when the page is one station's own. */
  ownStation?: string;
  execute(station: string, command: unknown): Promise<Reply>;
}

export interface PageServer {
  url: string;
  stop(): Promise<void>;
}

const HEADERS = new Map([
  [
    'content-security-policy',
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; " +
      "form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'",
  ],
  ['x-frame-options', 'DENY'],
  ['x-content-type-options', 'nosniff'],
  ['cross-origin-resource-policy', 'same-origin'],
  ['referrer-policy', 'same-origin'],
  ['cache-control', 'no-store'],
]);

const LISTEN_ERRORS: Record<string, string> = {
  EADDRINUSE: 'the port is in use; end what uses it, or choose another port',
  EACCES: 'permission denied; choose a port above 1023',
  EADDRNOTAVAIL: 'this machine has no such address; choose one of its own, or 0.0.0.0 for all',
};

export async function servePage(source: PageSource, options: WebOptions, log: Logger): Promise<PageServer> {
  if (options.token !== undefined && !/^[!-~]([ -~]*[!-~])?$/.test(options.token))
    throw new InputError('the web token must be one line of printable ASCII; make one with: openssl rand -hex 24');
  const assets = loadAssets();
  const { requestMs } = LIMITS;
  const server = createServer({
    headersTimeout: requestMs,
    requestTimeout: requestMs,
    connectionsCheckingInterval: 1000,
  });
  try {
    await once(server.listen(options.port, options.host), 'listening');
  } catch (error) {
    const cause =
      LISTEN_ERRORS[(error as NodeJS.ErrnoException).code ?? ''] ?? `${messageOf(error)}; check the host and the port`;
    throw new InputError(`the web page cannot open port ${options.port} on ${options.host}: ${cause}`);
  }
  const bound = server.address() as AddressInfo;
  const access = new Access(bound.address, options.token, options.allowedHosts);
  const streams = new Streams(source.board);
  const commands = new CommandReader();

  async function route(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { headers, method, url = '' } = request;
    access.checkHost(headers);
    const [path = '', query] = url.split('?', 2);
    const asset = assets.get(path);
    if (asset && (method === 'GET' || method === 'HEAD'))
      return void response.writeHead(200, { 'content-type': asset.type }).end(asset.body);

    access.checkOrigin(headers);
    const station = new URLSearchParams(query).get('station') ?? source.ownStation;
    if (method === 'GET' && path === '/api/stream')
      return streams.open(response, station, { station, monitor: !source.ownStation, access: access.mode });
    if (method !== 'POST' || path !== '/api/command') throw new Refusal(404, 'no such route; see docs/web.md');

    access.checkCommander(headers);
    const command = await commands.read(request);
    if (station === undefined || !source.board.has(station))
      throw new Refusal(404, 'no such station; name one with ?station=ID');
    const reply = await source.execute(station, command);
    if (reply.ok) log.debug({ id: reply.id }, 'Accepted a command from the web page');
    else log.warn({ id: reply.id }, `Refused a command from the web page: ${reply.error}`);
    answer(response, 200, reply);
  }

  server.on('request', (request, response) => {
    response.setHeaders(HEADERS);
    route(request, response).catch((error: unknown) => {
      if (!(error instanceof Refusal)) log.error(`The web page failed: ${messageOf(error)}`);
      if (response.headersSent) return void response.destroy();
      // Closing saves reading the rest of a refused body.
      response.setHeader('connection', 'close');
      const { status, message } = error instanceof Refusal ? error : new Refusal(500, 'internal error');
      answer(response, status, { id: null, ok: false, error: message });
    });
  });

  const sockets = new Set<Socket>();
  server.on('connection', (socket: Socket) => {
    sockets.add(socket);
    socket.on('close', () => sockets.delete(socket));
    if (sockets.size <= LIMITS.connections) return;
    // The oldest gives way, not the newest, so that idle connections cannot shut out a stop.
    const oldest = [...sockets].find((each) => !streams.uses(each))!;
    sockets.delete(oldest);
    oldest.destroy();
  });
  server.on('error', (error) => log.error(`The web page failed: ${error.message}`));

  if (access.mode === 'read-only') log.warn('The web page is read-only: it is not on loopback and has no token');
  const address = ['0.0.0.0', '::'].includes(bound.address) ? '127.0.0.1' : bound.address;
  const url = `http://${isIPv6(address) ? `[${address}]` : address}:${bound.port}/`;
  log.info({ page: url }, 'The web page is at ' + url);
  return {
    url,
    async stop() {
      streams.stop();
      const closed = new Promise((resolve) => server.close(resolve));
      for (const socket of sockets) socket.destroy();
      await closed;
    },
  };
}

function answer(response: ServerResponse, status: number, reply: Reply): void {
  response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(reply));
}
