// Look angles and passes against reference values computed with Skyfield.
import { beforeEach, expect, test } from 'vitest';
import { turnDeg } from '../../src/geometry/angles.js';
import { findPasses, loadCatalogue, Observer } from '../../src/index.js';
import { ephemerisPath, needsShared, reference, siteOf } from '../helpers/shared.js';

beforeEach(needsShared);

const catalogues = new Map();
function targetOf({ file, target }, utcMs) {
  if (!catalogues.has(file)) catalogues.set(file, loadCatalogue(ephemerisPath(file)));
  return catalogues.get(file).target(target ?? undefined, utcMs);
}

function expectLook(wanted) {
  const utcMs = Date.parse(wanted.at);
  const look = new Observer(siteOf(wanted.site)).look(targetOf(wanted, utcMs), utcMs);
  const where = `${wanted.file} ${wanted.target} ${wanted.at}`;
  expect(Math.abs(turnDeg(look.azimuthDeg, wanted.azimuthDeg)), where).toBeLessThan(0.005);
  expect(Math.abs(look.elevationDeg - wanted.elevationDeg), where).toBeLessThan(0.005);
  expect(Math.abs(look.rangeKm - wanted.rangeKm), where).toBeLessThan(0.05);
  expect(Math.abs(look.rangeRateKmS - wanted.rangeRateKmS), where).toBeLessThan(0.002);
}

test('look angles agree with Skyfield', () => {
  const cases = reference('look.json');
  expect(cases.length).toBeGreaterThan(10);
  cases.forEach(expectLook);
});

test('every encoding of OMM and OEM agrees with Skyfield', () => {
  const cases = reference('formats.json');
  expect(cases.length).toBeGreaterThan(15);
  cases.forEach(expectLook);
});

test('passes agree with Skyfield, field cases 6 to 9 among them', () => {
  const cases = reference('passes.json');
  expect(cases.length).toBeGreaterThan(20);
  for (const wanted of cases) {
    const fromMs = Date.parse(wanted.from);
    const search = { fromMs, toMs: fromMs + wanted.hours * 3_600_000, maskDeg: wanted.mask };
    const { passes } = findPasses([targetOf(wanted, fromMs)], new Observer(siteOf(wanted.site)), search);
    expect(passes.length, wanted.target).toBe(wanted.passes.length);
    for (const [index, { aos, los, maxElevationDeg }] of wanted.passes.entries()) {
      const toleranceMs = Date.parse(los) - Date.parse(aos) > 3_600_000 ? 10_000 : 1000;
      expect(Math.abs(passes[index].aosMs - Date.parse(aos)), aos).toBeLessThan(toleranceMs);
      expect(Math.abs(passes[index].losMs - Date.parse(los)), los).toBeLessThan(toleranceMs);
      expect(Math.abs(passes[index].maxElevationDeg - maxElevationDeg), aos).toBeLessThan(0.005);
    }
  }
});
