// A day of passes for the whole catalogue: time and memory, beside PyEphem.
import { execFileSync, spawnSync } from 'node:child_process';
import { closeSync, openSync, readFileSync } from 'node:fs';
import * as satellite from 'satellite.js';
import { scratchFolder } from '../helpers/files.js';
import { CLI } from '../helpers/processes.js';
import { ephemerisPath } from '../helpers/shared.js';
import { withChecksum } from '../helpers/write-elements.js';
import { percentile, seconds, verdict, withCleanup } from './report.js';

/** PyEphem needs minutes for the whole file, so it gets every so-manyth object; `PYEPHEM_EVERY=1` gives it all. */
const EVERY = Number(process.env.PYEPHEM_EVERY ?? 15);
const PEAK_MEMORY = 'data:text/javascript,process.on("exit",()=>console.error("\\n"+process.resourceUsage().maxRSS))';

function search(file, output) {
  const args = [
    'passes',
    '--ephemeris',
    file,
    '--site',
    '43.56,1.48,150',
    '--from',
    '2026-03-30',
    '--mask',
    '0',
    '--json',
  ];
  const descriptor = openSync(output, 'w');
  let result;
  const timeS = seconds(() => {
    result = spawnSync(process.execPath, ['--import', PEAK_MEMORY, CLI, ...args], {
      stdio: ['ignore', descriptor, 'pipe'],
    });
  });
  closeSync(descriptor);
  if (result.status !== 0) throw new Error(String(result.stderr));
  return { timeS, peakMb: (Number(String(result.stderr).trim().split('\n').at(-1)) * 1024) / 1e6 };
}

/** satellite.js's fastest path finds passes only to the step of its grid, and misses the shorter ones. */
async function bulkScan(sets) {
  const runtime = await satellite.createSingleThreadRuntime();
  const dates = Array.from({ length: 2880 }, (_, step) => new Date(Date.parse('2026-03-30') + 30_000 * step));
  const observer = {
    latitude: satellite.degreesToRadians(43.56),
    longitude: satellite.degreesToRadians(1.48),
    height: 0.15,
  };
  const { EciBaseCalculator, GmstCalculator, EcfPositionCalculator, LookAnglesCalculator } = satellite;
  const calculators = [EciBaseCalculator, GmstCalculator, EcfPositionCalculator, LookAnglesCalculator].map(
    (Kind) => new Kind(),
  );
  let passes = 0;
  const timeS = seconds(() => {
    const propagator = new satellite.BulkPropagator({
      runtime,
      calculators,
      satRecsCount: sets.length,
      datesCount: dates.length,
    });
    propagator.setSatRecs(sets.map(([, first, second]) => satellite.twoline2satrec(first, second)));
    propagator.setDates(dates);
    propagator.run({ lookAngles: { observer } });
    // Each look is an azimuth, an elevation and a range.
    const looks = propagator.getRawOutput().lookAngles;
    for (let look = 0; 3 * look < looks.length; look++)
      if (looks[3 * look + 1] > 0 && (look % dates.length === 0 || !(looks[3 * look - 2] > 0))) passes++;
    propagator.dispose();
  });
  runtime.dispose();
  return { passes, timeS };
}

/** Copies of the catalogue under new numbers. */
function multiplied(sets, copies) {
  const alpha5 = (number) =>
    '0123456789ABCDEFGHJKLMNPQRSTUVWXYZ'[Math.floor(number / 1e4)] + String(number).padStart(4, '0').slice(-4);
  return Array.from({ length: copies * sets.length }, (_, index) => {
    const [name, ...lines] = sets[index % sets.length];
    return [name, ...lines.map((line) => withChecksum(line.slice(0, 2) + alpha5(index + 1) + line.slice(7)))].join(
      '\n',
    );
  }).join('\n');
}

export const run = () =>
  withCleanup(async (onEnd) => {
    const scratch = scratchFolder(onEnd);
    const file = ephemerisPath('tle/celestrak-active-2026-04.tle');
    const lines = readFileSync(file, 'utf8').trimEnd().split(/\r?\n/);
    const sets = Array.from({ length: lines.length / 3 }, (_, index) => lines.slice(3 * index, 3 * index + 3));

    const runs = [1, 2, 3, 4, 5].map(() => search(file, scratch.path('out.json')));
    const timeS = percentile(
      runs.map((one) => one.timeS),
      0.5,
    );
    const passes = JSON.parse(readFileSync(scratch.path('out.json'), 'utf8')).length;
    console.log(
      `katrack: ${sets.length} objects, ${passes} passes, ${timeS.toFixed(2)} s as a whole process (median of 5), in ${runs[0].peakMb.toFixed(0)} MB`,
    );

    const sampled = sets.filter((_, index) => index % EVERY === 0);
    const sample = scratch.write('sample.tle', sampled.flat().join('\n'));
    const script = new URL('pyephem.py', import.meta.url).pathname;
    const answer = execFileSync('/usr/bin/python3', [script, sample, '2026/3/30', '43.56', '1.48', '150']);
    const [objects, found, sampleS] = String(answer).split(' ').map(Number);
    console.log(
      `PyEphem: ${objects} of them, ${found} passes, ${((1000 * sampleS) / objects).toFixed(1)} ms an object`,
    );
    const ratio = ((sampleS / objects) * sets.length) / timeS;
    verdict('faster than PyEphem, at least 300 ×', `${ratio.toFixed(0)} ×`, ratio >= 300);
    const peakMb = Math.max(...runs.map((one) => one.peakMb));
    verdict('peak memory, under 300 MB', `${peakMb.toFixed(0)} MB`, peakMb < 300);
    const bulk = await bulkScan(sampled);
    const bulkS = (bulk.timeS / objects) * sets.length;
    console.log(
      `satellite.js's WebAssembly, a look every 30 s: ${bulk.passes} passes of those; ${bulkS.toFixed(1)} s for all`,
    );

    const big = search(scratch.write('big.tle', multiplied(sets, 10)), scratch.path('out.json'));
    const figure = `${(big.timeS / timeS).toFixed(1)} × the time, in ${big.peakMb.toFixed(0)} MB`;
    verdict(
      'ten times the objects, in 10 × the time and under 300 MB',
      figure,
      big.timeS <= 10 * timeS && big.peakMb < 300,
    );
  });
