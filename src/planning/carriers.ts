// A mission's carriers and bit rates, and the data that they carry in some time.
import { round } from '../support/numbers.js';

interface CarrierProfile {
  frequencyGhz?: number;
  bandwidthMhz?: number;
  bitRateMbps?: number;
  requiredEbN0Db?: number;
}

/** A profile as the station file gives it. What it leaves out is as in the rest of the file. */
export interface Profile {
  receive?: CarrierProfile & { farEndEirpDbw?: number };
  transmit?: CarrierProfile & { farEndGOverTDbK?: number };
}

/** The carriers that are in force, with or without a profile. */
export interface Carriers {
  receiveGhz: number;
  transmitGhz: number;
  transmitBandwidthMhz?: number;
  receiveBitRateMbps?: number;
  transmitBitRateMbps?: number;
}

export interface DataVolume {
  receiveMegabytes?: number;
  transmitMegabytes?: number;
}

/** A direction that has no bit rate has no volume. */
export function dataVolumeOf(
  carriers: Carriers | undefined,
  { usableSeconds, transmitSeconds }: { usableSeconds: number; transmitSeconds: number },
): DataVolume {
  const { receiveBitRateMbps, transmitBitRateMbps } = carriers ?? {};
  const megabytes = (bitRateMbps: number, seconds: number): number => round((bitRateMbps * seconds) / 8, 3);
  return {
    ...(receiveBitRateMbps !== undefined && { receiveMegabytes: megabytes(receiveBitRateMbps, usableSeconds) }),
    ...(transmitBitRateMbps !== undefined && { transmitMegabytes: megabytes(transmitBitRateMbps, transmitSeconds) }),
  };
}
