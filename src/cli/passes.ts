import type { Command } from 'commander';
import { createAntenna } from '../antenna/antenna.js';
import { Observer } from '../geometry/observer.js';
import { formatTime, MS_PER_HOUR } from '../geometry/time.js';
import { findPasses } from '../planning/passes.js';
import { round } from '../support/numbers.js';
import { readSky, type SkyOptions, skyOptions, timeOption, windowOptions } from './options.js';
import { duration, print, printJson, shortTime, table, warn } from './output.js';

export function register(program: Command): void {
  windowOptions(skyOptions(program.command('passes')), 24)
    .description('the passes of a target, or of every object, and how long each is usable')
    .addHelpText(
      'after',
      "\nUsable time is above the mask and within 3 dB of the antenna's peak. Passes are clipped to the window.\n" +
        '\nExample:\n  katrack passes --ephemeris stations.json --target 25544 --site 43.56,1.48,150 --mask 10',
    )
    .action(passes);
}

async function passes(options: SkyOptions & { from: string; hours: number }): Promise<void> {
  const fromMs = timeOption(options.from);
  const { setup, catalogue } = await readSky(options);
  const observer = new Observer(setup.site, setup.tracking);
  const single = options.target !== undefined || (catalogue.size === 1 && catalogue.problems.length === 0);
  const target = single ? catalogue.target(options.target, fromMs) : undefined;
  // One target that has no position is an error; in a catalogue it is a warning.
  if (target) observer.look(target, fromMs);
  const { maskDeg } = setup.tracking;
  const { passes, problems } = findPasses(target ? [target] : catalogue.targets(fromMs), observer, {
    fromMs,
    toMs: fromMs + options.hours * MS_PER_HOUR,
    maskDeg,
    antenna: createAntenna(setup.antenna),
    thresholdDb: setup.transmit.thresholdDb,
  });
  warn([...catalogue.problems, ...problems]);

  if (options.json) {
    return printJson(
      passes.map(({ targetId, name, aosMs, losMs, maxElevationDeg, usableSeconds }) => ({
        targetId,
        name,
        aos: formatTime(aosMs),
        los: formatTime(losMs),
        maxElevationDeg: round(maxElevationDeg, 3),
        usableSeconds: round(usableSeconds, 1),
      })),
    );
  }
  if (passes.length === 0) return print(`No pass above ${maskDeg}° in ${options.hours} h from ${shortTime(fromMs)}.`);
  const rows = passes.map((pass) => [
    pass.targetId,
    pass.name,
    shortTime(pass.aosMs),
    shortTime(pass.losMs),
    `${pass.maxElevationDeg.toFixed(1)}°`,
    duration((pass.losMs - pass.aosMs) / 1000),
    duration(pass.usableSeconds),
  ]);
  print(table('rlllrrr', [['Id', 'Name', 'Rise', 'Set', 'Peak', 'Length', 'Usable'], ...rows]));
}
