import { systemClock } from '../control/clock.js';
import { MqttRemote } from '../remote/mqtt.js';
import { type Config, libraryOf, setupOf } from './config/config.js';
import { configWarnings } from './config/warnings.js';
import type { Remote } from './contract.js';
import { onCron } from './cron.js';
import { openHardware } from './hardware.js';
import type { Logger } from './log.js';
import { PlannerThread } from './planner-thread.js';
import { abridged } from './sources/source.js';
import { Station } from './station.js';
import { openStorage } from './storage.js';

const LOG_LEVELS = { info: 'info', warning: 'warn', error: 'error' } as const;

export interface RunningStation {
  station: Station;
  stop: () => Promise<void>;
}

/** Wires the parts together and starts them. Every file is read before anything moves. */
export async function startStation(config: Config, log: Logger): Promise<RunningStation> {
  const clock = systemClock;
  const setup = setupOf(config);
  const thread = new PlannerThread({ setup, library: libraryOf(config) });
  let notes, hardware;
  try {
    notes = await thread.call('refresh', { nowMs: clock.utcMs(), download: false });
    hardware = await openHardware(config, clock);
  } catch (error) {
    await thread.stop();
    throw error;
  }
  for (const message of [...configWarnings(config), ...hardware.warnings]) log.warn(message);

  const storage = await openStorage(config);
  const { ports, simulated } = hardware;
  const station = new Station({ id: config.station.id, setup, ports, simulated, clock, planner: thread.call, storage });
  station.on('event', ({ severity, code, message }) => log[LOG_LEVELS[severity]]({ code }, message));
  let loggedState: string | undefined;
  station.on('state', ({ state }) => {
    if (state !== loggedState) log.info({ state }, `State: ${state}`);
    loggedState = state;
  });

  const remotes: Remote[] = config.mqtt ? [new MqttRemote(station, config.mqtt, log)] : [];
  log.info({ station: station.id }, `Station ${station.id} starts on ${simulated ? 'simulated' : 'real'} hardware`);
  for (const remote of remotes) await remote.start();
  for (const { severity, code, message } of abridged(notes)) station.raise(severity, code, message);
  for (const problem of storage.problems) station.raise('error', 'DISK', problem);
  station.start();
  void station.refresh();
  const jobs = [
    onCron(config.ephemerides.refresh, () => void station.refresh()),
    onCron(config.schedule.replan, () => station.replan()),
  ];

  const stop = async (): Promise<void> => {
    for (const stopJob of jobs) stopJob();
    await station.stop();
    await Promise.all([hardware.close(), ...[...remotes, thread].map((part) => part.stop())]);
  };
  return { station, stop };
}
