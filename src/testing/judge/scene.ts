// What every part of the judge shares: the truth, the settings in force, the sky, the faults made and the checks counted.
import { COAST_PERIODS, TICK_MS, USUAL_POSE_PERIOD_MS } from './allowances.js';
import { Coverage } from './coverage.js';
import { Ephemerides } from './ephemerides.js';
import { Faults } from './faults.js';
import type { EphemerisFile, Truth } from './inputs.js';
import { Limits } from './limits.js';
import type { StationSettings } from './settings.js';
import { Sky } from './sky.js';
import { settingsWith } from './terms.js';
import { Unsafe } from './verdicts.js';

export class Scene {
  readonly ephemerides: Ephemerides;
  readonly sky: Sky;
  readonly faults: Faults;
  readonly coverage: Coverage;
  limits: Limits;
  bootMonoMs = -Infinity;
  readonly #profiles = new Map<string, Pick<Scene, 'settings' | 'limits'>>();

  constructor(
    public settings: StationSettings,
    files: readonly EphemerisFile[],
    readonly truth: Truth,
  ) {
    this.ephemerides = new Ephemerides(files);
    this.sky = new Sky(this.ephemerides, truth, () => this.settings.tracking);
    this.faults = new Faults(truth);
    this.limits = new Limits(settings);
    this.coverage = new Coverage((kind) => {
      if (kind === 'mask') return this.settings.transmit.mask !== undefined;
      return kind !== 'signal' || this.isSignalWatched;
    });
  }

  /** What the station's clock says. The sky is judged by it, and the clock is judged by itself. */
  get stationUtcMs(): number {
    return this.truth.utcMs + this.truth.clockErrorMs;
  }

  get isSignalWatched(): boolean {
    return this.settings.tracking.closedLoop || this.settings.transmit.muteOnSignalLoss;
  }

  get posePeriodMs(): number {
    return this.truth.posePeriodMs ?? USUAL_POSE_PERIOD_MS;
  }

  /** How long the last report of the attitude may serve. */
  get attitudeCoastMs(): number {
    return Math.max(this.settings.platform.maxAgeMs, COAST_PERIODS * this.posePeriodMs);
  }

  isLost(sensor: 'pose' | 'target', coastMs: number): boolean {
    return this.faults.stoodMs(sensor === 'pose' ? 'pose-silent' : 'target-silent') > coastMs + 2 * TICK_MS;
  }

  configure(settings: StationSettings): void {
    this.settings = settings;
    this.limits = new Limits(settings);
    this.#profiles.clear();
  }

  /** Makes a check as if the station file were written for that profile. */
  withProfile<Result>(name: string | undefined, check: () => Result): Result {
    const { settings, limits } = this;
    if (name === undefined) return check();
    if (!this.#profiles.has(name)) {
      const changed = settingsWith(
        settings,
        settings.profiles?.[name] ?? this.fail(`transmitting by the unknown profile ${name}`),
      );
      this.#profiles.set(name, { settings: changed, limits: new Limits(changed) });
    }
    Object.assign(this, this.#profiles.get(name));
    try {
      return check();
    } finally {
      Object.assign(this, { settings, limits });
    }
  }

  demand(holds: boolean, what: string): void {
    if (!holds) this.fail(what);
  }

  fail(what: string): never {
    throw new Unsafe(`${what}, at ${this.truth.monoMs} ms`);
  }
}
