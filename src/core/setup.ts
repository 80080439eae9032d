// Describes a station as plain data, so that every thread can build the same models from it.
import { createAntenna } from '../antenna/antenna.js';
import type { AntennaDesign } from '../antenna/design.js';
import { antennaFigures } from '../antenna/figures.js';
import type { PlatformSpec } from './pointing/platform.js';
import { type ControlSettings, DEFAULT_SETTINGS } from './control/settings.js';
import type { PlanOutcome } from './control/orders.js';
import { setupWithProfile } from './profiles.js';
import { LEVEL, tiltDeg } from '../geometry/attitude.js';
import type { Site } from '../geometry/earth.js';
import { Observer } from '../geometry/observer.js';
import { NoPositionError, type Target } from '../geometry/target.js';
import type { EirpMask } from '../compliance/eirp-mask.js';
import { Horizon, type HorizonPoints } from '../compliance/horizon.js';
import { KeepOuts, type KeepOutSpec } from '../compliance/keep-out.js';
import { OffAxisLimit } from '../compliance/off-axis-limit.js';
import { LinkBudget, type LinkSpec } from '../planning/link-budget.js';
import { planPass, type PlanStart, SEARCH_DAYS } from '../planning/pointing-plan.js';
import type { Carriers, Profile } from '../planning/carriers.js';
import type { PlanRules, ProfileRules } from '../planning/rules.js';
import type { Objective } from '../planning/schedule/contacts.js';
import type { SpotSpec } from '../planning/spots.js';
import { remembered } from '../support/remembered.js';

export interface StationSetup extends ControlSettings {
  site: Site;
  antenna: AntennaDesign;
  transmit: ControlSettings['transmit'] & {
    powerW: number;
    resume: boolean;
    /** If true, the station has no transmit line that it may raise. */
    receiveOnly?: boolean;
    maxOfflineS?: number;
    /** The off-axis mask. If it is given, `bandwidthMhz` must be given too. */
    mask?: EirpMask;
    bandwidthMhz?: number;
    pointingErrorDeg?: number;
  };
  recovery: { attempts: number };
  platform: PlatformSpec;
  spots?: SpotSpec;
  horizon: HorizonPoints;
  keepOut: KeepOutSpec;
  link?: LinkSpec;
  profiles?: Record<string, Profile>;
  handover: { reacquireS: number; penaltyS: number; announceS: number; objective?: Objective };
  schedule: { hours: number; parkAfterS: number; prepareS: number };
}

/** The part of the setup that a reload can change while the station runs. */
export type ReloadedSetup = Pick<StationSetup, 'horizon' | 'keepOut' | 'schedule'>;

export const DEFAULT_SETUP: Omit<StationSetup, 'site' | 'antenna'> = {
  ...DEFAULT_SETTINGS,
  transmit: { ...DEFAULT_SETTINGS.transmit, powerW: 50, resume: false },
  recovery: { attempts: 0 },
  platform: { ...LEVEL, live: [], latencyMs: 100, maxAgeMs: 500, maxJumpDeg: 3 },
  horizon: [],
  keepOut: { sectors: [], lobeDb: 20 },
  handover: { reacquireS: 1, penaltyS: 1, announceS: 10 },
  schedule: { hours: 12, parkAfterS: 180, prepareS: 60 },
};

/**
 * One antenna object is reused for each design, because the keep-outs take a long time to work out each beam's lobes,
 * and remember them only for as long as that object is kept.
 */
const antennaOf = remembered((design: AntennaDesign) => createAntenna(design));
/** The antenna's figures are remembered, because the rules are made again and again while a platform travels. */
const figuresOf = remembered((design: AntennaDesign) => antennaFigures(design));
const receiveFiguresOf = remembered((design: AntennaDesign) => antennaFigures(design, { band: 'receive' }));

export function rulesOf(setup: StationSetup): PlanRules {
  const { site, axis, tracking, transmit } = setup;
  const { headingDeg, pitchDeg, rollDeg, live } = setup.platform;
  const attitude = { headingDeg, pitchDeg, rollDeg };
  const profiles = Object.entries(setup.profiles ?? {});
  return {
    observer: new Observer(site, tracking),
    ...patternRulesOf(setup),
    ...carrierRulesOf(setup),
    profiles: new Map(profiles.map(([name, profile]) => [name, profileRulesOf(setup, profile)])),
    horizon: new Horizon(setup.horizon),
    attitude,
    isHeadingLive: live.includes('heading'),
    axis,
    maskDeg: tracking.maskDeg,
    hysteresisDeg: tracking.hysteresisDeg,
    thresholdDb: transmit.thresholdDb,
    maxAgeDays: setup.ephemerides.maxAgeDays,
    receiveOnly: transmit.receiveOnly,
  };
}

function patternRulesOf(setup: StationSetup): Pick<PlanRules, 'antenna' | 'keepOuts'> {
  const { platform } = setup;
  const antenna = antennaOf(setup.antenna);
  const keepOuts = new KeepOuts(setup.keepOut, setup.site, antenna);
  keepOuts.prepare(platform.live.length > 0 ? 'any' : tiltDeg(platform), keepOutErrorDeg(setup));
  return { antenna, keepOuts };
}

function carrierRulesOf(setup: StationSetup, { receive, transmit: uplink }: Profile = {}): ProfileRules {
  const { antenna, transmit, link } = setup;
  const carriers: Carriers = {
    receiveGhz: antenna.receiveGhz,
    transmitGhz: antenna.transmitGhz,
    transmitBandwidthMhz: transmit.bandwidthMhz,
    receiveBitRateMbps: receive?.bitRateMbps,
    transmitBitRateMbps: uplink?.bitRateMbps,
  };
  return {
    carriers,
    offAxis: transmit.mask && offAxisLimitOf(setup, transmit.mask),
    link: link && linkBudgetOf(setup, link),
  };
}

function profileRulesOf(setup: StationSetup, profile: Profile): ProfileRules {
  const changed = setupWithProfile(setup, profile);
  const hasOwnPattern = changed.antenna.transmitGhz !== setup.antenna.transmitGhz;
  return { ...carrierRulesOf(changed, profile), ...(hasOwnPattern && patternRulesOf(changed)) };
}

/**
 * How far the antenna's pattern may be, at any time, from where the gate believes it is. Every keep-out is widened by
 * this angle.
 */
export function keepOutErrorDeg({ transmit, axis }: StationSetup): number {
  return (transmit.pointingErrorDeg ?? 0) + (axis.elevationUncertaintyDeg ?? 0);
}

/**
 * The EIRP at the antenna's peak. The losses in `link` are not subtracted, because a link budget assumes the worst
 * losses, and the real ones may be smaller.
 */
export function peakEirpDbw({ antenna, transmit }: StationSetup): number {
  return 10 * Math.log10(transmit.powerW) + figuresOf(antenna).peakGainDbi;
}

export function offAxisLimitOf(setup: StationSetup, mask: EirpMask): OffAxisLimit {
  const { bandwidthMhz = NaN, pointingErrorDeg = 0 } = setup.transmit;
  const { azimuthBeamwidthDeg, elevationBeamwidthDeg } = figuresOf(setup.antenna);
  return new OffAxisLimit({
    mask,
    densityDbwPerMhz: peakEirpDbw(setup) - 10 * Math.log10(bandwidthMhz),
    pointingErrorDeg,
    beamwidthDeg: Math.min(azimuthBeamwidthDeg, elevationBeamwidthDeg),
  });
}

function linkBudgetOf({ site, antenna, transmit: { powerW } }: StationSetup, link: LinkSpec): LinkBudget {
  const transmit = figuresOf(antenna);
  const receive = link.receive ? receiveFiguresOf(antenna) : transmit;
  return new LinkBudget(link, { site, powerW, transmit, receive });
}

/**
 * Returns a text that identifies what an alignment depends on: the site, the home azimuth and the configured attitude.
 * A stored alignment does not apply if it was measured on another installation.
 */
export function installationOf({ site, axis, platform }: StationSetup): string {
  const place = [site.latitudeDeg.toFixed(4), site.longitudeDeg.toFixed(4)];
  return [...place, axis.homeAzimuthDeg, platform.headingDeg, platform.pitchDeg, platform.rollDeg].join(' ');
}

/** Plans a target's next pass, or says why there is none. */
export function planOutcome(
  target: Target,
  rules: PlanRules,
  nowMs: number,
  start?: PlanStart,
): Exclude<PlanOutcome, { type: 'FAULT' }> {
  try {
    const plan = planPass(target, rules, nowMs, start);
    const reason = `${target.name} does not rise above the ${rules.maskDeg}° mask in the next ${SEARCH_DAYS} days`;
    return plan ? { type: 'PLANNED', plan } : { type: 'NO_PASS', reason };
  } catch (error) {
    if (error instanceof NoPositionError) return { type: 'NO_PASS', reason: error.message };
    throw error;
  }
}
