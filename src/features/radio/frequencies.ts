// Turns the antenna's carriers and their Doppler shifts into the frequencies that the radio is set to.
import type { StationState } from '../../contract/index.js';
import type { Doppler } from './doppler.js';
import type { Link, RigctldOptions } from './options.js';

/** A carrier must be this far from its oscillator, or Doppler could take it to the oscillator's other side. */
export const MIN_INTERMEDIATE_HZ = 3e6;

export interface Tuning {
  /** The frequency that the radio would be set to if there were no Doppler shift. */
  centreHz: number;
  hertz: number;
  rateHzPerMs: number | undefined;
}

/** With `followSpot`, the receive carrier keeps its place within the band, whichever band the spot has. */
export function carrierGhz(link: Link, options: RigctldOptions, spot: StationState['spot']): number {
  const { receiveGhz, transmitGhz, followSpot } = options;
  if (link === 'transmit') return transmitGhz;
  if (!spot || !followSpot || isInSpot(receiveGhz, spot)) return receiveGhz;
  const widthGhz = spot.toGhz - spot.fromGhz;
  return receiveGhz - widthGhz * Math.floor((receiveGhz - spot.fromGhz) / widthGhz);
}

export function isInSpot(ghz: number, { fromGhz, toGhz }: NonNullable<StationState['spot']>): boolean {
  return ghz >= fromGhz && ghz <= toGhz;
}

/**
 * The receiver follows the shift. The transmitter goes against it, so that its carrier arrives on frequency. An
 * oscillator above the carrier mirrors the band, and the radio then moves the other way.
 */
export function tuningOf(link: Link, doppler: Doppler, given: RigctldOptions, spot: StationState['spot']): Tuning {
  const options = { ...given, ...doppler.profile };
  const ghz = carrierGhz(link, options, spot);
  const offsetHz = (ghz - options[`${link}OscillatorGhz`]) * 1e9;
  const direction = Math.sign(offsetHz) * (link === 'receive' ? 1 : -1);
  // The station reports the shift of the antenna's or the profile's carrier, and a shift is in proportion to its frequency.
  const scale = (direction * ghz) / options[`${link}Ghz`];
  const centreHz = Math.round(Math.abs(offsetHz));
  const rate = doppler.rateHzPerMs[link];
  return { centreHz, hertz: centreHz + scale * doppler.shiftHz[link], rateHzPerMs: rate && scale * rate };
}
