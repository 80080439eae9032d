// Makes the `schedule` and `handover` reports from a plan of contacts.
import type { ContactPlanReport, HandoverReport } from '../../contract/reports.js';
import type { Platform } from '../../core/pointing/platform.js';
import { profileInForce } from '../../core/reports/state.js';
import { roundAzimuth } from '../../geometry/angles.js';
import { onPlatform } from '../../geometry/attitude.js';
import { roundedDopplerHz } from '../../geometry/doppler.js';
import { formatTime } from '../../geometry/time.js';
import { hasPosition } from '../../geometry/visibility.js';
import { type Availability, AvailabilityTally } from '../../planning/availability.js';
import { type PlanRules, withProfile } from '../../planning/rules.js';
import { pathOf } from '../../planning/schedule/opportunities.js';
import type { Contact, ContactChoice, LeftOut } from '../../planning/schedule/contacts.js';
import { round, roundOrNull } from '../../support/numbers.js';
import type { Inputs } from '../../core/inputs.js';
import type { Handover } from './executor.js';
import { forecastOf, type Standing } from './forecast.js';

/** Makes the report of a plan. Each of the report's lists holds at most `most` items. */
export function contactPlanReport(
  plan: ContactChoice | undefined,
  standing: Standing,
  most = Infinity,
): ContactPlanReport {
  const { contacts = [], leftOut = [], problems = [] } = plan ?? {};
  const beyond = ({ length }: unknown[]): number => Math.max(0, length - most);
  const omitted = { legs: beyond(contacts), leftOut: beyond(leftOut), problems: beyond(problems) };
  return {
    plannedUntil: plan ? formatTime(plan.toMs) : null,
    ...(plan && availabilityOf(plan)),
    legs: contacts
      .slice(0, most)
      .map((contact) => ({ ...visitOf(contact), ...forecastOf(contact, standing), ...contact.availability })),
    leftOut: leftOut.slice(0, most).map((pass) => ({ ...visitOf(pass), reason: pass.reason })),
    problems: problems.slice(0, most).map(({ message }) => message),
    ...(Object.values(omitted).some((count) => count > 0) && { omitted }),
  };
}

/** Works out the availability of the whole plan, in which the time between contacts counts as an outage. */
function availabilityOf({ contacts, fromMs, toMs }: ContactChoice): Availability | undefined {
  if (!contacts.some(({ availability }) => availability)) return undefined;
  const tally = new AvailabilityTally();
  for (const { usableSeconds, availability } of contacts)
    tally.add(usableSeconds, availability && availability.weatherAvailabilityPercent / 100);
  return tally.over((toMs - Math.min(fromMs, contacts[0]!.fromMs)) / 1000);
}

function visitOf({ targetId, name, entry, fromMs, toMs }: Contact | LeftOut) {
  return { from: formatTime(fromMs), to: formatTime(toMs), targetId, name, entry };
}

export interface HandoverContext {
  rules: PlanRules;
  platform: Platform;
  inputs: Inputs;
}

/**
 * Makes the report of a handover, with the direction and the Doppler shifts at the moment of acquisition. A feed cannot
 * be predicted, so its report has the present values, and there is no report while the feed is quiet.
 */
export function handoverReport(
  { contact, from, leaveMs, target: data }: Handover,
  { rules, platform, inputs }: HandoverContext,
  nowMs: number,
): HandoverReport | undefined {
  const target = data.kind === 'feed' ? inputs.find(data.name) : pathOf(data, contact);
  const atMs = data.kind === 'feed' ? nowMs : contact.fromMs;
  if (!target || !hasPosition(target, atMs)) return undefined;
  const { observer, attitude } = platform.at(nowMs) ?? { observer: rules.observer, attitude: rules.attitude };
  const look = observer.look(target, atMs);
  const { carriers } = withProfile(rules, contact.profile);
  const profile = profileInForce(rules, contact.profile);
  return {
    time: formatTime(nowMs),
    fromTargetId: from?.targetId ?? null,
    targetId: contact.targetId,
    name: contact.name,
    leaveAt: formatTime(leaveMs),
    acquireAt: formatTime(contact.fromMs),
    until: formatTime(contact.toMs),
    gapSeconds: round(Math.max(0, contact.fromMs - leaveMs) / 1000, 1),
    azimuthDeg: roundAzimuth(look.azimuthDeg, 3),
    elevationDeg: round(look.elevationDeg, 3),
    beam: rules.antenna.beamFor(onPlatform(look, attitude).elevationDeg).number,
    rangeKm: roundOrNull(look.rangeKm, 3),
    transmitDopplerHz: roundedDopplerHz(look.rangeRateKmS, carriers.transmitGhz),
    receiveDopplerHz: roundedDopplerHz(look.rangeRateKmS, carriers.receiveGhz),
    ...(profile && { profile }),
  };
}
