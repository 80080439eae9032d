import { Emitter } from '../../support/emitter.js';
import { LIMITS } from './limits.js';

/** What the board reads of the reports. The rest passes through. */
interface StateFields {
  state: string;
  simulated: boolean;
  control: string;
  target: { name: string } | null;
  fault: { code: string } | null;
}
interface TelemetryFields {
  time: string;
  gainDb: number | null;
  tx: boolean;
}

/** One server-sent event, serialised once for all its viewers. */
export interface Posting {
  text: string;
  /** The station whose own page wants it; every page does if there is none. */
  station?: string;
  audience: 'station' | 'fleet' | 'both';
}

interface Entry {
  standing: Map<string, Posting>;
  events: string[];
  trail: [utcMs: number, gainDb: number, tx: boolean][];
  telemetry?: { report: TelemetryFields; heardMs: number };
}

export const frame = (message: { topic: string; station?: string; report?: unknown; ageMs?: number }): string =>
  `data: ${JSON.stringify(message)}\n\n`;

/** The latest word from each station, so that a page opened at any moment starts complete. */
export class Board {
  readonly postings = new Emitter<Posting>();
  readonly #entries = new Map<string, Entry>();
  #broker = '';

  has(station: string): boolean {
    return this.#entries.has(station);
  }

  get size(): number {
    return this.#entries.size;
  }

  setBroker(connected: boolean): void {
    const text = frame({ topic: 'broker', report: connected });
    if (text !== this.#broker) this.postings.emit({ text: (this.#broker = text), audience: 'both' });
  }

  setAvailability(station: string, availability: 'online' | 'offline'): void {
    this.#stand(station, 'availability', availability, 'both');
  }

  setState(station: string, state: StateFields | null): void {
    this.#stand(station, 'state', state, 'station');
    // The overview has no use for a pass's outline, which is most of a state.
    const summary = state && {
      state: state.state,
      simulated: state.simulated,
      control: state.control,
      targetName: state.target?.name.slice(0, 80),
      faultCode: state.fault?.code.slice(0, 80),
    };
    this.#stand(station, 'summary', summary, 'fleet');
  }

  setReport(station: string, topic: 'schedule' | 'sky' | 'passes', report: object | null): void {
    this.#stand(station, topic, report, 'station');
  }

  addEvent(station: string, report: object): void {
    const { events } = this.#entry(station);
    const text = frame({ topic: 'event', station, report });
    if (events.push(text) > LIMITS.events) events.shift();
    this.postings.emit({ text, station, audience: 'station' });
  }

  addTelemetry(station: string, report: TelemetryFields): void {
    const entry = this.#entry(station);
    entry.telemetry = { report, heardMs: performance.now() };
    const { trail } = entry;
    const utcMs = Date.parse(report.time);
    if (utcMs < (trail.at(-1)?.[0] ?? 0)) trail.length = 0;
    if (report.gainDb !== null && utcMs - (trail.at(-1)?.[0] ?? 0) >= 950) {
      if (trail.push([utcMs, report.gainDb, report.tx]) > LIMITS.trailSamples) trail.shift();
    }
    this.postings.emit({ text: frame({ topic: 'telemetry', station, report }), station, audience: 'both' });
  }

  remove(station: string): void {
    if (!this.#entries.delete(station)) return;
    this.postings.emit({ text: frame({ topic: 'gone', station }), station, audience: 'both' });
  }

  /** Of one station, or else the overview of them all. */
  snapshot(viewed: string | undefined): string {
    const texts = [this.#broker];
    for (const [station, { standing, events, trail, telemetry }] of this.#entries) {
      if (viewed !== undefined && viewed !== station) continue;
      for (const posting of standing.values()) if (concerns(posting, viewed)) texts.push(posting.text);
      if (viewed !== undefined) texts.push(...events, frame({ topic: 'trail', station, report: trail }));
      if (!telemetry) continue;
      // With its age, or the last word of a silent station would look fresh.
      const ageMs = Math.round(performance.now() - telemetry.heardMs);
      texts.push(frame({ topic: 'telemetry', station, report: telemetry.report, ageMs }));
    }
    return texts.join('');
  }

  #stand(station: string, topic: string, report: unknown, audience: Posting['audience']): void {
    const posting = { text: frame({ topic, station, report }), station, audience };
    this.#entry(station).standing.set(topic, posting);
    this.postings.emit(posting);
  }

  #entry(station: string): Entry {
    let entry = this.#entries.get(station);
    if (!entry) this.#entries.set(station, (entry = { standing: new Map(), events: [], trail: [] }));
    return entry;
  }
}

export function concerns({ station, audience }: Posting, viewed: string | undefined): boolean {
  if (viewed === undefined) return audience !== 'station';
  return audience !== 'fleet' && (station === undefined || station === viewed);
}
