// The pass search, against plain scans and the field cases.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createTarget } from '../../src/ephemeris/targets.js';
import { findPasses, loadCatalogue, Observer } from '../../src/index.js';
import { observer, orbit, passOver, scanPasses, SITE, T0 } from '../helpers/sky.js';

const DAY = { fromMs: T0, toMs: T0 + 86_400_000 };
const tenths = (min, max) => fc.integer({ min: min * 10, max: max * 10 }).map((value) => value / 10);

test('on any orbit, the search finds what a one-second scan finds', () => {
  const shapes = [
    [15.5, 0.001],
    [13, 0.05],
    [2.006, 0.73],
    [2.2, 0.01],
    [1.0027, 0.0003],
    [1.0027, 0.27],
    [0.3, 0.85],
  ];
  const arbitrary = fc.record({
    shape: fc.constantFrom(...shapes),
    inclinationDeg: tenths(0, 120),
    ascendingNodeDeg: tenths(0, 360),
    argumentOfPerigeeDeg: tenths(0, 360),
    latitudeDeg: tenths(-85, 85),
    maskDeg: fc.constantFrom(-2, 0, 5, 30, 60),
  });
  let passesSeen = 0;
  const property = fc.property(
    arbitrary,
    ({ shape: [meanMotionRevDay, eccentricity], latitudeDeg, maskDeg, ...angles }) => {
      const target = createTarget({ ...orbit(), meanMotionRevDay, eccentricity, ...angles });
      const from = new Observer({ ...SITE, latitudeDeg });
      const scanned = scanPasses(target, from, DAY, maskDeg);
      const { passes } = findPasses([target], from, { ...DAY, maskDeg });
      expect(passes).toHaveLength(scanned.length);
      for (const [index, wanted] of scanned.entries()) {
        expect(Math.abs(passes[index].aosMs - wanted.aosMs)).toBeLessThanOrEqual(1001);
        expect(Math.abs(passes[index].losMs - wanted.losMs)).toBeLessThanOrEqual(1001);
        expect(passes[index].maxElevationDeg - wanted.maxElevationDeg).toSatisfy((deg) => deg > -0.005 && deg < 0.6);
        const toleranceS = 5 + (wanted.losMs - wanted.aosMs) / 2e6;
        expect(Math.abs(passes[index].usableSeconds - wanted.usableSeconds)).toBeLessThan(toleranceS);
      }
      passesSeen += passes.length;
    },
  );
  fc.assert(property, { seed: 3, numRuns: 40 });
  expect(passesSeen).toBeGreaterThan(40);
});

test('a pass that clears the mask for a second or two is found', () => {
  const { target, pass } = passOver({ missKm: 900 });
  const [{ maxElevationDeg }] = findPasses([target], observer, pass).passes;
  const search = { fromMs: T0 - 3_600_000, toMs: T0 + 3_600_000, maskDeg: maxElevationDeg - 0.002 };
  const { passes } = findPasses([target], observer, search);
  expect(passes).toHaveLength(1);
  expect(passes[0].losMs - passes[0].aosMs).toBeLessThan(4000);
});

test('field case 6: a geostationary target gives one clipped pass, or none, from a handful of samples', () => {
  const search = (target) => {
    let samples = 0;
    const stateAt = (utcMs, out) => {
      samples++;
      target.stateAt(utcMs, out);
    };
    const counted = { ...target, stateAt };
    const { passes } = findPasses([counted], observer, DAY);
    expect(samples).toBeLessThan(300);
    return passes;
  };
  expect(search(loadCatalogue().target('geo:9E', T0))).toMatchObject([
    { aosMs: DAY.fromMs, losMs: DAY.toMs, usableSeconds: expect.closeTo(86_400) },
  ]);
  expect(search(loadCatalogue().target('geo:170W', T0))).toEqual([]);
});

test('field case 7: a pass already past its peak is clipped, peak and all', () => {
  const { target, pass } = passOver();
  const fromMs = T0 + 60_000;
  const [found] = findPasses([target], observer, { fromMs, toMs: fromMs + 3_600_000 }).passes;
  expect(found.aosMs).toBe(fromMs);
  expect(found.losMs).toBeCloseTo(pass.toMs, -1);
  expect(found.maxElevationDeg).toBeCloseTo(observer.look(target, fromMs).elevationDeg, 6);
});

test('with refraction a pass starts earlier, when the apparent elevation meets the mask', () => {
  const { target, pass } = passOver();
  const bent = new Observer(SITE, { refraction: true });
  const [found] = findPasses([target], bent, { fromMs: T0 - 1e6, toMs: T0 + 1e6 }).passes;
  expect(found.aosMs).toBeLessThan(pass.fromMs - 1000);
  expect(bent.look(target, found.aosMs).elevationDeg).toBeCloseTo(5, 4);
});

test('an object that decays inside the window keeps its earlier passes, and is reported', () => {
  const falling = createTarget({ ...orbit({ altitudeKm: 250, missKm: 50 }), dragTerm: 0.03 });
  const { passes, problems } = findPasses([falling], observer, { fromMs: T0 - 600_000, toMs: T0 + 10 * 86_400_000 });
  expect(passes[0].maxElevationDeg).toBeGreaterThan(60);
  expect(problems).toEqual([expect.stringMatching(/has decayed/)]);
  expect(passes.at(-1).losMs).toBeLessThan(T0 + 2 * 86_400_000);
});
