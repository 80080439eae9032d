// The seeds of missions: firm bookings, skips, profiles, offsets and hooks, among the campaign's usual troubles.
import fc from 'fast-check';
import { act, anything, episode, homing, long, stepOf } from '../scenarios.js';
import { BEACON, REVISABLE_IDS } from '../sky.js';

/** The seeds after this one are of missions. Those before it keep their scenarios, and so their recorded outcomes. */
export const LAST_SEED_WITHOUT_MISSION = 100_000;

export const MISSION_KEYS = {
  hooks: [{ on: ['CONTACT_PREPARE', 'CONTACT_START', 'CONTACT_END', 'PASS_ENDED'], run: ['recorder'] }],
  profiles: {
    // The off-axis mask mutes this carrier on the beacon, where the station's own is just under it.
    narrow: { transmit: { bandwidthMhz: 100, bitRateMbps: 2 } },
    // This frequency moves the grating lobes.
    high: { transmit: { frequencyGhz: 30, bandwidthMhz: 900 }, receive: { frequencyGhz: 20, bitRateMbps: 10 } },
  },
};

const target = fc.constantFrom(BEACON, BEACON, 'geo:30W', ...REVISABLE_IDS, ...REVISABLE_IDS);
const terms = fc.record(
  { profile: fc.constantFrom('narrow', 'high'), offsetS: fc.constantFrom(-45, 20, 90) },
  { requiredKeys: [] },
);
const times = fc.record({ inS: fc.nat(45), forS: fc.integer({ min: 3, max: 120 }) });
const booking = (names, more) => act('bookMission', fc.constantFrom(...names), target, times, terms, more);
/** These names are only ever booked firm, so that the judge can hold the station to that. */
const firm = booking(['f', 'g', 'h'], fc.constant({ firm: true }));
const rival = fc.oneof(
  booking(
    ['a', 'b'],
    fc.record({ priority: fc.constantFrom(1, 1000, 1e6), dryRun: fc.constantFrom(false, false, true) }),
  ),
  act('ruleMission', fc.constantFrom('a', 'b'), fc.oneof(target, fc.constant('SAT*')), fc.constantFrom(1, 1e6), terms),
);
const soon = fc.nat(12_000);
const release = stepOf(act('send', 'release'), fc.nat(2000));
const flown = fc.constantFrom(60_000, 150_000);
const skip = act('skipContact', fc.nat(2), fc.constantFrom(false, false, true));

const episodes = fc.oneof(
  episode(4, release, stepOf(firm, soon), stepOf(rival, soon), stepOf(rival, flown)),
  episode(3, release, stepOf(rival, soon), stepOf(firm, soon), stepOf(firm, flown)),
  episode(
    3,
    release,
    stepOf(fc.oneof(firm, rival), homing),
    stepOf(act('cutPower'), homing),
    release,
    stepOf(rival, long),
  ),
  episode(2, release, stepOf(fc.oneof(firm, rival), long), stepOf(skip, long), stepOf(skip, long)),
  episode(3, release, stepOf(firm, long), stepOf(anything), stepOf(anything), stepOf(act('mend'), long)),
  episode(1, release, stepOf(firm, homing), stepOf(act('cancel', fc.constantFrom('f', 'g', 'h')), soon)),
  episode(2, stepOf(act('keyMission', target, terms), long), stepOf(act('keyMission', target, terms), long)),
);

export function missionSteps(seed) {
  const steps = fc.array(episodes, { minLength: 2, maxLength: 4, size: 'max' });
  return fc.sample(steps, { seed, numRuns: 1, unbiased: true })[0].flat();
}
