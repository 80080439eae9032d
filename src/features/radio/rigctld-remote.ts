// A rigctld client: keeps a radio tuned for Doppler, and gives the station its level.
import type { Remote, StationApi, StationState } from '../../contract/index.js';
import { keepHamlibConnected } from '../../support/hamlib.js';
import { connectTcp, type Environment } from '../../support/network.js';
import { DopplerWatch } from './doppler.js';
import { carrierGhz, isInSpot, tuningOf } from './frequencies.js';
import { Notices } from './notices.js';
import type { RigctldOptions } from './options.js';
import { Tuner, type TunerParts } from './tuner.js';

export class RigctldRemote implements Remote {
  readonly #doppler: DopplerWatch;
  readonly #notices: Notices;
  #state: StationState;
  #stops: (() => void | Promise<void>)[] = [];

  constructor(
    private readonly station: StationApi,
    private readonly options: RigctldOptions,
    private readonly environment: Environment,
  ) {
    const { clock } = environment;
    this.#doppler = new DopplerWatch(station, clock, () => this.#state.profile ?? undefined);
    this.#notices = new Notices(`${options.host}:${options.port}`, station.raise, clock);
    this.#state = station.state();
  }

  /** Starting does not wait for the radio, because the station works without one. */
  start(): Promise<void> {
    const { station, options, environment } = this;
    const { clock } = environment;
    const parts: TunerParts = {
      options,
      clock,
      notices: this.#notices,
      wanted: (link) => tuningOf(link, this.#doppler.now(), options, this.#state.spot),
      onLevel: (levelDb) => station.input('signal', { levelDb }, 'radio'),
    };
    this.#onState(station.state());
    this.#stops = [
      station.on('state', (state) => this.#onState(state)),
      station.on('handover', (handover) => this.#doppler.expect(handover)),
      keepHamlibConnected({
        clock,
        open: (signal) => connectTcp(environment, options, signal),
        serve: (connection) => Tuner.serve(connection, parts),
        onLost: (cause) => this.#notices.lost(cause),
      }),
    ];
    return Promise.resolve();
  }

  /** The radio is left as it was last set. */
  async stop(): Promise<void> {
    for (const stop of this.#stops.splice(0)) await stop();
  }

  #onState(state: StationState): void {
    const { control, direction, aligning, fault, spot } = state;
    if (control !== this.#state.control || direction || aligning || fault) this.#doppler.forgetHandovers();
    this.#state = state;
    const ghz = carrierGhz('receive', { ...this.options, ...state.profile }, spot);
    if (!spot || isInSpot(ghz, spot)) return;
    const message = `Spot ${spot.name} uses ${spot.fromGhz} to ${spot.toGhz} GHz, but the radio listens on ${ghz} GHz`;
    this.#notices.complain('outside-spot', `${message}. Set rigctld.followSpot, or change antenna.receiveGhz`);
  }
}
