// Runs a station on this host: its remotes, its sensors, its timers and systemd's watchdog.
import { type Config, libraryOf, setupOf } from '../config/config.js';
import { configWarnings } from '../config/warnings.js';
import { every, systemClock as clock } from '../control/clock.js';
import type { Station } from '../station/station.js';
import { assembleStation } from './assemble.js';
import { onCron } from './cron.js';
import { openHardware } from './hardware.js';
import { diskProblem } from './host/disk.js';
import { claimDataDir } from './host/instance.js';
import { superviseWithSystemd } from './host/systemd.js';
import { isClockSynchronised } from './host/time-sync.js';
import { type Logger, logStation } from './log.js';
import { PlannerThread } from './planner-thread.js';
import { prepareRemotes } from './remotes.js';
import { startSensors, startSimulatedWorld } from './sensors.js';

const DISK_CHECK_MS = 60_000;

export interface RunningStation {
  station: Station;
  stop: () => Promise<void>;
}

/** Every file is read and every port opened before anything moves. A start that fails undoes what it had done. */
export async function startStation(config: Config, log: Logger): Promise<RunningStation> {
  const undo: (() => unknown)[] = [];
  const stop = async (): Promise<void> => {
    for (const step of undo.splice(0).reverse()) await step();
  };
  try {
    return { station: await startParts(config, log, (step) => undo.push(step)), stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

async function startParts(config: Config, log: Logger, atEnd: (step: () => unknown) => void): Promise<Station> {
  atEnd(await claimDataDir(config.dataDir));
  const remotes = await prepareRemotes(config);
  const thread = new PlannerThread({ setup: setupOf(config), library: libraryOf(config) });
  atEnd(() => thread.stop());
  const { station, hardware, start } = await assembleStation(config, {
    clock,
    planner: thread.api,
    isClockSynchronised,
    async openHardware() {
      const opened = await openHardware(config, clock);
      atEnd(() => opened.close());
      return opened;
    },
  });

  logStation(station, log);
  for (const remote of remotes.map((make) => make(station, log))) {
    await remote.start();
    atEnd(() => remote.stop());
  }
  const kind = hardware.simulated ? 'simulated' : 'real';
  log.info({ station: station.id }, `Station ${station.id} starts on ${kind} hardware`);
  for (const message of [...configWarnings(config), ...hardware.warnings]) log.warn(message);
  start();
  atEnd(() => station.stop());

  atEnd(startSensors(config.platform, station, clock));
  const { simulator } = hardware;
  if (simulator) atEnd(await startSimulatedWorld(config, station, { clock, simulator, planner: thread.api }));
  const checkDisk = async (): Promise<void> => station.reportDisk(await diskProblem(config.dataDir));
  void checkDisk();
  atEnd(every(clock, DISK_CHECK_MS, () => void checkDisk()));
  void station.refresh();
  atEnd(onCron(config.ephemerides.refresh, () => void station.refresh()));
  atEnd(onCron(config.schedule.replan, () => station.replan()));
  atEnd(superviseWithSystemd(clock, () => station.ticks));
  return station;
}
