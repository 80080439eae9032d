// The antenna model against the figures of Leclerc's thesis and against the tests' own model.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { taperWeights } from '../../src/antenna/taper.js';
import { antennaDesign, antennaFigures, createAntenna } from '../../src/index.js';
import { nearestBeam, trueGainDb } from '../helpers/truth.js';

const near = (values, digits) => values.map((value) => expect.closeTo(value, digits));
const at275 = (options) => antennaFigures(antennaDesign(options), { frequencyGhz: 27.5 });

describe("Leclerc's thesis", () => {
  test('table 3.3: the 26 dB tapers', () => {
    const { rows, columns } = antennaFigures().taperDb;
    expect(rows).toEqual(near([-6.56, 0, 0, -6.56], 2));
    expect(columns).toEqual(near([-8.77, -2.88, 0, 0, -2.88, -8.77], 2));
  });

  test('table 3.1: the 20 dB tapers', () => {
    expect(taperWeights(4, 20)).toEqual(near([0.576, 1, 1, 0.576], 3));
    expect(taperWeights(6, 20)).toEqual(near([0.541, 0.777, 1, 1, 0.777, 0.541], 3));
  });

  test('directivity at 27.5 GHz', () => {
    const designs = [{}, { pitchMm: 8.4 }, { pitchMm: 8.4, taperDb: 20 }];
    expect(designs.map((design) => at275(design).directivityDbi)).toEqual(near([20.36, 21.46, 21.98], 2));
  });

  test('grating lobe and beamwidths', () => {
    expect([at275().gratingLobeDeg, antennaFigures().gratingLobeDeg]).toEqual(near([55.7, 52.2], 1));
    expect([at275().elevationBeamwidthDeg, at275().azimuthBeamwidthDeg]).toEqual(near([12.9, 8.7], 1));
    expect(at275({ pitchMm: 8.4 }).gratingLobeDeg).toBeNull();
  });
});

test('the sky has holes', () => {
  const { coverageFraction, worstGainDb, beams } = antennaFigures();
  expect(coverageFraction).toBeCloseTo(0.546, 3);
  expect(worstGainDb).toBeCloseTo(-11.7, 1);
  expect(beams.map((beam) => beam.elevationDeg)).toEqual([11.25, 33.75, 56.25, 78.75]);
});

test('a lone cos θ element has the textbook directivity of 6', () => {
  expect(antennaFigures(antennaDesign({ rows: 1, columns: 1 })).directivityDbi).toBeCloseTo(10 * Math.log10(6), 3);
});

test('a grating lobe is strongest at 23% of elevations, and is never chosen', () => {
  const antenna = createAntenna();
  const elevations = Array.from({ length: 900 }, (_, index) => (index + 0.5) / 10);
  const beaten = elevations.filter((deg) =>
    antenna.beams.some((beam) => beam.gainDb(deg, 0) > antenna.bestGainDb(deg)),
  );
  expect(beaten.length / 900).toBeCloseTo(0.23, 2);
  expect(elevations.map((deg) => antenna.beamFor(deg).number)).toEqual(elevations.map(nearestBeam));
  expect(antenna.beam(3).gainDb(6, 0)).toBeCloseTo(-4, 0);
  expect(antenna.beam(3).mainLobeGainDb(6, 0)).toBe(-60);
});

test('the pattern matches an independent model in every direction', () => {
  const antenna = createAntenna();
  const property = fc.property(fc.integer({ min: 1, max: 4 }), fc.nat(900), fc.nat(3600), (beam, tenths, offset) => {
    const gains = [antenna.beam(beam).gainDb(tenths / 10, offset / 10), trueGainDb(beam, tenths / 10, offset / 10)];
    expect(10 ** (gains[0] / 20)).toBeCloseTo(10 ** (gains[1] / 20), 3);
  });
  fc.assert(property, { seed: 2, numRuns: 500 });
});

test('a beam is kept until the hysteresis is passed', () => {
  const choose = (deg, current) => createAntenna().beamFor(deg, current, 0.5).number;
  expect([choose(22.9, 1), choose(23.1, 1), choose(22.1, 2), choose(21.9, 2), choose(22.9, 4)]).toEqual([
    1, 2, 2, 1, 2,
  ]);
});

test.each([2, 3, 4, 5, 6])('%i panels divide the sky evenly, even where no main lobe reaches', (panels) => {
  const { beams, coverageFraction } = antennaFigures(antennaDesign({ panels }));
  expect(beams.map(({ serves }) => serves.toDeg)).toEqual(
    near(
      beams.map(({ beam }) => (90 * beam) / panels),
      3,
    ),
  );
  expect(coverageFraction).toBeCloseTo((panels * 0.5463) / 4, 3);
});

test('the receive array is the transmit array scaled by wavelength', () => {
  const receive = antennaFigures(undefined, { band: 'receive' });
  expect(receive.frequencyGhz).toBe(18.75);
  expect(receive.directivityDbi).toBeCloseTo(antennaFigures().directivityDbi, 4);
  expect(antennaFigures(undefined, { band: 'receive', frequencyGhz: 17.5 }).coverageFraction).toBeGreaterThan(0.58);
});

test('a design that cannot be built is refused', () => {
  expect(() => antennaDesign({ panels: 7 })).toThrow(/panels must be a number from 2 to 6, not 7/);
  expect(() => antennaDesign({ tiltsDeg: [40, 20] })).toThrow(/lowest panel first/);
  expect(() => antennaDesign({ panels: 3, tiltsDeg: [20, 40] })).toThrow(/one tilt for each/);
});
