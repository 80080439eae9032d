// The speed of `katrack simulate`.
import { scratchFolder } from '../helpers/files.js';
import { katrackJson } from '../helpers/processes.js';
import { ephemerisPath } from '../helpers/shared.js';
import { seconds, verdict, withCleanup } from './report.js';

export const run = () =>
  withCleanup((onEnd) => {
    const trace = scratchFolder(onEnd).path('out.csv');
    const common = ['--ephemeris', ephemerisPath('tle/celestrak-active-2026-04.tle'), '--site', '43.56,1.48,150'];
    for (const [what, hours, ...args] of [
      ['one hour with a pass and a trace', 1, '--target', 59163, '--trace', trace],
      ['a day of low passes', 24, '--target', 59163],
      ['a day on a geostationary satellite', 24, '--target', 37836],
    ]) {
      const window = ['--from', '2026-03-30T15:30Z', '--hours', hours, '--mask', 5, '--transmit'];
      const speed = (hours * 3600) / seconds(() => katrackJson('simulate', ...common, ...window, ...args));
      verdict(`${what}, whole process, at least 500 × real time`, `${Math.round(speed)} ×`, speed >= 500);
    }
  });
