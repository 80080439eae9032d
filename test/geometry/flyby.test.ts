// The quick search for low, round orbits, against the general one, which assumes nothing of an orbit's shape.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createAntenna } from '../../src/antenna/antenna.js';
import { createTarget } from '../../src/ephemeris/targets.js';
import { Observer } from '../../src/geometry/observer.js';
import { PassFinder } from '../../src/geometry/pass-finder.js';
import { NoPositionError } from '../../src/geometry/target.js';
import { observer, orbit, T0 } from '../helpers/sky.js';

const HOUR_MS = 3_600_000;
const BANDS = createAntenna().usableBands();
const between = (min, max) => fc.integer({ min: 0, max: 1e6 }).map((part) => min + ((max - min) * part) / 1e6);

/** The same path, with nothing said of its orbit. */
function unexplained(target) {
  const { id, name, maxSpeedKmS, maxAccelerationKmS2 } = target;
  return { id, name, maxSpeedKmS, maxAccelerationKmS2, stateAt: (utcMs, out) => target.stateAt(utcMs, out) };
}

function foundBy(finder, target, window) {
  try {
    return finder.find(target, window);
  } catch (error) {
    if (!(error instanceof NoPositionError)) throw error;
    return { passes: [], gaveOut: { reason: error.message } };
  }
}

test('no pass is lost, invented or moved, whatever the orbit, the site, the mask and the window', () => {
  const cases = fc.record({
    elements: fc.record({
      meanMotionRevDay: between(10, 16.3),
      eccentricity: fc.oneof(between(0, 0.002), between(0, 0.025)),
      inclinationDeg: fc.oneof(between(0, 180), fc.constantFrom(0, 90, 180)),
      ascendingNodeDeg: between(0, 360),
      argumentOfPerigeeDeg: between(0, 360),
      meanAnomalyDeg: between(0, 360),
      dragTerm: fc.oneof(between(-1e-4, 1e-4), between(-0.003, 0.003)),
    }),
    site: fc.record({
      latitudeDeg: fc.oneof(between(-90, 90), fc.constantFrom(0, 90)),
      longitudeDeg: between(-180, 180),
      altitudeM: between(0, 9000),
    }),
    refraction: fc.boolean(),
    maskDeg: fc.oneof(between(-10, 30), between(0, 85)),
    fromH: between(-100, 200),
    hours: fc.oneof(between(0.01, 2), between(20, 80)),
  });
  const seen = { quick: 0, passes: 0 };
  const property = fc.property(cases, ({ elements, site, refraction, maskDeg, fromH, hours }) => {
    const target = createTarget({ ...orbit(), ...elements });
    const window = { fromMs: T0 + fromH * HOUR_MS, toMs: T0 + (fromH + hours) * HOUR_MS };
    const from = new Observer(site, { refraction });
    const finder = new PassFinder(from, maskDeg, BANDS);
    let calls = 0;
    const { stateAt } = target;
    target.stateAt = (...at) => {
      calls++;
      stateAt.apply(target, at);
    };
    const quick = foundBy(finder, target, window);
    const quickCalls = calls;
    const general = foundBy(finder, unexplained(target), window);
    // An orbit that dips into the ground may be found to give out at any of its perigees.
    if (general.gaveOut) return;
    expect(quick.gaveOut).toBeUndefined();
    expect(quick.passes).toHaveLength(general.passes.length);
    for (const [index, wanted] of general.passes.entries()) {
      const pass = quick.passes[index];
      expect(Math.max(Math.abs(pass.fromMs - wanted.fromMs), Math.abs(pass.toMs - wanted.toMs))).toBeLessThan(200);
      expect(Math.abs(pass.maxElevationDeg - wanted.maxElevationDeg)).toBeLessThan(0.01);
      // Where a pass just touches a band, metres are worth seconds.
      expect(Math.abs(pass.secondsInBands - wanted.secondsInBands)).toBeLessThan(3);
    }
    if (quickCalls > calls / 3) return;
    seen.quick++;
    seen.passes += quick.passes.length;
  });
  fc.assert(property, { seed: 19, numRuns: 1500, unbiased: true });
  expect(seen).toSatisfy(({ quick, passes }) => quick > 500 && passes > 2000);
});

test('a satellite that decays inside the window is reported, with its passes until then', () => {
  const target = createTarget({ ...orbit({ altitudeKm: 260 }), dragTerm: 0.005 });
  const { passes, gaveOut } = new PassFinder(observer, 0).find(target, { fromMs: T0, toMs: T0 + 240 * HOUR_MS });
  expect(gaveOut.reason).toContain('has decayed');
  expect(passes.length).toBeGreaterThan(0);
  expect(passes.at(-1).toMs).toBeLessThanOrEqual(gaveOut.atMs);
});
