// The uplink's budget in clear sky: EIRP, path loss and margin.
import { RAD_PER_DEG } from '../geometry/angles.js';

const BOLTZMANN_DBW_K_HZ = -228.599;
/** Free-space loss at 1 km and 1 GHz. */
const UNIT_PATH_LOSS_DB = 92.448;
/** The cosecant law for the atmosphere's loss holds down to about here. */
const LOWEST_SLANT_DEG = 5;

export interface LinkSpec {
  /** Between the amplifier and the air: switch, feed, radome and polarisation. */
  lossesDb: number;
  zenithLossDb: number;
  farEndGOverTDbK: number;
  bandwidthHz: number;
  requiredSnrDb: number;
  /** If given, time with less margin than this is not usable. */
  minMarginDb?: number;
}

export interface LinkFigures {
  eirpDbw: number;
  pathLossDb: number;
  marginDb: number;
}

const decibels = (ratio: number): number => 10 * Math.log10(ratio);

export class LinkBudget {
  readonly #peakEirpDbw: number;

  constructor(
    readonly spec: LinkSpec,
    powerW: number,
    directivityDbi: number,
    private readonly frequencyGhz: number,
  ) {
    this.#peakEirpDbw = decibels(powerW) - spec.lossesDb + directivityDbi;
  }

  /** `gainDb` is from the antenna's peak. */
  at(gainDb: number, rangeKm: number, elevationDeg: number): LinkFigures {
    const { zenithLossDb, farEndGOverTDbK, bandwidthHz, requiredSnrDb } = this.spec;
    const eirpDbw = this.#peakEirpDbw + gainDb;
    const airDb = zenithLossDb / Math.sin(Math.max(elevationDeg, LOWEST_SLANT_DEG) * RAD_PER_DEG);
    const pathLossDb = UNIT_PATH_LOSS_DB + 2 * decibels(rangeKm * this.frequencyGhz) + airDb;
    const snrDb = eirpDbw - pathLossDb + farEndGOverTDbK - BOLTZMANN_DBW_K_HZ - decibels(bandwidthHz);
    return { eirpDbw, pathLossDb, marginDb: snrDb - requiredSnrDb };
  }
}
