// Loads the station file into typed settings, and hands each part of the station its share.
import { dirname, resolve } from 'node:path';
import type * as z from 'zod';
import type { AntennaDesign } from '../antenna/design.js';
import { routesOf } from '../antenna/routes.js';
import type { EirpMask } from '../compliance/eirp-mask.js';
import { MAX_HORIZON_BYTES, readHorizon } from '../compliance/horizon-file.js';
import type { HorizonPoints } from '../compliance/horizon.js';
import type { StationSetup } from '../core/setup.js';
import { isUrl } from '../ephemeris/sources/download.js';
import type { LibraryOptions } from '../ephemeris/sources/library.js';
import { readTextFile } from '../support/text.js';
import { loadAntenna, resolveAntenna } from './antenna.js';
import { bootProblems } from './boot-levels.js';
import { loadMask } from './eirp-mask.js';
import { lacksToTransmit, lineProblems } from './hardware.js';
import { driveOf, wiredDriveOf } from '../drives/index.js';
import { profileProblems } from './profiles.js';
import { configSchema } from './schema.js';
import { loginOf } from '../features/ephemerides/space-track-login.js';
import { loadYamlFile, type OnRepair, refuseIfAny } from './yaml-file.js';

type ConfigFile = z.output<typeof configSchema>;

/** The station file with every default filled in, the antenna loaded, and data paths absolute. Secrets are not read yet. */
export type Config = Omit<ConfigFile, 'antenna' | 'horizon' | 'transmit'> & {
  transmit: Omit<ConfigFile['transmit'], 'mask'> & { mask?: EirpMask };
  antenna: AntennaDesign;
  horizon: HorizonPoints;
  folder: string;
  /** The station file, and then the antenna's, the horizon's and the mask's if it names them. Empty if it came from no file. */
  files: string[];
};

/**
 * `onRepair` hears each repair made to the station file, and to an antenna file that it names. Wiring that is unsafe at
 * boot is let through, since it is no reason to refuse to stop a station or to read its records.
 */
export function loadConfig(path: string, onRepair?: OnRepair): Config {
  const config = readConfig(path, onRepair);
  refuseIfAny(path, [...wiringProblems(config), ...profileProblems(config)]);
  return config;
}

/** The commands that assert a line or vouch for the file load it here, which also refuses wiring that is unsafe at boot. */
export function loadConfigToDrive(path: string, onRepair?: OnRepair): Config {
  return fitToDrive(readConfig(path, onRepair), path);
}

/** Does as `loadConfigToDrive` for a station file that is already read. `source` names it in messages. */
export function checkedConfig(file: ConfigFile, folder: string, source: string): Config {
  return fitToDrive(resolveConfig(file, folder), source);
}

function fitToDrive(config: Config, source: string): Config {
  const atBoot = config.hardware === 'simulator' ? [] : bootProblems(config.hardware);
  refuseIfAny(source, [...wiringProblems(config), ...profileProblems(config), ...atBoot]);
  return config;
}

function readConfig(path: string, onRepair?: OnRepair): Config {
  const file = loadYamlFile(path, configSchema, onRepair);
  const folder = dirname(resolve(path));
  const named = [file.antenna, file.horizon, file.transmit.mask].filter((value) => typeof value === 'string');
  const files = [resolve(path), ...named.map((name) => resolve(folder, name))];
  return { ...resolveConfig(file, folder, onRepair), files };
}

function wiringProblems(config: Config): string[] {
  const { hardware, antenna, axis, spots } = config;
  if (hardware === 'simulator') return [];
  const problems = lineProblems(hardware, routesOf(antenna), config.switch.timeoutMs);
  if (hardware.polarisation && !spots) problems.push('hardware.polarisation: it needs a spots section to drive it');
  const station = { closedLoop: config.tracking.closedLoop, rotctldPort: config.rotctld?.port };
  return [...problems, ...wiredDriveOf(hardware, axis).problems(station)];
}

/** Paths start from the file's own folder, so that a service finds them wherever it is started. */
export function resolveConfig(file: ConfigFile, folder: string, onRepair?: OnRepair): Config {
  const { mask, ...transmit } = file.transmit;
  return {
    ...file,
    transmit: mask === undefined ? transmit : { ...transmit, mask: loadMask(mask, folder, onRepair) },
    folder,
    files: [],
    dataDir: resolve(folder, file.dataDir),
    ephemerides: {
      ...file.ephemerides,
      sources: file.ephemerides.sources.map((source) => (isUrl(source) ? source : resolve(folder, source))),
    },
    antenna:
      typeof file.antenna === 'string'
        ? loadAntenna(file.antenna, folder, onRepair)
        : resolveAntenna(file.antenna, folder),
    horizon: typeof file.horizon === 'string' ? loadHorizon(resolve(folder, file.horizon)) : file.horizon,
  };
}

function loadHorizon(path: string): HorizonPoints {
  return readHorizon(readTextFile(path, MAX_HORIZON_BYTES), path);
}

export function libraryOf({ ephemerides, dataDir, folder }: Config): LibraryOptions {
  const { sources, fetchHours, spaceTrack } = ephemerides;
  return { sources, fetchHours, dataDir, spaceTrack: spaceTrack && loginOf(spaceTrack, folder) };
}

export function setupOf(config: Config): StationSetup {
  const { station, antenna, tracking, transmit, ephemerides, horizon, keepOut, link, handover, schedule } = config;
  const { latitudeDeg, longitudeDeg, altitudeM } = station;
  const receiveOnly = transmit.receiveOnly === true || lacksToTransmit(config.hardware).length > 0;
  const site = { latitudeDeg, longitudeDeg, altitudeM };
  return {
    site,
    platform: config.platform,
    spots: config.spots,
    antenna,
    axis: driveOf(config).axis,
    switch: config.switch,
    tracking,
    // A station with no broker cannot lose it.
    transmit: { ...transmit, maxOfflineS: config.mqtt && transmit.maxOfflineS, receiveOnly },
    recovery: config.recovery,
    ephemerides,
    horizon,
    keepOut,
    link,
    profiles: config.profiles,
    handover,
    schedule,
  };
}
