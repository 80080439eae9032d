import type { ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { Refusal } from './access.js';
import { type Board, concerns, frame, type Posting } from './board.js';
import { LIMITS } from './limits.js';

/** Lets a page tell a quiet fleet from a dead connection. */
const PING_MS = 4000;

interface Viewer {
  response: ServerResponse;
  viewed: string | undefined;
  maxBacklogBytes: number;
}

/** The open pages, each fed by server-sent events. */
export class Streams {
  readonly #viewers = new Set<Viewer>();
  readonly stop: () => void;

  constructor(private readonly board: Board) {
    const unsubscribe = board.postings.on((posting) => this.#send(posting));
    const ping = setInterval(() => this.#send({ text: frame({ topic: 'ping' }), audience: 'both' }), PING_MS);
    this.stop = () => (unsubscribe(), clearInterval(ping));
  }

  open(response: ServerResponse, viewed: string | undefined, hello: object): void {
    // A pipelined request has no socket yet, and would never be told that its connection had closed.
    if (!response.socket) throw new Refusal(400, 'a stream needs a connection of its own');
    if (this.#viewers.size >= LIMITS.streams) throw new Refusal(503, `${LIMITS.streams} pages are open; close one`);
    const first = Buffer.from(frame({ topic: 'hello', report: hello }) + this.board.snapshot(viewed));
    const viewer = { response, viewed, maxBacklogBytes: first.length + LIMITS.backlogBytes };
    this.#viewers.add(viewer);
    response.on('close', () => this.#viewers.delete(viewer));
    response.writeHead(200, { 'content-type': 'text/event-stream', 'x-accel-buffering': 'no' }).write(first);
  }

  uses(socket: Socket): boolean {
    return [...this.#viewers].some(({ response }) => response.socket === socket);
  }

  #send(posting: Posting): void {
    for (const viewer of this.#viewers) {
      if (!concerns(posting, viewer.viewed)) continue;
      if (viewer.response.writableLength <= viewer.maxBacklogBytes) {
        viewer.response.write(posting.text);
      } else {
        // It reconnects when it can, and starts from the present.
        this.#viewers.delete(viewer);
        viewer.response.destroy();
      }
    }
  }
}
