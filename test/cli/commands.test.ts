// The commands that need no running station, as built: their answers, their files and their failures.
import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { XMLValidator } from 'fast-xml-parser';
import { describe, expect, onTestFinished, test } from 'vitest';
import { fixture, scratchFolder, stationYaml } from '../helpers/files.js';
import { katrack, katrackJson } from '../helpers/commands.js';

const TLE = ['--ephemeris', fixture('made-up.tle')];
const SITE = ['--site', '43.56,1.48,150'];
const WINDOW = ['--from', '2026-03-30T11:54:00', '--hours', 0.2, '--mask', 10];

test('look gives the same answer by flags and by configuration, also below the horizon', () => {
  const config = scratchFolder(onTestFinished).write('s.yaml', stationYaml(`ephemerides: { sources: [${TLE[1]}] }`));
  const look = katrackJson('look', ...TLE, ...SITE, '--target', 'alpha', '--at', '2026-03-30T12:00');
  expect(look).toMatchObject({ targetId: '90001', beam: 4, elevationDeg: expect.closeTo(81.6, 0) });
  expect(katrackJson('look', '--config', config, '--target', '90001', '--at', '2026-03-30T14:00+02:00')).toEqual(look);
  const hidden = katrackJson('look', '--target', 'geo:170W', '--site=-33.9,18.4,20');
  expect(hidden).toMatchObject({ elevationDeg: expect.toSatisfy((deg) => deg < -50), beam: null });
  expect(katrackJson('look', '--target', 'geo:170W', '--site', '-33.9,18.4,20').rangeKm).toBe(hidden.rangeKm);
});

test('passes lists every object by rise time, and its table is aligned', () => {
  const args = ['passes', ...TLE, ...SITE, '--from', '2026-03-30T11:00Z'];
  const passes = katrackJson(...args);
  expect(Object.keys(passes[0])).toEqual([
    'targetId',
    'name',
    'aos',
    'los',
    'maxElevationDeg',
    'usableSeconds',
    'usable',
  ]);
  expect(new Set(passes.map(({ targetId }) => targetId))).toEqual(new Set(['90001', '90002', '100003']));
  expect(passes.map(({ aos }) => aos)).toEqual(passes.map(({ aos }) => aos).toSorted());
  const lines = katrack(...args)
    .stdout.trimEnd()
    .split('\n');
  expect(lines).toHaveLength(passes.length + 1);
  expect(new Set(lines.map((line) => line.length)).size).toBe(1);
});

test('passes gives the same as CSV, with names made harmless to a spreadsheet', () => {
  const file = scratchFolder(onTestFinished).write(
    'a.txt',
    readFileSync(TLE[1], 'utf8').replace('MADE-UP LOW', '=1+"a",2'),
  );
  const args = ['passes', '--ephemeris', file, ...SITE, ...WINDOW];
  const rows = parse(katrack(...args, '--csv').stdout, { columns: true });
  const wanted = katrackJson(...args).map((pass) => ({ ...pass, name: pass.name.replace('=', "'=") }));
  // A list of windows fits in no cell.
  for (const pass of wanted) delete pass.usable;
  expect(rows.map(Object.values)).toEqual(wanted.map((pass) => Object.values(pass).map(String)));
  expect(rows.map(({ name }) => name)).toContain(`'=1+"a",2`);
});

test('stale elements warn, and past the limit are tracked without transmitting', () => {
  const args = ['simulate', ...TLE, ...SITE, '--target', 100003, '--hours', 6, '--transmit', '--json'];
  const [old, tooOld] = ['2026-04-07T12:00', '2026-04-14T12:00'].map((from) => katrack(...args, '--from', from));
  expect(old.stderr).toMatch(/stale \(8.0 days old\)/);
  expect(JSON.parse(old.stdout).transmitSeconds).toBeGreaterThan(0);
  expect(tooOld.stderr).toMatch(/transmit is inhibited/);
  expect(JSON.parse(tooOld.stdout)).toMatchObject({
    transmitSeconds: 0,
    usableSeconds: expect.toSatisfy((s) => s > 0),
  });
});

test('antenna takes a preset, a file and a frequency in either band', () => {
  expect(katrackJson('antenna', '--antenna', 'thesis', '--frequency-ghz', 27.5).directivityDbi).toBeCloseTo(20.36, 2);
  expect(katrackJson('antenna', '--frequency-ghz', 18.75)).toMatchObject({ band: 'receive', coverageFraction: 0.5463 });
  const file = scratchFolder(onTestFinished).write('a.yaml', 'tiltsDeg: [20, 45, 70]');
  expect(katrackJson('antenna', '--antenna', file).beams.map((beam) => beam.elevationDeg)).toEqual([20, 45, 70]);
});

test("simulate's trace has ten rows a second, and bears out its summary", () => {
  const trace = scratchFolder(onTestFinished).path('out.csv');
  const result = katrackJson('simulate', ...TLE, ...SITE, ...WINDOW, '--target', 90001, '--transmit', '--trace', trace);
  const [header, ...rows] = readFileSync(trace, 'utf8')
    .trimEnd()
    .split('\n')
    .map((line) => line.split(','));
  expect(header.slice(0, 6)).toEqual(['time', 'state', 'targetId', 'azimuthDeg', 'beam', 'tx']);
  expect(rows).toHaveLength(7200);
  expect(rows[0].slice(0, 6)).toEqual(['2026-03-30T11:54:00.000Z', 'slewing', '90001', '0', '1', '0']);
  expect(result.beamSwitches).toBeGreaterThan(0);
  expect(result.transmitSeconds).toBeGreaterThan(0);
  const beams = rows.map((row) => row[4]).filter(Boolean);
  expect(beams.filter((beam, index) => index > 0 && beam !== beams[index - 1])).toHaveLength(result.beamSwitches);
  expect(rows.filter((row) => row[5] === '1').length / 10).toBe(result.transmitSeconds);
  const [pass] = katrackJson('passes', ...TLE, ...SITE, ...WINDOW, '--target', 90001);
  expect(Math.abs(result.usableSeconds - pass.usableSeconds)).toBeLessThan(1);
});

test('check lists every error, and passes on warnings', () => {
  const scratch = scratchFolder(onTestFinished);
  const bad = katrack(
    'check',
    '--json',
    '--config',
    scratch.write('a.yaml', stationYaml('axs: 1\ntracking: { maskDeg: 95 }')),
  );
  expect(bad.status).toBe(1);
  expect(JSON.parse(bad.stdout).findings).toEqual([
    { severity: 'error', message: expect.stringMatching(/line 3: unknown key "axs"/) },
    { severity: 'error', message: expect.stringMatching(/line 4: tracking.maskDeg must be/) },
  ]);
  const good = katrackJson('check', '--config', scratch.write('b.yaml', stationYaml('tracking: { maskDeg: 88 }')));
  expect(good).toMatchObject({ ok: true });
  expect(good.findings).toContainEqual({
    severity: 'warning',
    message: expect.stringMatching(/beam 3 has a grating lobe only [34].\d dB down, [67](.5)?° above/),
  });
  expect(good.findings).toContainEqual({ severity: 'warning', message: expect.stringMatching(/can never transmit/) });
});

describe('a failure is a line or two on standard error, and nothing on standard output', () => {
  const expectFailure = ({ status, stdout, stderr }, cause) => {
    expect({ status, stdout }).toEqual({ status: 1, stdout: '' });
    expect(stderr).toMatch(cause);
    expect(stderr.trimEnd().split('\n').length).toBeLessThanOrEqual(2);
  };

  test.each([
    [['look', ...SITE, '--ephemeris', 'absent.tle'], /absent.tle: no such file/],
    [['look', ...TLE, '--target', 'alpha'], /no site; give --site/],
    [['look', ...SITE], /no ephemeris; give --ephemeris/],
    [['look', ...TLE, ...SITE], /holds 3 objects/],
    [['look', ...TLE, ...SITE, '--target', 'alpha', '--at', 'noon'], /"noon" is not a valid time/],
    [['passes', ...TLE, ...SITE, '--target', 'alpha', '--from', '2060-01-01'], /has decayed/],
    [['passes', ...TLE, ...SITE, '--hours', '-1'], /--hours.*Give a number/],
    [['simulate', ...SITE, '--target', 'geo:9E', '--trace', '/absent/out.csv'], /out.csv: no such file or folder/],
    [['simulate', ...TLE, ...SITE, ...WINDOW, '--target', 'alpha', '--trace', TLE[1]], /one of the inputs/],
    [['antenna', '--frequency-ghz', '28750'], /from 1 to 100/],
    [['pases'], /Did you mean passes/],
  ])('%j', (args, cause) => expectFailure(katrack(...args, '--json'), cause));

  test('run refuses a bad ephemeris before anything starts', () => {
    const scratch = scratchFolder(onTestFinished);
    scratch.write('sats.tle', '<html>Forbidden</html>');
    const config = scratch.write('s.yaml', stationYaml('ephemerides: { sources: [sats.tle] }'));
    expectFailure(katrack('run', '--config', config), /sats.tle: this is an HTML page/);
  });
});

test('the help of every command that needs arguments gives an example', () => {
  const commands = katrack('--help').stdout.match(/(?<=^ {2})[a-z]+(?= \[options\])/gm);
  expect(commands).toEqual(expect.arrayContaining(['look', 'spots', 'flash', 'demo']));
  for (const command of commands.filter((name) => name !== 'demo')) {
    expect(katrack(command, '--help').stdout).toContain(`Example:\n  katrack ${command}`);
  }
});

test('plots are well-formed SVG, in which a name stays text', () => {
  const scratch = scratchFolder(onTestFinished);
  const file = scratch.write('a.tle', readFileSync(TLE[1], 'utf8').replace('MADE-UP HIGH', '</text><script>&'));
  katrackJson('antenna', '--plot', scratch.path('a.svg'));
  const simulate = ['simulate', '--ephemeris', file, ...SITE, ...WINDOW, '--target', 90001, '--transmit'];
  katrackJson(...simulate, '--plot', scratch.path('s.svg'));
  const [gain, pass] = ['a.svg', 's.svg'].map((name) => readFileSync(scratch.path(name), 'utf8'));
  expect(XMLValidator.validate(gain)).toBe(true);
  expect(XMLValidator.validate(pass)).toBe(true);
  expect(pass).toContain('&#60;/text&#62;&#60;script&#62;&#38;');
  expect(pass).not.toContain('<script');
  // The thick lines are the four beams in one plot. In the other they are seven usable stretches, each drawn twice.
  const [[gainMarks, gainKey], [passMarks, passKey]] = [gain, pass].map((svg) => svg.split('aria-label="Key"'));
  expect(gainMarks.match(/stroke-width="3"/g)).toHaveLength(4);
  expect(passMarks.match(/stroke-width="3.5"/g)).toHaveLength(14);
  expect([gainKey, passKey]).toEqual([expect.stringContaining('>Beam 4<'), expect.stringContaining('>Transmitting<')]);
});
