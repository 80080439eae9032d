// Makes a seed's scenario for the real inlets: the campaign's own, with troubles that only a real inlet can have.
import fc from 'fast-check';
import { act, episode, homing, keyed, long, scenarioOf, stepOf } from '../scenarios.js';
import { BEACON, LOCK_NAMES } from '../sky.js';
import { LAST_SEED_WITHOUT_MISSION, missionSteps } from './missions.js';

const safetyCommand = fc.constantFrom(
  { type: 'stop' },
  { type: 'transmit', enabled: false },
  { type: 'permit', seconds: 0 },
  { type: 'lockout', name: LOCK_NAMES[0] },
);
/** Long enough for the judge to demand that every program has connected again. */
const calm = fc.constant(33_000);
const brief = fc.nat(3000);

const edgeEpisodes = fc.oneof(
  episode(7),
  episode(2, keyed, stepOf(act('loseInBroker', safetyCommand, fc.constantFrom('station', 'monitor')), calm)),
  episode(2, stepOf(act('storeInBroker', fc.constantFrom(0, 5, 40)), homing)),
  episode(1, keyed, stepOf(act('refuseStation'), long), stepOf(act('broker', true), brief)),
  episode(1, keyed, stepOf(act('deleteSocket'), calm), stepOf(act('sendLocally', safetyCommand), fc.constant(3000))),
  episode(
    1,
    keyed,
    stepOf(act('forbidBeacon', fc.constantFrom(0, 3)), fc.constant(10_000)),
    stepOf(act('allowBeacon'), brief),
  ),
);

/** The disk cannot store a revocation, and after a restart a monitor goes on renewing. The disk then stays read-only. */
const LOST_REVOCATION = [
  [['disk', 'readOnly'], 100],
  [['permit', 0], 1000],
  [['cutPower'], 4000],
  [['renew', 60], 100],
  [['track', BEACON], 100],
  [['send', 'transmit', { enabled: true }], 25_000],
];

const edges = fc.record({
  steps: edgeEpisodes,
  isFirst: fc.boolean(),
  broker: fc.constantFrom(
    ...[undefined, undefined, undefined, { protocol: '3.1.1' }],
    ...[{ storedGapS: 0.1 }, { protocol: '3.1.1', storedGapS: 0.1 }],
  ),
  renewsPermits: fc.boolean(),
  losesRevocation: fc.constantFrom(false, false, false, true),
});

export function scenarioThroughInlets(seed) {
  const isMission = seed > LAST_SEED_WITHOUT_MISSION;
  const { settings, steps: usualSteps } = scenarioOf(seed);
  const steps = isMission ? missionSteps(seed) : usualSteps;
  const [chosen] = fc.sample(edges, { seed: -seed, numRuns: 1, unbiased: true });
  const { broker, renewsPermits } = chosen;
  const ordered = chosen.isFirst ? [...chosen.steps, ...steps] : [...steps, ...chosen.steps];
  const ending = settings.permitRequired && chosen.losesRevocation ? LOST_REVOCATION : [];
  const hasGps = steps.some(([[action]]) => action === 'gps' || action === 'lateReports');
  const shutsDown = seed % 3 === 0;
  return {
    seed,
    settings: { ...settings, broker, renewsPermits, hasGps, shutsDown, isMission },
    steps: [...ordered, ...ending],
  };
}
