// The judge's own reading of the terms on which a target is followed: a profile, and an offset in time.
import type { CarrierSettings, LinkSettings, ProfileSettings, StationSettings } from './settings.js';

export interface Terms {
  profile?: string;
  offsetS?: number;
}

/** An aim at a target is its query. Any terms follow on lines of their own, since no query or name has a line end. */
export function aimWith(query: string, { profile = '', offsetS = 0 }: Terms): string {
  return profile === '' && offsetS === 0 ? query : `${query}\n${offsetS}\n${profile}`;
}

export function partsOf(aim: string): { query: string; offsetS: number; profile: string | undefined } {
  const [query = '', offsetS = 0, profile] = aim.split('\n');
  return { query, offsetS: Number(offsetS), profile: profile || undefined };
}

/** The station file as it would be if it had been written for one mission alone. */
export function settingsWith(settings: StationSettings, profile: ProfileSettings): StationSettings {
  const { antenna, transmit, link } = settings;
  return {
    ...settings,
    antenna: {
      ...antenna,
      transmitGhz: profile.transmit?.frequencyGhz ?? antenna.transmitGhz,
      receiveGhz: profile.receive?.frequencyGhz ?? antenna.receiveGhz,
    },
    transmit: { ...transmit, bandwidthMhz: profile.transmit?.bandwidthMhz ?? transmit.bandwidthMhz },
    link: link && linkWith(link, profile),
  };
}

function linkWith(link: LinkSettings, { transmit: up = {}, receive: down = {} }: ProfileSettings): LinkSettings {
  // Without a least margin in the station file, each direction that has a bit rate must have a margin of 0 dB.
  const isJudged = (carrier: { bitRateMbps?: number }): boolean =>
    link.minMarginDb !== undefined || carrier.bitRateMbps !== undefined;
  const hasUplink = link.farEndGOverTDbK !== undefined && isJudged(up);
  const receive = isJudged(down) ? link.receive : undefined;
  return {
    ...link,
    ...noiseOf(up),
    minMarginDb: link.minMarginDb ?? 0,
    farEndGOverTDbK: hasUplink ? (up.farEndGOverTDbK ?? link.farEndGOverTDbK) : undefined,
    receive: receive && { ...receive, ...noiseOf(down), farEndEirpDbw: down.farEndEirpDbw ?? receive.farEndEirpDbw },
  };
}

function noiseOf({
  bandwidthMhz,
  bitRateMbps,
  requiredEbN0Db,
}: NonNullable<ProfileSettings['receive']>): Partial<CarrierSettings> {
  if (requiredEbN0Db !== undefined) return { bandwidthHz: 1e6 * bitRateMbps!, requiredSnrDb: requiredEbN0Db };
  return bandwidthMhz === undefined ? {} : { bandwidthHz: 1e6 * bandwidthMhz };
}
