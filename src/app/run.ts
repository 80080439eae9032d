import { every, systemClock } from '../control/clock.js';
import { createTarget } from '../ephemeris/targets.js';
import { type Config, libraryOf, setupOf } from '../config/config.js';
import { configWarnings } from '../config/warnings.js';
import { onCron } from './cron.js';
import { openHardware } from './hardware.js';
import { diskProblem } from './host/disk.js';
import { claimDataDir } from './host/instance.js';
import { superviseWithSystemd } from './host/systemd.js';
import { isClockSynchronised } from './host/time-sync.js';
import { type Logger, logStation } from './log.js';
import { PlannerThread } from './planner-thread.js';
import { prepareRemotes } from './remotes.js';
import { startSensors } from './sensors.js';
import { rulesOf } from '../station/setup.js';
import { SimulatedWorld } from '../simulator/world.js';
import { abridged } from '../ephemeris/sources/source.js';
import { Station } from '../station/station.js';
import { openStorage } from '../storage/storage.js';

const DISK_CHECK_MS = 60_000;

export interface RunningStation {
  station: Station;
  stop: () => Promise<void>;
}

/** Wires the parts together and starts them. Every file is read and every port opened before anything moves. */
export async function startStation(config: Config, log: Logger): Promise<RunningStation> {
  const undo: (() => unknown)[] = [];
  const stop = async (): Promise<void> => {
    for (const step of undo.splice(0).reverse()) await step();
  };
  try {
    return { station: await assemble(config, log, (step) => undo.push(step)), stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

async function assemble(config: Config, log: Logger, atEnd: (step: () => unknown) => void): Promise<Station> {
  const clock = systemClock;
  const setup = setupOf(config);
  atEnd(await claimDataDir(config.dataDir));
  const remotes = await prepareRemotes(config);
  const thread = new PlannerThread({ setup, library: libraryOf(config) });
  atEnd(() => thread.stop());
  const notes = await thread.call('refresh', { nowMs: clock.utcMs(), download: false });
  const storage = await openStorage(config, setup);
  const hardware = await openHardware(config, clock);
  atEnd(() => hardware.close());

  const { ports, simulated } = hardware;
  const { trust = simulated ? 'always' : 'synchronised' } = config.clock;
  const station = new Station({
    id: config.station.id,
    setup,
    ports,
    simulated,
    clock,
    planner: thread.call,
    storage,
    isClockSynchronised: trust === 'always' ? undefined : isClockSynchronised,
  });
  logStation(station, log);
  for (const remote of remotes.map((make) => make(station, log))) {
    await remote.start();
    atEnd(() => remote.stop());
  }

  log.info({ station: station.id }, `Station ${station.id} starts on ${simulated ? 'simulated' : 'real'} hardware`);
  for (const message of [...configWarnings(config), ...hardware.warnings]) log.warn(message);
  for (const { code, message } of abridged(notes)) station.raise(code, message);
  for (const problem of storage.problems) station.raise('DISK', problem);
  station.start();
  atEnd(() => station.stop());

  atEnd(startSensors(config.platform, station, clock));
  const { world } = config.simulator;
  if (world && hardware.simulator) {
    const beacons = await Promise.all(
      world.beacons.map(async (query) => createTarget(await thread.call('find', query, clock.utcMs()))),
    );
    const parts = {
      ...rulesOf(setup),
      clock,
      simulator: hardware.simulator,
      beacons,
      tunedTo: () => station.state().aligning,
    };
    atEnd(new SimulatedWorld(world, parts).report((kind, payload) => station.input(kind, payload)));
  }
  const checkDisk = (): void => void diskProblem(config.dataDir).then((problem) => station.reportDisk(problem));
  checkDisk();
  atEnd(every(clock, DISK_CHECK_MS, checkDisk));
  void station.refresh();
  atEnd(onCron(config.ephemerides.refresh, () => void station.refresh()));
  atEnd(onCron(config.schedule.replan, () => station.replan()));
  atEnd(superviseWithSystemd(clock, () => station.ticks));
  return station;
}
