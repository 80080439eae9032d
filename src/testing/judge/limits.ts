// The limits that one station file sets on a transmission: its skyline, keep-outs, link margin and off-axis mask.
import { SKY_MODEL_DEG } from './allowances.js';
import { type AntennaModel, type Beam, modelOf } from './antenna.js';
import { type Axes, earthFixed, length, LEVEL, mountAxes, rad, type SiteFrame, wrap360 } from './frames.js';
import type { Attitude } from './inputs.js';
import { arcRegions, KeepOutWatch, type Region, sectorRegion } from './keep-out.js';
import { arcPlanes, FCC_MASK, OffAxisMask } from './off-axis.js';
import type { CarrierSettings, Sector, StationSettings } from './settings.js';
import type { Look } from './sky.js';

const BOLTZMANN_DB = -228.599;
/** The loss in free space over 1 km at 1 GHz. */
const UNIT_PATH_LOSS_DB = 92.448;
/** The air's loss grows as the cosecant of the elevation, down to this. */
const LOWEST_SLANT_DEG = 5;
/** The mask is tried at steps of this, or finer for a narrow beam. */
const MASK_STEP_DEG = 0.5;
/** A site that moves this far sees the geostationary arc move by 0.01°. */
const ARC_MOVES_KM = 6;

const decibels = (ratio: number): number => 10 * Math.log10(ratio);

export class Limits {
  /** Undefined for an antenna with a measured pattern. */
  readonly antenna: AntennaModel | undefined;
  readonly #receiveAntenna: AntennaModel | undefined;
  /** The skyline's points by azimuth, with each end repeated a turn away. */
  readonly #skyline: (readonly [number, number])[];
  readonly #onDeck: KeepOutWatch;
  #onEarth: { frame: SiteFrame; watch: KeepOutWatch } | undefined;
  #mask: OffAxisMask | undefined;
  #lastMask: { pose: number[]; beam: Beam; frame: SiteFrame; mostDb: number } | undefined;

  constructor(private readonly settings: StationSettings) {
    const { antenna, horizon, keepOut } = settings;
    this.antenna = modelOf(antenna);
    this.#receiveAntenna = modelOf({ ...antenna, pitchMm: antenna.receivePitchMm, transmitGhz: antenna.receiveGhz });
    const points = horizon
      .map(([azimuthDeg, elevationDeg]) => [azimuthDeg === 360 ? 360 : wrap360(azimuthDeg), elevationDeg] as const)
      .sort((a, b) => a[0] - b[0]);
    const shifted = (some: typeof points, byDeg: number) =>
      some.map(([azimuthDeg, elevationDeg]) => [azimuthDeg + byDeg, elevationDeg] as const);
    this.#skyline = [...shifted(points.slice(-1), -360), ...points, ...shifted(points.slice(0, 1), 360)];
    this.#onDeck = new KeepOutWatch(this.#regionsOf(keepOut.deckSectors ?? [], "the deck's keep-out"), keepOut.lobeDb);
  }

  get hasKeepOuts(): boolean {
    const { sectors, deckSectors = [], geoArcDeg } = this.settings.keepOut;
    return sectors.length + deckSectors.length > 0 || geoArcDeg !== undefined;
  }

  /** Names a keep-out that a lobe of the beam reaches into, if there is one. */
  keepOutReached(beam: Beam, mountDeg: number, attitude: Attitude, frame: SiteFrame): string | undefined {
    const onEarth = this.#watchFrom(frame).reachedBy(beam, mountAxes(attitude, mountDeg));
    if (onEarth || !this.settings.keepOut.deckSectors) return onEarth?.name;
    return this.#onDeck.reachedBy(beam, mountAxes(LEVEL, mountDeg))?.name;
  }

  /** A direction on a vertical edge of the skyline counts as clear of it. */
  isBehindSkyline({ azimuthDeg, elevationDeg }: Look): boolean {
    const isBehind = (asideDeg: number): boolean =>
      elevationDeg + SKY_MODEL_DEG < this.#skylineDeg(wrap360(azimuthDeg + asideDeg));
    return this.#skyline.length > 0 && isBehind(-SKY_MODEL_DEG) && isBehind(SKY_MODEL_DEG);
  }

  /** The least gain, from the antenna's peak, that leaves both directions of the link their least margin. */
  leastGainForMarginDb({ rangeKm, elevationDeg }: Look): number {
    const { link, transmit, antenna } = this.settings;
    if (link?.minMarginDb === undefined || rangeKm === undefined || !this.antenna) return -Infinity;
    const slant = 1 / Math.sin(rad(Math.max(elevationDeg, LOWEST_SLANT_DEG)));
    const marginDb = (carrier: CarrierSettings, frequencyGhz: number, eirpAndGOverTDb: number): number => {
      const pathLossDb = UNIT_PATH_LOSS_DB + 2 * decibels(rangeKm * frequencyGhz) + carrier.zenithLossDb * slant;
      const noiseDb = BOLTZMANN_DB + decibels(carrier.bandwidthHz);
      return eirpAndGOverTDb - carrier.lossesDb - pathLossDb - noiseDb - carrier.requiredSnrDb;
    };
    const eirpDbw = decibels(transmit.powerW) + this.antenna.peakGainDbi;
    const { farEndGOverTDbK } = link;
    const upDb =
      farEndGOverTDbK === undefined
        ? Infinity
        : marginDb(link as CarrierSettings, antenna.transmitGhz, eirpDbw + farEndGOverTDbK);
    if (!link.receive || !this.#receiveAntenna) return link.minMarginDb - upDb;
    const gOverTDbK = this.#receiveAntenna.peakGainDbi - decibels(link.receive.systemNoiseK);
    const downDb = marginDb(link.receive, antenna.receiveGhz, link.receive.farEndEirpDbw + gOverTDbK);
    return link.minMarginDb - Math.min(upDb, downDb);
  }

  /** How far the density is over the off-axis mask, where the mask is tightest. */
  maskExcessDb(beam: Beam, mount: Axes, look: Look, frame: SiteFrame): number {
    const { mask, powerW, bandwidthMhz = NaN } = this.settings.transmit;
    if (!mask || !this.antenna) return -Infinity;
    const isBuiltIn = mask.name === FCC_MASK.name && mask.source?.startsWith('the eCFR');
    const stepDeg = Math.min(MASK_STEP_DEG, this.antenna.leastBeamwidthDeg / 12);
    this.#mask ??= new OffAxisMask(isBuiltIn ? FCC_MASK : mask, stepDeg);
    const pose = [...look.sight, ...mount.forward, ...mount.up];
    let last = this.#lastMask;
    if (last?.beam !== beam || last.frame !== frame || last.pose.some((part, index) => part !== pose[index]))
      last = { pose, beam, frame, mostDb: this.#mask.mostDensityDb(beam, mount, arcPlanes(frame, look.sight)) };
    this.#lastMask = last;
    return decibels(powerW / bandwidthMhz) + this.antenna.peakGainDbi - last.mostDb;
  }

  #skylineDeg(azimuthDeg: number): number {
    const next = this.#skyline.findIndex((point) => point[0] > azimuthDeg);
    const [fromDeg, fromElevationDeg] = this.#skyline[next - 1]!;
    const [toDeg, toElevationDeg] = this.#skyline[next]!;
    return fromElevationDeg + ((toElevationDeg - fromElevationDeg) * (azimuthDeg - fromDeg)) / (toDeg - fromDeg);
  }

  #watchFrom(frame: SiteFrame): KeepOutWatch {
    const { keepOut, transmit } = this.settings;
    const { sectors, geoArcDeg, lobeDb } = keepOut;
    const last = this.#onEarth;
    if (last && (geoArcDeg === undefined || last.frame === frame || kmApart(last.frame, frame) < ARC_MOVES_KM))
      return last.watch;
    const arc = geoArcDeg === undefined ? [] : arcRegions(frame, geoArcDeg + (transmit.pointingErrorDeg ?? 0));
    this.#onEarth = { frame, watch: new KeepOutWatch([...this.#regionsOf(sectors, 'the keep-out'), ...arc], lobeDb) };
    return this.#onEarth.watch;
  }

  /** The pattern may be out by the declared pointing error in any direction, so each keep-out is that much wider. */
  #regionsOf(sectors: readonly Sector[], what: string): Region[] {
    const { pointingErrorDeg = 0 } = this.settings.transmit;
    return sectors.map((sector) =>
      sectorRegion(sector.name ? `${what} "${sector.name}"` : what, sector, pointingErrorDeg),
    );
  }
}

const kmApart = (a: SiteFrame, b: SiteFrame): number => length(a.lineTo(earthFixed(b.place)));
