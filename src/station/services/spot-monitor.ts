// Keeps track of the spot beam that serves the station, and sets the polarisation line to match.
import { type Clock, every } from '../../control/clock.js';
import type { Platform } from '../../control/pointing/platform.js';
import type { PolarisationPort, Ports, SwitchPort } from '../../control/ports.js';
import { colourOf, type Spot, SpotPlan, type SpotSpec } from '../../planning/spots.js';
import type { Raise, StationState } from '../../contract/index.js';

const WATCH_MS = 1000;

/** The polarisation line moves an RF switch too, so it changes only within the sequence that changes the beam. */
class PolarisedSwitch implements SwitchPort {
  wantsLeftHand = false;
  #leftHand = false;

  constructor(
    private readonly beams: SwitchPort,
    private readonly line: PolarisationPort,
  ) {}

  get stale(): boolean {
    return this.wantsLeftHand !== this.#leftHand;
  }

  get problem(): string | undefined {
    return this.beams.problem;
  }

  select(beam: number): void {
    this.line.set(this.wantsLeftHand);
    this.#leftHand = this.wantsLeftHand;
    this.beams.select(beam);
  }

  connected(): number | undefined {
    return this.beams.connected();
  }
}

export interface SpotMonitorParts {
  ports: Ports;
  platform: Platform;
  clock: Clock;
  raise: Raise;
  onChange: () => void;
}

export class SpotMonitor {
  /** For the controller, in place of the hardware's own. */
  readonly ports: Ports;
  readonly #plan: SpotPlan;
  readonly #switch: PolarisedSwitch | undefined;
  /** Undefined until the position is known, and null outside every spot. */
  #spot: Spot | null | undefined;
  stop = (): void => {};

  constructor(
    spec: SpotSpec,
    private readonly parts: SpotMonitorParts,
  ) {
    const { ports } = parts;
    this.#plan = new SpotPlan(spec);
    this.#switch = ports.polarisation && new PolarisedSwitch(ports.switch, ports.polarisation);
    this.ports = { ...ports, switch: this.#switch ?? ports.switch };
  }

  get report(): StationState['spot'] {
    return this.#spot ? colourOf(this.#spot) : null;
  }

  start(): void {
    this.#look();
    this.stop = every(this.parts.clock, WATCH_MS, () => this.#look());
  }

  /** While the position is unknown, the spot stays as it was. */
  #look(): void {
    const { platform, clock, raise, onChange } = this.parts;
    const site = platform.at(clock.utcMs())?.observer.site;
    const spot = site ? (this.#plan.serving(site, this.#spot ?? undefined) ?? null) : this.#spot;
    if (spot === this.#spot) return;
    this.#spot = spot;
    onChange();
    if (!spot) return raise('NO_SPOT', 'The station is outside every spot');
    if (this.#switch) this.#switch.wantsLeftHand = spot.polarisation === 'left';
    raise('SPOT_CHANGED', `Served by spot ${spot.name}: ${spot.band} GHz, ${spot.polarisation}-hand`);
  }
}
