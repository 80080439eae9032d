// The keys of the station file that the judge reads, with every default filled in. The resolved `Config` has this shape.

/** From one azimuth clockwise to the other, and from one elevation up to the other. */
export interface Sector {
  name?: string;
  fromAzimuthDeg: number;
  toAzimuthDeg: number;
  fromElevationDeg: number;
  toElevationDeg: number;
}

export interface AntennaSettings {
  tiltsDeg: readonly number[];
  columns: number;
  rows: number;
  pitchMm: number;
  receivePitchMm: number;
  taperDb: number | 'uniform';
  elementExponent: number;
  backLobeDb?: number;
  transmitGhz: number;
  receiveGhz: number;
  feed?: 'single' | 'butler';
  patterns?: readonly { lossDb: number; measurement?: unknown; measurements?: unknown }[];
}

/** From one angle to the other, the limit is `dbwPerMhz − slopeDb · log θ`. */
export interface MaskSegment {
  fromDeg: number;
  toDeg: number;
  dbwPerMhz: number;
  slopeDb: number;
}

export interface MaskSettings {
  name: string;
  source?: string;
  tangent: readonly MaskSegment[];
  perpendicular: readonly MaskSegment[];
  allowance?: { beyondDeg: number; excessDb: number; share: number };
}

export interface CarrierSettings {
  lossesDb: number;
  zenithLossDb: number;
  bandwidthHz: number;
  requiredSnrDb: number;
}

/** Without `farEndGOverTDbK`, only the downlink has a budget. */
export interface LinkSettings extends Partial<CarrierSettings> {
  farEndGOverTDbK?: number;
  minMarginDb?: number;
  receive?: CarrierSettings & { farEndEirpDbw: number; systemNoiseK: number };
}

interface CarrierProfile {
  frequencyGhz?: number;
  bandwidthMhz?: number;
  bitRateMbps?: number;
  requiredEbN0Db?: number;
}

export interface ProfileSettings {
  receive?: CarrierProfile & { farEndEirpDbw?: number };
  transmit?: CarrierProfile & { farEndGOverTDbK?: number };
}

/** The angles other than latitudes and longitudes are as the satellite sees them. */
export interface SpotSettings {
  slotLongitudeDeg: number;
  radiusDeg: number;
  hysteresisDeg: number;
  list?: readonly { latitudeDeg: number; longitudeDeg: number; radiusDeg?: number; polarisation: 'left' | 'right' }[];
}

export interface RuleSettings {
  name: string;
  targets: readonly string[];
  transmit: boolean;
  windows: readonly { cron: string; minutes?: number }[];
  timeZone: string;
  profile?: string;
}

export interface ModemSettings {
  transmit: boolean;
  keyOn: 'lock' | 'tx';
  steer: boolean;
  target?: string;
  toleranceMhz?: number;
  keepAliveS: number;
}

export interface StationSettings {
  hardware: 'simulator' | { polarisation?: unknown };
  dataMark?: string;
  /** Only whether there is such a section counts. */
  mqtt?: unknown;
  antenna: AntennaSettings;
  axis: { maxSpeedDegS: number; cableWrap?: unknown };
  tracking: { maskDeg: number; refraction: boolean; closedLoop: boolean; minLevelDb?: number };
  transmit: {
    thresholdDb: number;
    powerW: number;
    resume: boolean;
    permitRequired: boolean;
    muteOnSignalLoss: boolean;
    maxOfflineS?: number;
    bandwidthMhz?: number;
    mask?: MaskSettings;
    pointingErrorDeg?: number;
  };
  recovery: { attempts: number };
  horizon: readonly (readonly [azimuthDeg: number, elevationDeg: number])[];
  keepOut: { sectors: readonly Sector[]; deckSectors?: readonly Sector[]; geoArcDeg?: number; lobeDb: number };
  link?: LinkSettings;
  profiles?: Record<string, ProfileSettings>;
  clock: { trust?: 'synchronised' | 'always' };
  ephemerides: { maxAgeDays: number };
  schedule: { rules: readonly RuleSettings[] };
  platform: { live: readonly string[]; maxAgeMs: number };
  spots?: SpotSettings;
  openamip?: ModemSettings;
  /** How the simulated antenna and satellites differ from the design and the elements. */
  simulator?: { world?: { squintDeg?: number; beamwidthScale?: number; lateS?: number } };
}
