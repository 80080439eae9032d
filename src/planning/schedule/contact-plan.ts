import type { Catalogue } from '../../ephemeris/catalogue.js';
import type { Ephemeris } from '../../ephemeris/records.js';
import { createTarget } from '../../ephemeris/targets.js';
import { type Interval, MS_PER_DAY } from '../../geometry/time.js';
import { type LegPlan, type LegRequest, planLegs, type Wish } from './legs.js';
import type { PlanRules } from '../rules.js';
import { InputError } from '../../support/errors.js';
import type { StationSetup } from '../../station/setup.js';
import type { Entries } from '../../contract/entries.js';
import { windowsOf } from './windows.js';

/** What the station is to do by itself: keep to its schedule, or keep a link up through a group of satellites. */
export type Programme = ({ kind: 'schedule' } & Entries) | { kind: 'constellation'; targets: string[] };

export type ContactRequest = Interval & Pick<LegRequest, 'azimuthDeg' | 'holdingId'>;

/** An itinerary, with all that is needed to follow it in another thread. */
export interface ContactPlan extends LegPlan {
  ephemerides: Map<string, Ephemeris>;
}

const STEP_S = { constellation: 1, schedule: 2 };

export function planContacts(
  programme: Programme,
  catalogue: Catalogue,
  setup: StationSetup,
  rules: PlanRules,
  request: ContactRequest,
): ContactPlan {
  const found = new Map<string, Ephemeris>();
  const problems: string[] = [];
  const targetsOf = (name: string, queries: string[]): Wish['targets'] => {
    const all = queries.flatMap((query) => {
      try {
        return catalogue.select(query, request.fromMs);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        problems.push(`${name}: ${error.message}`);
        return [];
      }
    });
    // Elements too old to transmit by are passed over, unless the group has no others.
    const maxAgeMs = setup.ephemerides.maxAgeDays * MS_PER_DAY;
    const fresh = all.filter((one) => one.kind !== 'elements' || Math.abs(one.epochMs - request.fromMs) <= maxAgeMs);
    const chosen = new Map((fresh.length > 0 ? fresh : all).map((ephemeris) => [ephemeris.id, ephemeris]));
    for (const [id, ephemeris] of chosen) found.set(id, ephemeris);
    return [...chosen.values()].map(createTarget);
  };

  const plain = { windows: [request], priority: 1, maskDeg: 0, minUsableS: 0, transmit: false };
  const wishes: Wish[] =
    programme.kind === 'constellation'
      ? [{ ...plain, name: 'constellation', targets: targetsOf('constellation', programme.targets) }]
      : [
          ...programme.rules.map((rule) => ({
            ...rule,
            targets: targetsOf(rule.name, rule.targets),
            windows: windowsOf(rule, request),
          })),
          ...programme.bookings
            .map((booking) => ({ ...booking, fromMs: Date.parse(booking.from), toMs: Date.parse(booking.to) }))
            .filter(({ fromMs, toMs }) => toMs > request.fromMs && fromMs < request.toMs)
            .map((booking) => ({
              ...plain,
              ...booking,
              targets: targetsOf(booking.name, [booking.target]),
              windows: [booking],
            })),
        ];
  const { reacquireS, penaltyS } = setup.handover;
  const itinerary = planLegs(wishes, rules, { ...request, stepS: STEP_S[programme.kind], reacquireS, penaltyS });

  if (programme.kind === 'constellation') itinerary.leftOut = [];
  for (const { name, windows, targets } of programme.kind === 'schedule' ? wishes.slice(programme.rules.length) : []) {
    // A booking's other passes were never asked for; one that has no pass at all has gone wrong.
    itinerary.leftOut = itinerary.leftOut.filter(
      ({ wish, fromMs, toMs }) => wish !== name || (toMs > windows[0]!.fromMs && fromMs < windows[0]!.toMs),
    );
    const heardOf = [...itinerary.legs, ...itinerary.leftOut].some(({ wish }) => wish === name);
    if (!heardOf && targets.length > 0 && windows[0]!.toMs <= request.toMs)
      problems.push(`${name}: its target is not above the mask in that time`);
  }
  return {
    ...itinerary,
    problems: [...problems, ...itinerary.problems],
    ephemerides: new Map(itinerary.legs.map(({ targetId }) => [targetId, found.get(targetId)!])),
  };
}
