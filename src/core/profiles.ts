// Lays a mission's profile over the station's setup, so that every model is built for that mission's carriers.
import type { AntennaDesign } from '../antenna/design.js';
import type { Profile } from '../planning/carriers.js';
import { hasUplink, type LinkSpec } from '../planning/link-budget.js';
import { remembered } from '../support/remembered.js';

/** The parts of a station's setup that a profile changes. */
interface Tuned {
  antenna: AntennaDesign;
  transmit: { bandwidthMhz?: number };
  link?: LinkSpec;
}

export function setupWithProfile<Setup extends Tuned>(setup: Setup, profile: Profile): Setup {
  const { antenna, transmit, link } = setup;
  return {
    ...setup,
    antenna: tunedDesignOf(antenna)(profile),
    transmit: { ...transmit, bandwidthMhz: profile.transmit?.bandwidthMhz ?? transmit.bandwidthMhz },
    link: link && linkWithProfile(link, profile),
  };
}

/** The same design must be the same object each time, because its slow models are remembered by that object. */
const tunedDesignOf = remembered((design: AntennaDesign) =>
  remembered(({ receive, transmit }: Profile): AntennaDesign => {
    const receiveGhz = receive?.frequencyGhz ?? design.receiveGhz;
    const transmitGhz = transmit?.frequencyGhz ?? design.transmitGhz;
    const isSame = receiveGhz === design.receiveGhz && transmitGhz === design.transmitGhz;
    return isSame ? design : { ...design, receiveGhz, transmitGhz };
  }),
);

function linkWithProfile(given: LinkSpec, { receive, transmit }: Profile): LinkSpec {
  const uplink = hasUplink(given) ? transmit : undefined;
  const downlink = given.receive && receive;
  const link = {
    ...given,
    ...noiseKeysOf(uplink),
    farEndGOverTDbK: uplink?.farEndGOverTDbK ?? given.farEndGOverTDbK,
    receive: given.receive && {
      ...given.receive,
      ...noiseKeysOf(downlink),
      farEndEirpDbw: downlink?.farEndEirpDbw ?? given.receive.farEndEirpDbw,
    },
  };
  const sends = uplink?.bitRateMbps !== undefined;
  const receives = downlink?.bitRateMbps !== undefined;
  if (link.minMarginDb !== undefined || !(sends || receives)) return link;
  // No data pass without a margin, so such time is not usable. A direction that carries no data must not decide that.
  return {
    ...link,
    minMarginDb: 0,
    farEndGOverTDbK: sends ? link.farEndGOverTDbK : undefined,
    receive: receives ? link.receive : undefined,
  };
}

/** Eb/N0 is the signal-to-noise ratio in a bandwidth that equals the bit rate, so it fits the same two keys. */
function noiseKeysOf(carrier: Profile['receive' | 'transmit']): { bandwidthHz?: number; requiredSnrDb?: number } {
  const { bandwidthMhz, bitRateMbps, requiredEbN0Db } = carrier ?? {};
  if (bitRateMbps !== undefined && requiredEbN0Db !== undefined)
    return { bandwidthHz: bitRateMbps * 1e6, requiredSnrDb: requiredEbN0Db };
  return bandwidthMhz === undefined ? {} : { bandwidthHz: bandwidthMhz * 1e6 };
}
