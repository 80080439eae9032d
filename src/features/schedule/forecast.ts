// The one forecast of a contact: whether it will transmit as things stand, for how long, and why not. The `schedule`
// report, the list of contacts and `katrack schedule` all take it from here.
import type { Loss } from '../../contract/losses.js';
import type { TxOffReason } from '../../contract/telemetry.js';
import { type DataVolume, dataVolumeOf } from '../../planning/carriers.js';
import type { PlanRules } from '../../planning/rules.js';

/** What stands until a person acts, and so is known of the contacts to come. */
export interface Standing {
  /** The entries that a restart has disarmed. */
  disarmed: ReadonlySet<string>;
  lost: readonly Pick<Loss, 'kind'>[];
  isPermitRevoked: boolean;
  /** It is given in constellation mode, where it is the operator's request that keys the station. */
  isTransmitRequested?: boolean;
  profiles: PlanRules['profiles'];
}

/** What a plan says of a contact. */
export interface Prospect {
  entry: string;
  targetId: string;
  usableSeconds: number;
  /** Both are as if nothing in `Standing` barred transmission. */
  transmitSeconds: number;
  mutedBy?: string;
  profile?: string;
}

export interface Forecast extends DataVolume {
  usableSeconds: number;
  transmit: boolean;
  transmitSeconds: number;
  mutedBy?: string;
  disarmed?: true;
}

export function forecastOf(prospect: Prospect, standing: Standing): Forecast {
  const usableSeconds = Math.round(prospect.usableSeconds);
  const { transmitSeconds: exactS, ...why } = transmissionOf(prospect, standing);
  const transmitSeconds = Math.round(exactS);
  const carriers = standing.profiles?.get(prospect.profile ?? '')?.carriers;
  const volume = dataVolumeOf(carriers, { usableSeconds, transmitSeconds });
  return { usableSeconds, transmit: exactS > 0, transmitSeconds, ...why, ...volume };
}

function transmissionOf(
  prospect: Prospect,
  standing: Standing,
): Pick<Forecast, 'transmitSeconds' | 'mutedBy' | 'disarmed'> {
  const { entry, transmitSeconds, mutedBy } = prospect;
  if (standing.isTransmitRequested === false) return { transmitSeconds: 0 };
  if (standing.disarmed.has(entry)) return { transmitSeconds: 0, disarmed: true };
  const bar = transmitSeconds > 0 ? barOn(prospect, standing) : undefined;
  return bar ? { transmitSeconds: 0, mutedBy: bar } : { transmitSeconds, ...(mutedBy && { mutedBy }) };
}

function barOn(
  { targetId }: Prospect,
  { lost, isPermitRevoked, isTransmitRequested }: Standing,
): TxOffReason | undefined {
  if (isPermitRevoked) return 'no-permit';
  const isCatalogued = !/^(geo|point|feed):/.test(targetId);
  const concerns = ({ kind }: Pick<Loss, 'kind'>): boolean =>
    (kind !== 'ephemeris-lost' || isCatalogued) && (kind !== 'schedule-lost' || isTransmitRequested === undefined);
  return lost.find(concerns)?.kind;
}
