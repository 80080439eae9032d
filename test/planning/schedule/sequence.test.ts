// The schedule's optimiser against a brute-force search of small random cases.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { turnDeg } from '../../../src/geometry/angles.js';
import { bestSequence } from '../../../src/planning/schedule/sequence.js';

const gapSteps = (turn) => 1 + Math.floor(turn / 70);

const candidates = fc.array(
  fc
    .record({
      first: fc.nat(9),
      usable: fc.array(fc.constantFrom(1, 1, 0), { minLength: 1, maxLength: 8, size: 'max' }),
      startDeg: fc.nat(359),
      driftDeg: fc.integer({ min: -30, max: 30 }),
      weight: fc.integer({ min: 1, max: 6 }),
      minUsableSteps: fc.nat(3),
    })
    .map(({ usable, startDeg, driftDeg, ...rest }) => ({
      ...rest,
      usable: Uint8Array.from(usable),
      azimuthDeg: Float32Array.from([...usable, 0], (_, point) => startDeg + point * driftDeg),
    })),
  { minLength: 1, maxLength: 4, size: 'max' },
);

const usableSteps = ({ candidate: { usable, first }, from, to }) =>
  usable.slice(from - first, to - first).reduce((a, b) => a + b, 0);
const azimuthAt = (candidate, point) => candidate.azimuthDeg[point - candidate.first];

/** The visit's worth after the one before it, or -Infinity if the rules forbid it. */
function worth(visit, before, penalty) {
  const { candidate, from } = visit;
  const fromDeg = before.candidate ? azimuthAt(before.candidate, before.to) : 0;
  const inTime = from - before.to >= gapSteps(Math.abs(turnDeg(fromDeg, azimuthAt(candidate, from))));
  const steps = usableSteps(visit);
  const whole = candidate.usable[visit.to - 1 - candidate.first] && steps >= Math.max(1, candidate.minUsableSteps);
  return inTime && whole ? steps * candidate.weight - penalty : -Infinity;
}

/** Tries every list of visits. */
function bruteForce(all, penalty, before = { to: 0 }) {
  let best = 0;
  for (const candidate of all) {
    const end = candidate.first + candidate.usable.length;
    for (let from = Math.max(candidate.first, before.to); from < end; from++) {
      for (let to = from + 1; to <= end; to++) {
        const value = worth({ candidate, from, to }, before, penalty);
        if (value > -Infinity) best = Math.max(best, value + bruteForce(all, penalty, { candidate, to }));
      }
    }
  }
  return best;
}

test('the schedule equals the brute-force optimum on small random cases', () => {
  let visitsSeen = 0;
  const property = fc.property(candidates, fc.constantFrom(0, 0.5, 2), (all, penalty) => {
    const visits = bestSequence(all, { gapSteps, penalty }, { azimuthDeg: 0 });
    const total = visits.reduce((sum, visit, index) => sum + worth(visit, visits[index - 1] ?? { to: 0 }, penalty), 0);
    expect(total).toBe(bruteForce(all, penalty));
    visitsSeen += Math.max(0, visits.length - 1);
  });
  fc.assert(property, { seed: 7, numRuns: 3000 });
  expect(visitsSeen).toBeGreaterThan(300);
});

test('the target that is already held is kept from the first step, with no slew, penalty or least length', () => {
  const held = { first: 0, usable: Uint8Array.of(1, 1), azimuthDeg: new Float32Array(3), weight: 1, minUsableSteps: 5 };
  const costs = { gapSteps, penalty: 10 };
  expect(bestSequence([held], costs, { azimuthDeg: 0, holding: held })).toEqual([{ candidate: held, from: 0, to: 2 }]);
  expect(bestSequence([held], costs, { azimuthDeg: 0 })).toEqual([]);
});
