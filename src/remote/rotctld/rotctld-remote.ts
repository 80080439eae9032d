import { once } from 'node:events';
import { type AddressInfo, BlockList, createServer, isIPv6, type Socket } from 'node:net';
import { setImmediate } from 'node:timers/promises';
import type { Logger } from 'pino';
import type { Remote, StationApi } from '../../contract/index.js';
import { InputError, messageOf } from '../../support/errors.js';
import { RateLimit } from '../../support/rate-limit.js';
import { formatAnswer, takeRequest } from './protocol.js';
import { Rotator } from './rotator.js';

const MAX_CONNECTIONS = 16;
const MAX_COMMAND_LENGTH = 256;
const MAX_UNREAD_BYTES = 64 * 1024;
const LOOPBACK = ['127.0.0.0/8', '::1'];

export interface RotctldOptions {
  port: number;
  host: string;
  /** Addresses and networks. If it is empty, only this host may connect. */
  allow: readonly string[];
}

const familyOf = (address: string): 'ipv4' | 'ipv6' => (isIPv6(address) ? 'ipv6' : 'ipv4');

/** A rotctld server, for Gpredict, SatNOGS and SatDump. It speaks only when spoken to, with one write an answer. */
export class RotctldRemote implements Remote {
  readonly #server = createServer({ noDelay: true, keepAlive: true, allowHalfOpen: true }, (socket) =>
    this.#accept(socket),
  );
  readonly #sockets = new Set<Socket>();
  readonly #allowed = new BlockList();
  readonly #complaints = new RateLimit(0.1, 5);
  readonly #rotator: Rotator;

  constructor(
    station: StationApi,
    private readonly options: RotctldOptions,
    private readonly log: Logger,
  ) {
    this.#rotator = new Rotator(station);
    for (const network of options.allow.length > 0 ? options.allow : LOOPBACK) {
      const [address = '', bits = isIPv6(address) ? 128 : 32] = network.split('/');
      this.#allowed.addSubnet(address, Number(bits), familyOf(address));
    }
  }

  get port(): number {
    return (this.#server.address() as AddressInfo).port;
  }

  async start(): Promise<void> {
    const { port, host } = this.options;
    try {
      await once(this.#server.listen(port, host), 'listening');
    } catch (error) {
      throw new InputError(
        `rotctld cannot listen on ${host}:${port} (${messageOf(error)}); change rotctld.port or rotctld.host`,
      );
    }
    this.#server.on('error', (error) => this.log.warn(`rotctld: ${error.message}`));
    this.log.info({ rotctldPort: this.port }, `rotctld listens on ${host}:${this.port}`);
  }

  stop(): Promise<void> {
    for (const socket of this.#sockets) socket.destroy();
    return new Promise((resolve) => this.#server.close(() => resolve()));
  }

  #accept(socket: Socket): void {
    const address = socket.on('error', () => {}).remoteAddress ?? '';
    const allowed = address !== '' && this.#allowed.check(address, familyOf(address));
    if (!allowed || this.#sockets.size >= MAX_CONNECTIONS) {
      const cause = allowed ? `${MAX_CONNECTIONS} are connected` : 'it is not in rotctld.allow';
      if (this.#complaints.take()) this.log.warn(`rotctld turned ${address} away: ${cause}`);
      return void socket.destroy();
    }
    this.#sockets.add(socket.on('close', () => this.#sockets.delete(socket)));
    this.#serve(socket).then(
      () => socket.destroySoon(),
      () => socket.destroy(),
    );
  }

  async #serve(socket: Socket): Promise<void> {
    let buffer = '';
    for await (const chunk of socket
      .setEncoding('latin1')
      .iterator({ destroyOnReturn: false }) as AsyncIterable<string>) {
      // Any web page can make a browser send a request here, with commands in its body.
      if (/^(GET|POST|PUT|HEAD|OPTIONS) \//.test((buffer += chunk))) return;
      for (let taken = takeRequest(buffer); taken; taken = takeRequest(buffer)) {
        const { request, rest } = taken;
        buffer = rest;
        if (request?.name === 'quit' || socket.writableLength > MAX_UNREAD_BYTES) return;
        if (request) socket.write(formatAnswer(request, await this.#rotator.answer(request)));
        // A long pipeline must not hold up the control loop.
        if (rest.length > MAX_COMMAND_LENGTH) await setImmediate();
      }
      if (buffer.length > MAX_COMMAND_LENGTH) return void socket.write('RPRT -1\n');
    }
  }
}
