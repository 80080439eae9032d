import { dirname, resolve } from 'node:path';
import type { z } from 'zod';
import type { AntennaDesign } from '../antenna/design.js';
import { routesOf } from '../antenna/routes.js';
import type { StationSetup } from '../station/setup.js';
import { isUrl } from '../ephemeris/sources/download.js';
import type { LibraryOptions } from '../ephemeris/sources/library.js';
import { loadAntenna, resolveAntenna } from './antenna.js';
import { hardwareProblems } from './hardware.js';
import { configSchema } from './schema.js';
import { FileProblems, loadYamlFile } from './yaml-file.js';

type ConfigFile = z.output<typeof configSchema>;

/** With every default filled in, the antenna loaded, and data paths absolute. Secrets are not read yet. */
export type Config = Omit<ConfigFile, 'antenna'> & { antenna: AntennaDesign; folder: string };

export function loadConfig(path: string): Config {
  const config = resolveConfig(loadYamlFile(path, configSchema), dirname(resolve(path)));
  const { hardware, antenna, axis } = config;
  const problems =
    hardware === 'simulator' ? [] : hardwareProblems(hardware, routesOf(antenna), axis, config.switch.timeoutMs);
  if (hardware !== 'simulator' && hardware.polarisation && !config.spots)
    problems.push('hardware.polarisation: it needs a spots section to drive it');
  if (problems.length > 0) throw new FileProblems(problems.map((problem) => `${path}: ${problem}`));
  return config;
}

/** Paths start from the file's own folder, so that a service finds them wherever it is started. */
export function resolveConfig(file: ConfigFile, folder: string): Config {
  return {
    ...file,
    folder,
    dataDir: resolve(folder, file.dataDir),
    ephemerides: {
      ...file.ephemerides,
      sources: file.ephemerides.sources.map((source) => (isUrl(source) ? source : resolve(folder, source))),
    },
    antenna:
      typeof file.antenna === 'string' ? loadAntenna(file.antenna, folder) : resolveAntenna(file.antenna, folder),
  };
}

export function libraryOf({ ephemerides, dataDir }: Config): LibraryOptions {
  return { sources: ephemerides.sources, fetchHours: ephemerides.fetchHours, dataDir };
}

export function setupOf(config: Config): StationSetup {
  const { station, antenna, axis, tracking, transmit, ephemerides, horizon, keepOut, link, handover, schedule } =
    config;
  const { latitudeDeg, longitudeDeg, altitudeM } = station;
  const site = { latitudeDeg, longitudeDeg, altitudeM };
  return {
    site,
    platform: config.platform,
    spots: config.spots,
    antenna,
    axis,
    switch: config.switch,
    tracking,
    transmit,
    ephemerides,
    horizon,
    keepOut,
    link,
    handover,
    schedule,
  };
}
