// Lets the command line reach a station on this host, through a socket that only the station's user can open.
import { randomUUID } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import {
  MAX_COMMAND_BYTES,
  type Remote,
  type Sender,
  type StationApi,
  type StationQueries,
} from '../../contract/index.js';
import type { Connection } from '../../support/network.js';
import type { RemoteParts } from '../remote-parts.js';
import { ListenerInlet } from '../tcp/listener-inlet.js';
import { ControlSocket } from './control-socket.js';
import { ASK_CONTACTS, ASK_SCHEDULE, type LocalMessage, onJsonLines, WATCH_TELEMETRY } from './socket.js';

const MAX_CLIENTS = 32;
/** There is room for the longest list of contacts. */
const MAX_BACKLOG_BYTES = 4 * 2 ** 20;
const TELEMETRY_HZ = 10;

export class LocalRemote implements Remote {
  readonly inlet: ListenerInlet;
  readonly #socket: ControlSocket;
  /** Oldest first. */
  readonly #clients = new Set<Connection>();

  constructor(
    private readonly station: StationApi & Pick<StationQueries, 'contacts'>,
    dataDir: string,
    private readonly parts: RemoteParts,
  ) {
    this.inlet = new ListenerInlet('local', parts.clock);
    this.#socket = new ControlSocket(dataDir, (socket) => this.#serve(socket), parts);
  }

  /** Starting never fails, because a station with a bad disk still has to run. */
  start(): Promise<void> {
    return this.#socket.open();
  }

  async stop(): Promise<void> {
    await this.#socket.close();
    for (const socket of this.#clients) socket.destroy();
  }

  #serve(socket: Connection): void {
    this.inlet.noteConnection();
    const { station } = this;
    const send = (message: LocalMessage): void => {
      if (socket.writableLength > MAX_BACKLOG_BYTES) socket.destroy();
      else if (socket.writable) socket.write(`${JSON.stringify(message)}\n`);
    };
    // The oldest client is closed to make room, so that idle clients cannot shut out a stop.
    if (this.#clients.size >= MAX_CLIENTS) this.#clients.values().next().value?.destroy();
    this.#clients.add(socket);
    const unsubscribers: (() => void)[] = [];
    let answered: Promise<unknown> = Promise.resolve();
    let stopTelemetry: (() => void) | undefined;
    const stream = randomUUID();
    onJsonLines(socket, this.parts.clock, 2 * MAX_COMMAND_BYTES, (command, waitedMs) => {
      if (isDeepStrictEqual(command, WATCH_TELEMETRY)) {
        stopTelemetry ??= station.onTelemetry(TELEMETRY_HZ, (report) => send({ topic: 'telemetry', report }));
        return;
      }
      const reply = this.#answer(command, { source: 'local', stream, waitedMs }).then(send);
      answered = Promise.all([answered, reply]).then(() => {});
    });
    socket.on('end', () => void answered.then(() => socket.end()));
    socket.on('error', () => socket.destroy());
    socket.on('close', () => {
      this.#clients.delete(socket);
      stopTelemetry?.();
      for (const unsubscribe of unsubscribers) unsubscribe();
    });
    // The station writes nothing until the client has spoken. Writing to a client that has given up waiting would close
    // the socket with that client's stop still unread.
    socket.once('data', () => {
      unsubscribers.push(
        station.on('state', (report) => send({ topic: 'state', report })),
        station.on('event', (report) => send({ topic: 'event', report })),
      );
      send({ topic: 'hello', id: station.id, state: station.state(), telemetry: station.telemetry() });
    });
  }

  async #answer(line: unknown, sender: Sender): Promise<LocalMessage> {
    const { station } = this;
    if (isDeepStrictEqual(line, ASK_CONTACTS)) return { topic: 'contacts', report: await station.contacts() };
    if (!isDeepStrictEqual(line, ASK_SCHEDULE)) return { topic: 'reply', report: await station.execute(line, sender) };
    // The question about the contacts waits until the plan allows for the last edit.
    await station.contacts();
    return { topic: 'schedule', report: station.schedule() };
  }
}
