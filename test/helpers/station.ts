import { onTestFinished } from 'vitest';
import { VirtualClock } from '../../src/control/virtual-clock.js';
import { Simulator } from '../../src/simulator/simulator.js';
import { Planner } from '../../src/station/planner/planner.js';
import { ruleSchema } from '../../src/contract/entries.js';
import { Station } from '../../src/station/station.js';
import { openStorage } from '../../src/storage/storage.js';
import { fixture, scratchFolder } from './files.js';
import { setupWith, T0 } from './sky.js';

/** A whole Station in virtual time, with its planner in this thread. By the time it is returned, it has homed. */
export async function idleStation({
  startMs = T0 - 300_000,
  sources = [fixture('made-up.tle')],
  dataDir = scratchFolder(onTestFinished).folder,
  rules = [],
  maxMb = 20,
  parts = {},
  ...sections
} = {}) {
  const clock = new VirtualClock(startMs);
  const setup = setupWith(sections);
  const simulator = new Simulator(clock, { axis: setup.axis, startAzimuthDeg: -7 });
  const planner = new Planner({ setup, library: { sources, fetchHours: 6, dataDir } });
  await planner.refresh({ nowMs: startMs, download: false });
  const call = async (method, ...args) => planner[method](...args);
  const schedule = { rules: rules.map((rule) => ruleSchema.parse(rule)) };
  const storage = await openStorage({ dataDir, schedule, history: { maxMb } }, setup);
  const station = new Station({
    id: 'roof',
    setup,
    ports: simulator.ports,
    simulated: true,
    clock,
    planner: call,
    storage,
    ...parts,
  });
  const events = [];
  station.on('event', (event) => events.push(event));
  const run = async (seconds, eachStep = () => {}, stepMs = 500) => {
    for (let elapsedMs = 0; elapsedMs < seconds * 1000; elapsedMs += stepMs) {
      clock.advance(stepMs);
      await new Promise(setImmediate);
      eachStep();
    }
  };
  let serial = 0;
  const command = (type, fields = {}) => station.execute({ id: `c${++serial}`, type, ...fields });
  station.start();
  await run(10);
  return { station, clock, simulator, planner, storage, dataDir, events, run, command };
}
