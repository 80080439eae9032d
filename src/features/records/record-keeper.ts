// Keeps the record of what the station has done: it watches the station, and tells the logs.
import { every } from '../../support/clock.js';
import type { CoreServices } from '../../core/plugin.js';
import type { Logs } from '../../storage/records.js';
import { PassEvents } from './pass-events.js';
import { PassRecorder } from './pass-recorder.js';
import { SAMPLE_S } from './pass-tally.js';
import { TransmitRecorder } from './transmit-recorder.js';

export class RecordKeeper {
  readonly logs: Logs;
  readonly #passes: PassRecorder;
  #stopSampling: (() => void) | undefined;

  /** The keeper listens from its construction on, since some events come before the start and some after the stop. */
  constructor(private readonly core: CoreServices) {
    const { supervisor, publisher, storage, clock, news, onDiskError } = core;
    const logs = storage.records.connect({
      clock,
      onDiskError,
      raise: publisher.raise,
      publish: (record) => publisher.publish('record', record),
      isClockTrusted: () => !supervisor.snapshot.matches({ clock: 'untrusted' }),
    });
    const transmissions = new TransmitRecorder(core, logs);
    this.logs = logs;
    this.#passes = new PassRecorder(core, logs.passes);
    const passEvents = new PassEvents(core);
    supervisor.antenna.changed.on(() => transmissions.onChange());
    news.carrierChanged.on(() => transmissions.onCarrierChange());
    news.contactChanged.on(() => transmissions.onContactChange());
    supervisor.antenna.changed.on(() => this.#passes.onChange());
    supervisor.antenna.changed.on(() => passEvents.onChange());
    publisher.on('event', (event) => {
      logs.journal.addEvent(event);
      if (event.code === 'CLOCK_TRUSTED') logs.journal.prune();
    });
  }

  start(): void {
    this.logs.start();
    this.#stopSampling = every(this.core.clock, SAMPLE_S * 1000, () => this.#passes.sample());
  }

  stop(): Promise<void> {
    this.#stopSampling?.();
    return this.logs.stop();
  }
}
