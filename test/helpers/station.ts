import { VirtualClock } from '../../src/control/virtual-clock.js';
import { Simulator } from '../../src/hardware/simulator/simulator.js';
import { Planner } from '../../src/station/planner.js';
import { Station } from '../../src/station/station.js';
import { fixture } from './files.js';
import { setupWith, T0 } from './sky.js';

/** A whole Station in virtual time, homed and idle, with its planner in this thread. */
export async function idleStation({
  startMs = T0 - 300_000,
  sources = [fixture('made-up.tle')],
  dataDir = fixture('absent'),
} = {}) {
  const clock = new VirtualClock(startMs);
  const setup = setupWith();
  const simulator = new Simulator(clock, { axis: setup.axis, startAzimuthDeg: -7 });
  const planner = new Planner({ setup, library: { sources, fetchHours: 6, dataDir } });
  await planner.refresh({ nowMs: startMs, download: false });
  const call = async (method, ...args) => planner[method](...args);
  const station = new Station({ id: 'roof', setup, ports: simulator.ports, simulated: true, clock, planner: call });
  const events = [];
  station.onEvent((event) => events.push(event));
  const run = async (seconds) => {
    for (let elapsedS = 0; elapsedS < seconds; elapsedS += 0.5) {
      clock.advance(500);
      await new Promise(setImmediate);
    }
  };
  let serial = 0;
  const command = (type, fields = {}) => station.execute({ id: `c${++serial}`, type, ...fields });
  station.start();
  await run(10);
  return { station, clock, simulator, planner, events, run, command };
}
