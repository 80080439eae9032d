// The station file's `profiles` section: each mission's carriers and bit rates.
import * as z from 'zod';
import type { AntennaDesign } from '../antenna/design.js';
import type { Rule } from '../contract/entries.js';
import { entryName } from '../contract/entries.js';
import type { Profile } from '../planning/carriers.js';
import { hasUplink, type LinkSpec } from '../planning/link-budget.js';
import { quote } from '../support/errors.js';
import { round } from '../support/numbers.js';
import { numberIn, section } from '../support/schema.js';
import { suggestion } from '../support/suggest.js';

/** Each profile with an uplink frequency of its own adds a pattern and its keep-outs to the station's start. */
const MAX_PROFILES = 32;
/** How far a carrier may be from the antenna's frequency, as a share of that. The Ka bands are under 14% wide. */
const BAND_SHARE = 0.1;
/** A measured pattern holds for one frequency. A change of this share moves the reference antenna's grating lobe by 0.7°. */
const MEASURED_SHARE = 0.25 / 28.75;

const carrier = {
  bitRateMbps: numberIn(1e-6, 100_000)
    .optional()
    .describe(
      'The rate of the data, from which passes, contacts and records get their volume. With a link budget, time without a margin is then not usable, unless `link.minMarginDb` says otherwise.',
    ),
  requiredEbN0Db: numberIn(-10, 40)
    .optional()
    .describe(
      'The Eb/N0 that the receiving end needs at `bitRateMbps`. The link budget then goes by these two, and not by its bandwidth and `requiredSnrDb`.',
    ),
};

const profileSchema = section({
  receive: section({
    frequencyGhz: numberIn(0.1, 1000)
      .optional()
      .describe('The carrier of the downlink, in place of `antenna.receiveGhz`. The radio is tuned to it.'),
    bandwidthMhz: numberIn(1e-6, 10_000)
      .optional()
      .describe('The bandwidth in which the link budget counts the noise.'),
    ...carrier,
    farEndEirpDbw: numberIn(-50, 120).optional().describe("The satellite's EIRP, in place of that in `link.receive`."),
  })
    .optional()
    .describe("This is the mission's downlink."),
  transmit: section({
    frequencyGhz: numberIn(0.1, 1000)
      .optional()
      .describe(
        'The carrier of the uplink, in place of `antenna.transmitGhz`. The radio is tuned to it, and the keep-outs and the off-axis mask are judged by the pattern at this frequency.',
      ),
    bandwidthMhz: numberIn(1e-6, 10_000)
      .optional()
      .describe(
        'The width of the carrier, in place of `transmit.bandwidthMhz`, for the off-axis mask and the link budget. katrack can neither set nor measure it, so keep it true.',
      ),
    ...carrier,
    farEndGOverTDbK: numberIn(-60, 80).optional().describe("The satellite's G/T, in place of that in `link`."),
  })
    .optional()
    .describe("This is the mission's uplink."),
});

export const profilesSchema = z
  .record(entryName, profileSchema)
  .refine((profiles) => Object.keys(profiles).length <= MAX_PROFILES, `must hold at most ${MAX_PROFILES} profiles`)
  .optional()
  .describe(
    "This section has each mission's carriers and bit rates, under a name of your choice. A booking, a rule or `track` chooses one with `profile`. What a profile leaves out is as in the rest of the station file.",
  );

/** The parts of a station file that its profiles must agree with. */
interface Surroundings {
  antenna: AntennaDesign;
  link?: LinkSpec;
  profiles?: Record<string, Profile>;
  schedule: { rules: readonly Pick<Rule, 'name' | 'profile'>[] };
}

/** Lists what is wrong between the profiles and the rest of the station file. */
export function profileProblems(config: Surroundings): string[] {
  const profiles = config.profiles ?? {};
  const names = Object.keys(profiles);
  const unknown = config.schedule.rules.flatMap(({ name, profile }) => {
    if (profile === undefined || names.includes(profile)) return [];
    const remedy = names.length > 0 ? suggestion(profile, names) : 'add it under profiles';
    return `schedule.rules: the rule ${quote(name)} names the unknown profile ${quote(profile)}; ${remedy}`;
  });
  const own = Object.entries(profiles).flatMap(([name, profile]) =>
    (['receive', 'transmit'] as const).flatMap((direction) =>
      carrierProblems(profile, direction, config).map((problem) => `profiles.${name}.${direction}.${problem}`),
    ),
  );
  return [...own, ...unknown];
}

function carrierProblems(profile: Profile, direction: keyof Profile, { antenna, link }: Surroundings): string[] {
  const given = profile[direction] ?? {};
  const problems: string[] = [];
  const antennaGhz = antenna[`${direction}Ghz`];
  const isMeasured = direction === 'transmit' && antenna.patterns?.some((one) => one.measurement ?? one.measurements);
  const reachGhz = antennaGhz * (isMeasured ? MEASURED_SHARE : BAND_SHARE);
  if (Math.abs((given.frequencyGhz ?? antennaGhz) - antennaGhz) > reachGhz + 1e-9) {
    const why = isMeasured ? 'at which the pattern was measured' : 'for which the antenna is built';
    problems.push(`frequencyGhz must be within ${round(reachGhz, 2)} GHz of the ${antennaGhz} GHz ${why}`);
  }
  if (given.requiredEbN0Db !== undefined && given.bitRateMbps === undefined)
    problems.push('requiredEbN0Db needs bitRateMbps beside it');
  const hasBudget = link !== undefined && (direction === 'receive' ? link.receive !== undefined : hasUplink(link));
  const budgetKey = ['requiredEbN0Db', 'farEndEirpDbw', 'farEndGOverTDbK'].find((key) => key in given);
  if (budgetKey && !hasBudget)
    problems.push(`${budgetKey} needs a budget under ${direction === 'receive' ? 'link.receive' : 'link'}`);
  return problems;
}
