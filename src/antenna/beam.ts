import { RAD_PER_DEG } from '../geometry/angles.js';
import type { Panel } from './panel.js';

/** Gains are floored here, so that a null cannot swamp a mean. No real panel has deeper ones. */
export const GAIN_FLOOR_DB = -60;

/**
 * What the switch can connect. Gains are in dB from the antenna's peak, towards an elevation and an offset in
 * azimuth from where the mount points.
 */
export interface Beam {
  /** From 1, lowest first. */
  readonly number: number;
  /** Where its main lobe peaks. */
  readonly elevationDeg: number;
  gainDb(elevationDeg: number, offsetDeg: number): number;
  /** The same, but the floor outside the main lobe: side and grating lobes do not count as being on target. */
  mainLobeGainDb(elevationDeg: number, offsetDeg: number): number;
}

export class PanelBeam implements Beam {
  readonly #sinTilt: number;
  readonly #cosTilt: number;

  constructor(
    readonly number: number,
    readonly elevationDeg: number,
    private readonly panel: Panel,
  ) {
    this.#sinTilt = Math.sin(elevationDeg * RAD_PER_DEG);
    this.#cosTilt = Math.cos(elevationDeg * RAD_PER_DEG);
  }

  gainDb(elevationDeg: number, offsetDeg: number): number {
    return this.#gainDb(elevationDeg, offsetDeg, false);
  }

  mainLobeGainDb(elevationDeg: number, offsetDeg: number): number {
    return this.#gainDb(elevationDeg, offsetDeg, true);
  }

  #gainDb(elevationDeg: number, offsetDeg: number, mainLobeOnly: boolean): number {
    const upward = Math.sin(elevationDeg * RAD_PER_DEG);
    const level = Math.cos(elevationDeg * RAD_PER_DEG);
    const forward = level * Math.cos(offsetDeg * RAD_PER_DEG);
    const u = level * Math.sin(offsetDeg * RAD_PER_DEG);
    const v = upward * this.#cosTilt - forward * this.#sinTilt;
    const w = forward * this.#cosTilt + upward * this.#sinTilt;
    if (mainLobeOnly && !this.panel.inMainLobe(u, v)) return GAIN_FLOOR_DB;
    return Math.max(GAIN_FLOOR_DB, 20 * Math.log10(this.panel.field(u, v, w)));
  }
}
