import { systemClock } from '../control/clock.js';
import { Simulator } from '../hardware/simulator/simulator.js';
import { MqttRemote } from '../remote/mqtt.js';
import { type Config, setupOf } from './config/config.js';
import { configWarnings } from './config/warnings.js';
import type { Remote } from './contract.js';
import type { Logger } from './log.js';
import { PlannerThread } from './planner-thread.js';
import type { PlannerCall } from './planner.js';
import { Station } from './station.js';

const LOG_LEVELS = { info: 'info', warning: 'warn', error: 'error' } as const;

export interface RunningStation {
  station: Station;
  planner: PlannerCall;
  stop: () => Promise<void>;
}

/** Wires the parts together and starts them. Every file is read before anything moves. */
export async function startStation(config: Config, log: Logger): Promise<RunningStation> {
  const clock = systemClock;
  const setup = setupOf(config);
  const thread = new PlannerThread({ setup, sources: config.ephemerides.sources });
  const catalogue = await thread.call('summary').catch(async (error: unknown) => {
    await thread.stop();
    throw error;
  });
  for (const message of [...configWarnings(config), ...catalogue.problems]) log.warn(message);

  const { ports } = new Simulator(clock, {
    axis: setup.axis,
    startAzimuthDeg: setup.axis.homeAzimuthDeg + config.simulator.startFromHomeDeg,
    backlashDeg: config.simulator.backlashDeg,
    switchTravelMs: setup.switch.travelMs,
  });
  const station = new Station({ id: config.station.id, setup, ports, simulated: true, clock, planner: thread.call });
  station.onEvent(({ severity, code, message }) => log[LOG_LEVELS[severity]]({ code }, message));
  let loggedState: string | undefined;
  station.onState(({ state }) => {
    if (state !== loggedState) log.info({ state }, `State: ${state}`);
    loggedState = state;
  });

  const remotes: Remote[] = config.mqtt ? [new MqttRemote(station, config.mqtt, log)] : [];
  log.info({ station: station.id, objects: catalogue.objects }, `Station ${station.id} starts on simulated hardware`);
  for (const remote of remotes) await remote.start();
  station.start();

  const stop = async (): Promise<void> => {
    await station.stop();
    await Promise.all([...remotes, thread].map((part) => part.stop()));
  };
  return { station, planner: thread.call, stop };
}
