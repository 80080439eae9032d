// The link budgets of the uplink and the downlink in clear sky, and the share of a year in which rain leaves them a
// margin.
import { RAD_PER_DEG } from '../geometry/angles.js';
import type { Site } from '../geometry/earth.js';
import { OutageTable } from './outage.js';
import { type RainClimate, rainDb, scintillationDb, totalDb } from './rain.js';

const BOLTZMANN_DBW_K_HZ = -228.599;
/** Free-space loss at 1 km and 1 GHz. */
const UNIT_PATH_LOSS_DB = 92.448;
/** The cosecant law for the atmosphere's loss holds down to about here. */
const LOWEST_SLANT_DEG = 5;
/** Rain radiates as much as it absorbs, at about this temperature. */
const RAIN_TEMPERATURE_K = 275;

interface Carrier {
  /** The losses between the air and the amplifier: switch, feed, radome and polarisation. */
  lossesDb: number;
  zenithLossDb: number;
  bandwidthHz: number;
  requiredSnrDb: number;
}

/** The uplink's keys stand at the top. Without `farEndGOverTDbK`, only the downlink has a budget. */
export interface LinkSpec extends Partial<Carrier> {
  farEndGOverTDbK?: number;
  /** If given, time with less margin than this, either way, is not usable. */
  minMarginDb?: number;
  /** `systemNoiseK` is in clear sky, at the amplifier's input. */
  receive?: Carrier & { farEndEirpDbw: number; systemNoiseK: number };
  /** `zenithCloudDb` is at the transmit frequency. */
  rain?: RainClimate & { zenithCloudDb: number };
}

/** What the budgets need of the station. */
export interface Terminal {
  site: Site;
  powerW: number;
  transmit: { frequencyGhz: number; peakGainDbi: number };
  receive: { frequencyGhz: number; peakGainDbi: number };
}

/** A direction that has no budget has no figures. */
export interface LinkFigures {
  eirpDbw?: number;
  pathLossDb?: number;
  marginDb?: number;
  receiveMarginDb?: number;
}

/** The station file gives either all of the uplink's keys or none. */
export function hasUplink(spec: LinkSpec): spec is LinkSpec & Carrier & { farEndGOverTDbK: number } {
  return spec.farEndGOverTDbK !== undefined;
}

const decibels = (ratio: number): number => 10 * Math.log10(ratio);
const slanted = (zenithDb: number, elevationDeg: number): number =>
  zenithDb / Math.sin(Math.max(elevationDeg, LOWEST_SLANT_DEG) * RAD_PER_DEG);

function pathLossDb({ zenithLossDb }: Carrier, frequencyGhz: number, rangeKm: number, elevationDeg: number): number {
  return UNIT_PATH_LOSS_DB + 2 * decibels(rangeKm * frequencyGhz) + slanted(zenithLossDb, elevationDeg);
}

function marginDb({ bandwidthHz, requiredSnrDb }: Carrier, carrierOverTDbwK: number): number {
  return carrierOverTDbwK - BOLTZMANN_DBW_K_HZ - decibels(bandwidthHz) - requiredSnrDb;
}

export class LinkBudget {
  readonly #uplinkOutage = new OutageTable((elevationDeg, percent) => this.fadeDb('transmit', elevationDeg, percent));
  readonly #downlinkOutage = new OutageTable((elevationDeg, percent) => this.fadeDb('receive', elevationDeg, percent));

  constructor(
    readonly spec: LinkSpec,
    private readonly terminal: Terminal,
  ) {}

  /** `gainDb` is from the antenna's peak, and is taken to be the same in both bands. */
  at(gainDb: number, rangeKm: number, elevationDeg: number): LinkFigures {
    const { spec } = this;
    const { receive } = this.terminal;
    const uplink = this.#uplinkAt(gainDb, rangeKm, elevationDeg);
    if (!spec.receive) return uplink;
    const { farEndEirpDbw, lossesDb, systemNoiseK } = spec.receive;
    const gOverTDbK = receive.peakGainDbi + gainDb - lossesDb - decibels(systemNoiseK);
    const downLossDb = pathLossDb(spec.receive, receive.frequencyGhz, rangeKm, elevationDeg);
    return { ...uplink, receiveMarginDb: marginDb(spec.receive, farEndEirpDbw - downLossDb + gOverTDbK) };
  }

  #uplinkAt(gainDb: number, rangeKm: number, elevationDeg: number): LinkFigures {
    const { spec } = this;
    if (!hasUplink(spec)) return {};
    const { powerW, transmit } = this.terminal;
    const eirpDbw = decibels(powerW) - spec.lossesDb + transmit.peakGainDbi + gainDb;
    const lossDb = pathLossDb(spec, transmit.frequencyGhz, rangeKm, elevationDeg);
    return { eirpDbw, pathLossDb: lossDb, marginDb: marginDb(spec, eirpDbw - lossDb + spec.farEndGOverTDbK) };
  }

  /** Returns the availability, from 0 to 1. Both directions cross the same rain, so the weaker of the two decides. */
  availability(gainDb: number, rangeKm: number, elevationDeg: number): number {
    const { marginDb, receiveMarginDb } = this.at(gainDb, rangeKm, elevationDeg);
    const downPercent = receiveMarginDb === undefined ? 0 : this.#downlinkOutage.percent(receiveMarginDb, elevationDeg);
    const upPercent = marginDb === undefined ? 0 : this.#uplinkOutage.percent(marginDb, elevationDeg);
    return 1 - Math.max(upPercent, downPercent) / 100;
  }

  /** The clear-sky margin that the weather uses up for `percent` of the year. On the downlink it adds noise too. */
  fadeDb(band: 'transmit' | 'receive', elevationDeg: number, percent: number): number {
    const { rain, receive } = this.spec;
    if (!rain) return 0;
    const { site, transmit } = this.terminal;
    const { frequencyGhz } = this.terminal[band];
    const path = { latitudeDeg: site.latitudeDeg, altitudeKm: site.altitudeM / 1000, frequencyGhz, elevationDeg };
    const parts = {
      // The gases are in the clear-sky budget already.
      gasDb: 0,
      // Droplets that are small beside the wavelength absorb as the square of the frequency.
      cloudDb: slanted(rain.zenithCloudDb, elevationDeg) * (frequencyGhz / transmit.frequencyGhz) ** 2,
      rainDb: rainDb(path, rain, percent),
      scintillationDb: rain.wetRefractivity === undefined ? 0 : scintillationDb(path, rain.wetRefractivity, percent),
    };
    if (band === 'transmit' || !receive) return totalDb(parts);
    const absorbed = 1 - 10 ** (-(parts.rainDb + parts.cloudDb) / 10);
    const addedNoiseK = RAIN_TEMPERATURE_K * absorbed * 10 ** (-receive.lossesDb / 10);
    return totalDb(parts) + decibels(1 + addedNoiseK / receive.systemNoiseK);
  }
}
