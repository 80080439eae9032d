import type { Logger } from 'pino';
import type { Remote, ScheduleReport, StationApi } from '../../contract/index.js';
import { Board } from './board.js';
import { LIMITS } from './limits.js';
import { type PageServer, servePage, type WebOptions } from './server.js';

export type { WebOptions };

const TELEMETRY_HZ = 2;

/** The station's own web page. */
export class WebRemote implements Remote {
  #server: PageServer | undefined;
  #undo: (() => void)[] = [];

  constructor(
    private readonly station: StationApi,
    private readonly options: WebOptions,
    private readonly log: Logger,
  ) {}

  /** Once started. */
  get url(): string | undefined {
    return this.#server?.url;
  }

  async start(): Promise<void> {
    const { station } = this;
    const { id } = station;
    const board = new Board();
    this.#server = await servePage(
      { board, ownStation: id, execute: (_id, command) => station.execute(command) },
      this.options,
      this.log,
    );
    const setSchedule = ({ legs, problems }: ScheduleReport): void =>
      board.setReport(id, 'schedule', { legs: legs.slice(0, LIMITS.legs), problems });
    board.setAvailability(id, 'online');
    board.setState(id, station.state());
    board.setReport(id, 'sky', station.sky());
    board.setReport(id, 'passes', station.passes());
    setSchedule(station.schedule());
    this.#undo = [
      station.on('state', (state) => board.setState(id, state)),
      station.on('sky', (sky) => board.setReport(id, 'sky', sky)),
      station.on('passes', (passes) => board.setReport(id, 'passes', passes)),
      station.on('schedule', setSchedule),
      station.on('event', (event) => board.addEvent(id, event)),
      station.onTelemetry(TELEMETRY_HZ, (telemetry) => board.addTelemetry(id, telemetry)),
    ];
  }

  async stop(): Promise<void> {
    for (const undo of this.#undo.splice(0)) undo();
    await this.#server?.stop();
    this.#server = undefined;
  }
}
