// Tables of directions: how closely they are followed, the ways that people save them, and what is refused.
import { expect, test } from 'vitest';
import { separationDeg } from '../../src/geometry/angles.js';
import { findPasses, parseCatalogue } from '../../src/index.js';
import { simulate } from '../../src/analysis/simulation.js';
import { observer, passOver, setupWith, T0 } from '../helpers/sky.js';
import { directionTable, timesMs } from '../helpers/write-ephemerides.js';

const read = (text) => parseCatalogue(text, 'tables/pass 7.csv').target(undefined, T0);
const TIMES = timesMs(T0 - 400_000, T0 + 400_000, 10);
const clean = directionTable(passOver().target, TIMES);

test.each([0, 20, 70, -300])('ten-second rows follow a pass %i km aside within 0.05°', async (missKm) => {
  const { target, pass } = passOver({ missKm });
  const catalogue = parseCatalogue(directionTable(target, TIMES), 'pass.csv');
  const table = catalogue.target(undefined, T0);
  for (const utcMs of timesMs(pass.fromMs, pass.toMs, 1.3)) {
    expect(separationDeg(observer.look(table, utcMs), observer.look(target, utcMs))).toBeLessThan(0.05);
  }
  const [found, wanted] = [table, target].map(
    (one) => findPasses([one], observer, { fromMs: T0 - 9e5, toMs: T0 + 9e5 }).passes,
  );
  expect(found).toMatchObject([
    { aosMs: expect.closeTo(pass.fromMs, -2), usableSeconds: expect.closeTo(wanted[0].usableSeconds, 0) },
  ]);
  const result = await simulate({
    setup: setupWith(),
    catalogue,
    target: table.id,
    fromMs: T0 - 500_000,
    toMs: T0 + 350_000,
    transmit: true,
  });
  expect(result.transmitSeconds).toBeGreaterThan(0.95 * wanted[0].usableSeconds);
});

test('a table is named after its file, goes the short way across north, and has no range', () => {
  const table = read('2026-03-30T12:00:00Z 350 30\n2026-03-30T12:01:00Z 10 32\n');
  expect([table.id, observer.look(table, T0 + 45_000)]).toEqual([
    'pass 7',
    { azimuthDeg: expect.closeTo(5, 9), elevationDeg: expect.closeTo(31.5, 9), rangeKm: null, rangeRateKmS: null },
  ]);
  expect(() => observer.look(table, T0 - 1)).toThrow(/outside the span/);
});

const rows = (change) => clean.replace(/^(.+),(.+),(.+)$/gm, change);

test.each([
  ['no header', clean.replace(/.*\n/, '')],
  ['a title and a commented header', `Pass of 30 March, 11:53\n\n# ${clean}`],
  ['columns in another order, and more of them', rows('$3,x,$1,$2,y')],
  ['semicolons and decimal commas', clean.replaceAll(',', ';').replaceAll('.', ',')],
  ['tabs', clean.replaceAll(',', '\t')],
  ['spaces, also inside the time', clean.replaceAll(',', '   ').replaceAll('T', ' ')],
  ['spaces and decimal commas', clean.replaceAll(',', ' ').replaceAll('.', ',')],
  ['units in the header', clean.replace(/.*/, 'Time (UTC),Az [deg],EL (°)')],
  ['date and time in two columns', clean.replace('time', 'Date,Time').replaceAll('30T', '30,')],
  ['dates with month names', clean.replaceAll(',', '  ').replaceAll('2026-03-30T', '30 Mar 2026 ')],
  ['quotes and degree signs', rows('"$1","$2°","$3°"')],
  ['rows in reverse', `time,az,el\n${clean.split('\n').slice(1).reverse().join('\n')}`],
])('a table with %s reads as the clean one', (_variant, text) => {
  expect(observer.look(read(text), T0 + 3000)).toEqual(observer.look(read(clean), T0 + 3000));
  expect([read(text).spans, parseCatalogue(text).problems]).toEqual([read(clean).spans, []]);
});

test('the time between two passes is a gap, not a slow drift', () => {
  const table = read(clean + clean.replaceAll('-30T', '-31T'));
  expect(table.spans).toHaveLength(2);
  expect(() => observer.look(table, T0 + 3_600_000)).toThrow(/gap/);
});

test('a bad row is reported and passed over', () => {
  const catalogue = parseCatalogue(clean.replace(/(T11:55:00.000,[\d.]+),.*/, '$1,95'));
  expect(catalogue.problems).toEqual([
    expect.stringMatching(/line 12: the elevation must be from -90 to 90°, not "95"/),
  ]);
  expect(catalogue.target(undefined, T0).spans).toHaveLength(1);
});

test.each([
  ['radians', clean.replace('azimuth', 'azimuth (rad)'), /line 1: .*must be in degrees/],
  [
    // Just one row, since a table in which every row is bad is refused in any case.
    'one date that could be either way round',
    clean.replace('2026-03-30T11:55:00', '03/04/2026 11:55:00'),
    /line 12: .*day or the month/,
  ],
  ['times that lost their seconds', clean.replace(/:\d\d\.000/g, ''), /same time; were the seconds lost/],
  ['too few rows a pass', directionTable(passOver().target, timesMs(T0 - 400_000, T0 + 400_000, 200)), /too coarse/],
  ['more columns and no header', rows('$1,7,$2,$3').replace(/.*\n/, ''), /add a header/],
])('a table with %s is refused', (_what, text, cause) => expect(() => read(text)).toThrow(cause));
