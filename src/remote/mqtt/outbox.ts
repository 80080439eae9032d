import type { StationEvent } from '../../contract/index.js';

const CAPACITY = 1000;
/** Unacknowledged at once; brokers allow 20 by default. */
const WINDOW = 10;

interface Letter {
  topic: 'event' | 'record';
  payload: string;
}

/** Sends a letter, and calls back with whether it is done with. */
export type Courier = (letter: Letter, done: (settled: boolean) => void) => void;

/** Events and records, in order, until the broker has acknowledged them. When it is full the oldest are dropped, and counted. */
export class Outbox {
  readonly #waiting: Letter[] = [];
  #inFlight: Letter[] = [];
  #dropped = 0;
  #courier: Courier | undefined;

  add(letter: Letter): void {
    if (this.#waiting.push(letter) > CAPACITY) {
      this.#waiting.shift();
      this.#dropped++;
    }
    this.#pump();
  }

  open(courier: Courier): void {
    this.#courier = courier;
    this.#pump();
  }

  /** What was not acknowledged is sent again, so a subscriber may get it twice. */
  close(): void {
    this.#courier = undefined;
    this.#waiting.unshift(...this.#inFlight);
    this.#inFlight = [];
  }

  #pump(): void {
    if (this.#courier && this.#dropped > 0) {
      const message = `${this.#dropped} older events were dropped while the broker was away; the log has them`;
      const { time, to } = JSON.parse(this.#waiting[0]!.payload) as { time?: string; to: string };
      const event: StationEvent = { time: time ?? to, severity: 'warning', code: 'EVENTS_DROPPED', message };
      this.#waiting.unshift({ topic: 'event', payload: JSON.stringify(event) });
      this.#dropped = 0;
    }
    while (this.#courier && this.#inFlight.length < WINDOW && this.#waiting.length > 0) {
      const letter = this.#waiting.shift()!;
      this.#inFlight.push(letter);
      this.#courier(letter, (settled) => {
        if (!settled) return;
        this.#inFlight = this.#inFlight.filter((other) => other !== letter);
        this.#pump();
      });
    }
  }
}
