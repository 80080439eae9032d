// Carries the station's reports to whoever listens, by topic.
import { type Raise, severityOf } from '../../contract/events.js';
import type { StationState } from '../../contract/state.js';
import type { Reports } from '../../contract/station-api.js';
import type { Clock } from '../../support/clock.js';
import { formatTime } from '../../geometry/time.js';
import { Emitter } from '../../support/emitter.js';

export class Publisher {
  /** When the state last changed. */
  stateTime = '';
  readonly #reports = new Emitter<[keyof Reports, unknown]>();
  #stateJson = '';

  constructor(private readonly clock: Clock) {}

  on<Topic extends keyof Reports>(topic: Topic, listener: (report: Reports[Topic]) => void): () => void {
    return this.#reports.on(([sent, report]) => {
      if (sent === topic) listener(report as Reports[Topic]);
    });
  }

  publish<Topic extends keyof Reports>(topic: Topic, report: Reports[Topic]): void {
    this.#reports.emit([topic, report]);
  }

  readonly raise: Raise = (code, message, fields) => {
    const time = formatTime(this.clock.utcMs());
    this.publish('event', { time, severity: severityOf(code), code, message, ...fields });
  };

  /** Publishes the state only if it differs from the last one. */
  publishState(state: Omit<StationState, 'time'>): void {
    const json = JSON.stringify(state);
    if (json === this.#stateJson) return;
    this.#stateJson = json;
    this.stateTime = formatTime(this.clock.utcMs());
    this.publish('state', { ...state, time: this.stateTime });
  }
}
