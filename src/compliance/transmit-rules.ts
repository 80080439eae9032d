// The one table of transmit rules. The gate evaluates it on what is measured, and the plan on what is predicted.
import type { Beam } from '../antenna/beam.js';
import { type Direction, RAD_PER_DEG, turnDeg } from '../geometry/angles.js';
import { type Attitude, type AttitudeUncertainty, CERTAIN, tiltDeg } from '../geometry/attitude.js';
import type { Site } from '../geometry/earth.js';
import { arcAxes, onMount } from './arc-planes.js';
import type { Horizon } from './horizon.js';
import type { KeepOuts } from './keep-out.js';
import { azimuthSpanDeg, lowestGainDb } from './lowest-gain.js';
import type { OffAxisLimit } from './off-axis-limit.js';

/** The error in the mount's position that an encoder count, the backlash and one tick's acceleration can hide. */
export const POSITION_UNCERTAINTY_DEG = 0.1;

/** The limits that the station file sets. */
export interface TransmitLimits {
  maskDeg: number;
  thresholdDb: number;
  maxAgeDays: number;
  /** The station has no transmit line that it may raise. */
  receiveOnly?: boolean;
  horizon: Horizon;
  keepOuts: KeepOuts;
  offAxis?: OffAxisLimit;
  link?: {
    spec: { minMarginDb?: number };
    at(gainDb: number, rangeKm: number, elevationDeg: number): { marginDb?: number; receiveMarginDb?: number };
  };
}

/** A hold is a reason against transmitting that the supervisor knows of. It stands until the supervisor lifts it. */
export type Hold =
  | 'locked-out'
  | 'offline'
  | 'duplicate-id'
  | 'carrier-refused'
  | 'modem-muted'
  | 'updating'
  | 'ephemeris-removed'
  | 'data-lost'
  | 'alignment-lost'
  | 'schedule-lost'
  | 'ephemeris-lost';

/** The state of the station itself. A plan assumes that all is well here. */
export interface Readiness {
  faulted: boolean;
  requested: boolean;
  /** True if the schedule made the transmit request. */
  scheduled: boolean;
  /** The target comes from the catalogue, unlike a slot, a place or a direction. */
  catalogued: boolean;
  permitted: boolean;
  held: readonly Hold[];
  clockTrusted: boolean;
  interrupted: boolean;
  homed: boolean;
  /** A rotator reports an elevation that is beyond its tolerance, so the panels may face anywhere. */
  tilted: boolean;
  poseKnown: boolean;
  /** The spot is known and its polarisation is set, or the station has no spots. */
  spotSet: boolean;
  /** The order that the request was made for has a target, and its direction is known. */
  hasTarget: boolean;
  /** A client gives that direction in steps which are too large for the beam. */
  coarselySteered: boolean;
  aiming: boolean;
  switchSettled: boolean;
  searching: boolean;
  /** The closed loop is pulled beyond its bound, as by a neighbouring satellite. */
  correctionAtLimit: boolean;
  /** The downlink is heard, or nothing depends on that. */
  signalHeard: boolean;
}

/** The target and the antenna at one moment. */
export interface Sighting {
  /** On the Earth, where the mask, the horizon and the keep-outs are. */
  target: Direction & { rangeKm?: number | null };
  /** From the platform, where the mount and the beams are. */
  seen: Direction;
  /** How far the moment is from the epoch of the target's elements; 0 if it has none. */
  ageDays: number;
  /** The target is the Sun or the Moon. */
  receiveOnly?: boolean;
  site: Site;
  attitude: Attitude;
  /** How far the platform may have turned and tilted from `attitude` since its sensors' last fixes. */
  attitudeUncertainty?: AttitudeUncertainty;
  /** True in a plan that has assumed a heading, because the real one will come only from the sensors. */
  isHeadingAssumed?: boolean;
  /** Undefined while the switch travels. */
  beam: Beam | undefined;
  mountDeg: number;
  /** How far the mount may be from `mountDeg`, to either side. */
  uncertaintyDeg: number;
  /** How far a rotator reports that its elevation is from the one at which the panels are level. */
  elevationErrorDeg?: number;
  /**
   * How far the target may be from `seen`, to either side, if a client steers in steps or a correction is uncertain.
   */
  step?: Direction;
  /** The closed loop's correction, which `seen` includes. */
  offsetDeg?: number;
  /** The target's direction by the last proven correction. The beam must cover that direction too. */
  provenSeen?: Direction;
  /** The transmit line is on. */
  keyed?: boolean;
}

/** A `path` rule that is broken also makes the time unusable. An `emission` rule only bars transmission. */
type Rule = { reason: string } & (
  | { about: 'station'; holds(station: Readiness): boolean }
  | { about: 'emission' | 'path'; holds(sighting: Sighting, limits: TransmitLimits): boolean }
);

/**
 * Transmit is allowed only while every row holds. A row about a sighting holds over the whole range of what is uncertain,
 * and what is unknown has a row of its own. Each comparison is written so that NaN breaks it.
 */
export const TRANSMIT_RULES = [
  { reason: 'locked-out', about: 'station', holds: free('locked-out') },
  { reason: 'fault', about: 'station', holds: (station) => !station.faulted },
  { reason: 'not-requested', about: 'station', holds: (station) => station.requested },
  { reason: 'no-permit', about: 'station', holds: (station) => station.permitted },
  { reason: 'offline', about: 'station', holds: free('offline') },
  { reason: 'duplicate-id', about: 'station', holds: free('duplicate-id') },
  { reason: 'carrier-refused', about: 'station', holds: free('carrier-refused') },
  { reason: 'modem-muted', about: 'station', holds: free('modem-muted') },
  { reason: 'updating', about: 'station', holds: free('updating') },
  { reason: 'ephemeris-removed', about: 'station', holds: free('ephemeris-removed') },
  { reason: 'data-lost', about: 'station', holds: free('data-lost') },
  { reason: 'alignment-lost', about: 'station', holds: free('alignment-lost') },
  { reason: 'schedule-lost', about: 'station', holds: free('schedule-lost', (station) => station.scheduled) },
  { reason: 'ephemeris-lost', about: 'station', holds: free('ephemeris-lost', (station) => station.catalogued) },
  { reason: 'clock-untrusted', about: 'station', holds: (station) => station.clockTrusted },
  { reason: 'interrupted', about: 'station', holds: (station) => !station.interrupted },
  { reason: 'not-homed', about: 'station', holds: (station) => station.homed },
  { reason: 'rotator-tilted', about: 'station', holds: (station) => !station.tilted },
  { reason: 'pose-unknown', about: 'station', holds: (station) => station.poseKnown },
  { reason: 'awaiting-spot', about: 'station', holds: (station) => station.spotSet },
  { reason: 'no-target', about: 'station', holds: (station) => station.hasTarget },
  { reason: 'coarse-steering', about: 'station', holds: (station) => !station.coarselySteered },
  {
    reason: 'receive-only',
    about: 'emission',
    holds: ({ receiveOnly }, limits) => !receiveOnly && !limits.receiveOnly,
  },
  { reason: 'stale-ephemeris', about: 'emission', holds: ({ ageDays }, { maxAgeDays }) => ageDays <= maxAgeDays },
  { reason: 'below-mask', about: 'path', holds: (sighting, { maskDeg }) => lowestElevationDeg(sighting) >= maskDeg },
  { reason: 'below-horizon', about: 'path', holds: clearsHorizon },
  { reason: 'slewing', about: 'station', holds: (station) => station.aiming },
  { reason: 'searching', about: 'station', holds: (station) => !station.searching },
  { reason: 'correction-limit', about: 'station', holds: (station) => !station.correctionAtLimit },
  { reason: 'switching', about: 'station', holds: (station) => station.switchSettled },
  { reason: 'keep-out', about: 'path', holds: clearsKeepOuts },
  { reason: 'off-beam', about: 'path', holds: isInBeam },
  { reason: 'no-signal', about: 'station', holds: (station) => station.signalHeard },
  { reason: 'low-margin', about: 'path', holds: hasLinkMargin },
  // This row comes last, because it is by far the slowest to evaluate.
  { reason: 'off-axis', about: 'emission', holds: isUnderMask },
] as const satisfies readonly Rule[];

type Row = (typeof TRANSMIT_RULES)[number];
export type TransmitInhibit = Row['reason'];
export type Obstacle = Extract<Row, { about: 'path' }>['reason'];

/** Builds the row for a hold. The row is broken while that hold stands, in the cases that `concerns` selects. */
function free(hold: Hold, concerns: (station: Readiness) => boolean = () => true): (station: Readiness) => boolean {
  return (station) => !(station.held.includes(hold) && concerns(station));
}

function lowestElevationDeg({ target, step }: Sighting): number {
  return target.elevationDeg - (step?.elevationDeg ?? 0);
}

function clearsHorizon(sighting: Sighting, { horizon }: TransmitLimits): boolean {
  return lowestElevationDeg(sighting) >= horizon.highestDeg(sighting.target.azimuthDeg, sighting.step?.azimuthDeg ?? 0);
}

/**
 * A closed loop's offset may correct an error of the platform or one of the ephemeris. So the beam's true azimuth may
 * be anywhere between the corrected and the uncorrected one, and all of that range must be clear. The keep-outs
 * themselves allow for the declared pointing error, and for any elevation at which a rotator may transmit.
 */
function clearsKeepOuts(sighting: Sighting, { keepOuts }: TransmitLimits): boolean {
  const { beam, mountDeg, uncertaintyDeg, offsetDeg = 0, attitude, attitudeUncertainty, site } = sighting;
  if (!beam) return false;
  const middleDeg = mountDeg - offsetDeg / 2;
  const asideDeg = uncertaintyDeg + POSITION_UNCERTAINTY_DEG + Math.abs(offsetDeg) / 2;
  if (keepOuts.blocks(beam, middleDeg, asideDeg, attitude, site, attitudeUncertainty)) return false;
  return sighting.isHeadingAssumed === true || !keepOuts.blocksOnDeck(beam, middleDeg, asideDeg);
}

function isInBeam(sighting: Sighting, { thresholdDb }: TransmitLimits): boolean {
  return worstGainDb(sighting, -thresholdDb) >= -thresholdDb;
}

/** A target that is only a direction has no range, and so no budget. */
function hasLinkMargin(sighting: Sighting, { link }: TransmitLimits): boolean {
  const { rangeKm } = sighting.target;
  if (link?.spec.minMarginDb === undefined || typeof rangeKm !== 'number') return true;
  const gainDb = worstGainDb(sighting, -Infinity);
  const { marginDb = Infinity, receiveMarginDb = Infinity } = link.at(gainDb, rangeKm, lowestElevationDeg(sighting));
  return Math.min(marginDb, receiveMarginDb) >= link.spec.minMarginDb;
}

/** Each uncertainty is a turn about some axis, and together they move no direction by more than their sum. */
function isUnderMask(sighting: Sighting, { offAxis }: TransmitLimits): boolean {
  if (!offAxis) return true;
  const { beam, target, site, attitude, mountDeg, uncertaintyDeg, step, offsetDeg = 0, keyed = false } = sighting;
  const { attitudeUncertainty: unseen = CERTAIN, elevationErrorDeg = 0 } = sighting;
  const stepDeg = step ? Math.hypot(step.azimuthDeg, step.elevationDeg) : 0;
  const errorDeg =
    POSITION_UNCERTAINTY_DEG + uncertaintyDeg + stepDeg + unseen.headingDeg + unseen.tiltDeg + elevationErrorDeg;
  const axes = onMount(arcAxes(site, target), attitude, mountDeg - offsetDeg);
  return beam !== undefined && offAxis.holds(beam, axes, errorDeg, keyed);
}

/**
 * Returns the main lobe's lowest gain over all that is uncertain, or NaN while no beam is connected. The search ends at
 * the first gain under `enoughDb`.
 */
function worstGainDb(sighting: Sighting, enoughDb: number): number {
  const { seen, step, provenSeen } = sighting;
  const gainDb = worstGainNearDb(sighting, seen, step, enoughDb);
  return provenSeen ? Math.min(gainDb, worstGainNearDb(sighting, provenSeen, undefined, enoughDb)) : gainDb;
}

function worstGainNearDb(sighting: Sighting, seen: Direction, step: Direction | undefined, enoughDb: number): number {
  const {
    beam,
    mountDeg,
    uncertaintyDeg,
    attitude,
    attitudeUncertainty: unseen = CERTAIN,
    elevationErrorDeg = 0,
  } = sighting;
  if (!beam) return NaN;
  const turnedDeg = unseen.headingDeg + (step?.azimuthDeg ?? 0);
  const raisedDeg = step?.elevationDeg ?? 0;
  // Headings and steps are measured from the Earth's vertical. On a tilted platform, part of each lies in the other axis.
  const leanDeg = tiltDeg(attitude);
  const crossedDeg = RAD_PER_DEG * (turnedDeg * leanDeg + raisedDeg * azimuthSpanDeg(leanDeg, seen.elevationDeg));
  const anyWayDeg = unseen.tiltDeg + elevationErrorDeg + crossedDeg;
  const range = {
    elevationDeg: seen.elevationDeg,
    offsetDeg: turnDeg(mountDeg, seen.azimuthDeg),
    upDeg: raisedDeg + anyWayDeg,
    asideDeg: uncertaintyDeg + turnedDeg + azimuthSpanDeg(anyWayDeg, Math.abs(seen.elevationDeg) + raisedDeg),
  };
  return lowestGainDb(beam, range, enoughDb);
}

/** Returns the reason of the first broken row, for the gate. Without a sighting, every row that needs one is broken. */
export function firstInhibit(
  station: Readiness,
  sighting: Sighting | undefined,
  limits: TransmitLimits,
): TransmitInhibit | undefined {
  for (const rule of TRANSMIT_RULES) {
    const holds =
      rule.about === 'station' ? rule.holds(station) : sighting !== undefined && rule.holds(sighting, limits);
    if (!holds) return rule.reason;
  }
  return undefined;
}

export interface Forecast {
  /** The reason for which the gate will be shut. It is undefined if the gate will open. */
  inhibit?: TransmitInhibit;
  /** Why the moment is not usable, even to receive. It is undefined if the moment is usable. */
  obstacle?: Obstacle;
}

const SIGHTING_RULES = TRANSMIT_RULES.filter((rule) => rule.about !== 'station');

/** Evaluates the same rows for a plan, which assumes that the station itself is ready. */
export function forecast(sighting: Sighting, limits: TransmitLimits): Forecast {
  let inhibit: TransmitInhibit | undefined;
  for (const rule of SIGHTING_RULES) {
    if (rule.holds(sighting, limits)) continue;
    inhibit ??= rule.reason;
    if (rule.about === 'path') return { inhibit, obstacle: rule.reason };
  }
  return { inhibit, obstacle: undefined };
}

const PATH_RULES = TRANSMIT_RULES.filter((rule) => rule.about === 'path');

/** Evaluates only the rows that decide whether a moment is usable, which is quicker than a whole forecast. */
export function firstObstacle(sighting: Sighting, limits: TransmitLimits): Obstacle | undefined {
  for (const rule of PATH_RULES) if (!rule.holds(sighting, limits)) return rule.reason;
  return undefined;
}

const EMISSION_RULES = TRANSMIT_RULES.filter((rule) => rule.about === 'emission');

/** Evaluates only the rows that bar transmission at a moment that is usable. */
export function firstEmissionBar(sighting: Sighting, limits: TransmitLimits): TransmitInhibit | undefined {
  return EMISSION_RULES.find((rule) => !rule.holds(sighting, limits))?.reason;
}

/** True of a reason that is about the target and the beam, and not about the station. */
export function isAboutSighting(reason: TransmitInhibit): boolean {
  return SIGHTING_RULES.some((rule) => rule.reason === reason);
}
