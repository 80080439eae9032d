// Angles, times, sites, slots, Doppler and refraction, against textbook values and as people type them.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { roundAzimuth, turnDeg, wrap360 } from '../../src/geometry/angles.js';
import { apparentElevationDeg, geometricElevationDeg } from '../../src/geometry/refraction.js';
import { parseSite } from '../../src/geometry/site.js';
import { formatTime, parseTime } from '../../src/geometry/time.js';
import { dopplerShiftHz, loadCatalogue, Observer } from '../../src/index.js';
import { observer, passOver, SITE, T0 } from '../helpers/sky.js';

test('a turn is the short way, and an azimuth is never 360', () => {
  // Doubles are drawn evenly by bit pattern, so nearly all are tiny or extreme. The integers supply ordinary angles.
  const angle = fc.oneof(
    fc.double({ min: -1e7, max: 1e7, noNaN: true }),
    fc.integer({ min: -7200, max: 7200 }).map((tenths) => tenths / 10),
  );
  const property = fc.property(angle, angle, (from, to) => {
    expect(Math.abs(turnDeg(from, to))).toBeLessThanOrEqual(180);
    expect(Math.cos(((from + turnDeg(from, to) - to) * Math.PI) / 180)).toBeCloseTo(1, 9);
    expect(wrap360(from)).toSatisfy((deg) => deg >= 0 && deg < 360);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
  expect(roundAzimuth(-1e-9, 3)).toBe(0);
});

describe('times', () => {
  test('are written as Date writes them', () => {
    const property = fc.property(
      fc.integer({ min: -1e12, max: 5e12 }),
      (ms) => formatTime(ms + 0.4) === new Date(ms).toISOString(),
    );
    fc.assert(property, { seed: 1 });
  });

  test.each([
    '2026-03-30T12:00:00Z',
    '2026-03-30T12:00',
    '2026-03-30 12:00:00 UTC',
    '2026-03-30t14:00:00+02:00',
    '2026-03-30T06:30-0530',
    '2026-089T12:00:00.000000',
    '20260330T120000Z',
  ])('%s is noon UTC', (text) => expect(parseTime(text)).toBe(T0));

  test.each(['2026-02-30', '2026-13-01', '2026-366T00:00', '2026-03-30T25:00', '03/04/2026', '1774872000', ''])(
    '"%s" is refused',
    (text) => expect(() => parseTime(text)).toThrow(/not a valid time/),
  );
});

describe('sites', () => {
  test('are read with signs and spaces', () => {
    expect(parseSite('−33.9, 18.4, 20')).toEqual({ latitudeDeg: -33.9, longitudeDeg: 18.4, altitudeM: 20 });
  });

  test.each([
    '33.56S,1.48W,150',
    '33.56° s, 1.48° w, 150 m',
    'S33.56,W1.48,150',
    '1.48W 33.56S 150',
    `33°33'36"S 1°28'48"W 150m`,
    '33° 33′ 36″ S, 1° 28′ 48″ W, 150',
    '33 33 36 S, 1 28 48 W, 150',
    '33d33m36sS,1d28m48sW,150',
    "33°33.6'S,1°28.8'W,150",
    '-33:33:36,-1:28:48,150',
    '-33,56;-1,48;150',
    '-33,56 -1,48 150',
    '-33.56\t-1.48\t150',
    '(-33.56, -1.48, 150)',
  ])('%s is read', (text) => {
    expect(parseSite(text)).toEqual({
      latitudeDeg: expect.closeTo(-33.56, 9),
      longitudeDeg: expect.closeTo(-1.48, 9),
      altitudeM: 150,
    });
  });

  test.each([
    ['-33.56S,1.48E', /not a site/],
    ['33.56N,1.48N', /not a site/],
    ["33°61'N,1E", /not a site/],
    ['33.5;1.4;1,500', /not a site/],
    ['91,0,0', /latitudeDeg must be from -90 to 90/],
    ['0,400,0', /longitudeDeg/],
    ['43.56', /LAT,LON,METRES/],
    ['43.56,,150', /LAT,LON,METRES/],
    ['43,56,1,48,150', /LAT,LON,METRES/],
  ])('%s is refused', (text, cause) => expect(() => parseSite(text)).toThrow(cause));
});

test('a slot is where the textbook formula puts it', () => {
  const slot = (name) => loadCatalogue().target(name, T0);
  const equator = new Observer({ latitudeDeg: 0, longitudeDeg: 10, altitudeM: 0 });
  const look = equator.look(slot('geo:20W'), T0);
  const elevationDeg = (Math.atan2(Math.cos(Math.PI / 6) - 6378.137 / 42164.17, 0.5) * 180) / Math.PI;
  expect(look.azimuthDeg).toBeCloseTo(270, 6);
  expect(look.elevationDeg).toBeCloseTo(elevationDeg, 6);
  expect(look.rangeRateKmS).toBeCloseTo(0, 12);
  expect(['geo:-20', 'GEO:20w', 'geo:340E'].map((name) => slot(name).id)).toEqual(Array(3).fill('geo:20W'));
  for (const name of ['geo:', 'geo:9N', 'geo:400E', 'geo:-9W']) expect(() => slot(name)).toThrow(/geo:9E/);
});

test('range rate is the rate of the range, and an approaching carrier is heard high', () => {
  const { target } = passOver();
  const [before, now, after] = [-500, 0, 500].map((ms) => observer.look(target, T0 - 100_000 + ms));
  expect(now.rangeRateKmS).toBeCloseTo(after.rangeKm - before.rangeKm, 3);
  expect(now.rangeRateKmS).toBeLessThan(-5);
  expect(dopplerShiftHz(-7, 28.75)).toBeCloseTo(671_298, 0);
  expect(dopplerShiftHz(7, 18.75)).toBeCloseTo(-437_803, 0);
});

test('refraction follows ITU-R P.834, only when asked for', () => {
  expect(apparentElevationDeg(0, 0)).toBeCloseTo(0.579, 3);
  expect(apparentElevationDeg(5, 0)).toBeCloseTo(5.186, 3);
  expect(apparentElevationDeg(90, 0)).toBe(90);
  expect(geometricElevationDeg(apparentElevationDeg(2, 1500), 1500)).toBeCloseTo(2, 6);
  const { target, pass } = passOver();
  expect(observer.look(target, pass.fromMs).elevationDeg).toBeCloseTo(5, 4);
  expect(new Observer(SITE, { refraction: true }).look(target, pass.fromMs).elevationDeg).toBeCloseTo(5.18, 2);
});
