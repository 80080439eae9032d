// The computer of a simulated station. It starts the station as `katrack run` does, and can be frozen or lose its power.
import { once } from 'node:events';
import pino from 'pino';
import { assembleStation } from '../../app/assemble.js';
import { cronRunner } from '../../app/cron.js';
import { openLibrary } from '../../app/library.js';
import { prepareRemotes, startRemotes } from '../../app/remotes.js';
import type { Station } from '../../app/station.js';
import { StationFile } from '../../app/station-file.js';
import type { StationFileReader } from '../../app/station-file-reader.js';
import { type Config, libraryOf, setupOf } from '../../config/config.js';
import type { Reply, Sender } from '../../contract/index.js';
import { callPlanner, type PlannerApi, plannerApi } from '../../core/planner/planner-api.js';
import { Planner } from '../../core/planner/planner.js';
import type { HookCall, HookRunner } from '../../features/host.js';
import type { SimulatedHost } from '../../simulator/network.js';
import { SimulatedProgram } from '../../simulator/program.js';
import { Timekeeping } from '../../simulator/timekeeping.js';
import { sleep } from '../../support/clock.js';
import { Emitter } from '../../support/emitter.js';
import { undoList } from '../../support/undo.js';
import type { Plant } from '../plants/plant.js';
import type { SiteTime } from './site-time.js';

/** How long a simulated hook takes. */
const HOOK_MS = 700;

/** One run of the station's program, from its start until the power is cut. */
export interface StationRun {
  station: Station;
  program: SimulatedProgram;
  planner: Planner;
}

export interface Delivery {
  command: { id?: unknown; type: unknown };
  sender: Sender;
}

export class Computer {
  readonly timekeeping: Timekeeping;
  /** Fires when a run has been built, before its remotes are started and before it can publish anything. */
  readonly built = new Emitter<StationRun>();
  /** These fire just before the station is handed a command by any inlet, and just after. */
  readonly executing = new Emitter<Delivery>();
  readonly executed = new Emitter<Delivery & { reply: Promise<Reply> }>();
  /** Fires as the station begins to run a hook. No real program runs, and nothing is posted. */
  readonly hookCalled = new Emitter<HookCall>();
  /** It is undefined while the power is off, and until the station has started. */
  run: StationRun | undefined;
  plannerDelayMs = 0;
  #program: SimulatedProgram | undefined;
  #stopRun: (() => Promise<void>) | undefined;
  #edits = 0;
  readonly #reader: StationFileReader = {
    stampOf: () => Promise.resolve(String(this.#edits)),
    read: () => Promise.resolve({ config: this.config }),
  };

  constructor(
    private config: Config,
    private readonly parts: { time: SiteTime; host: SimulatedHost; plant: Plant; random: () => number },
  ) {
    this.timekeeping = new Timekeeping(parts.time.clock);
  }

  /** The station starts while time passes. If it cannot, the scenario fails. */
  powerOn(): void {
    const { time, host } = this.parts;
    if (this.#program) return;
    const program = new SimulatedProgram(time.clock, host, () => this.timekeeping.errorMs);
    this.#program = program;
    this.timekeeping.reboot();
    void this.#start(program);
  }

  /** Ends the parts of the run in the order that `katrack run` does. Time must pass while this is pending. */
  async shutDown(): Promise<void> {
    await this.#stopRun?.().catch((error: unknown) => this.parts.time.fail(error));
  }

  cutPower(): void {
    this.#program?.kill();
    this.#program = undefined;
    this.run = undefined;
    this.parts.plant.cutPower();
  }

  /** Replaces these sections of the station file, and returns the whole file as it now stands. */
  edit(sections: Partial<Config>): Config {
    this.#edits++;
    this.config = { ...this.config, ...sections };
    return this.config;
  }

  freeze(): void {
    this.#program?.freeze();
  }

  thaw(): void {
    this.#program?.thaw(this.parts.random);
  }

  /** Time passes only while the hardware is being opened. The rest of a start waits for modules and files alone. */
  async #start(program: SimulatedProgram): Promise<void> {
    const { config } = this;
    const { time, plant } = this.parts;
    const { atEnd, stop } = undoList();
    this.#stopRun = stop;
    let letTimePass = this.#holdTime();
    try {
      const planner = new Planner(setupOf(config), openLibrary(libraryOf(config)));
      const remotes = await prepareRemotes(config);
      const { station, start } = await assembleStation(config, {
        clock: program,
        planner: this.#apiOf(planner, program),
        readKernel: this.timekeeping.readKernel,
        openHardware: async () => {
          letTimePass();
          const hardware = await plant.open({ clock: program, network: program });
          atEnd(() => hardware.close());
          letTimePass = this.#holdTime();
          return hardware;
        },
      });
      if (program !== this.#program) return;
      const run = { station, program, planner };
      this.#overhearCommands(station);
      this.built.emit(run);
      const stationFile = new StationFile(config, program, this.#reader);
      const onCron = cronRunner(program, stationFile.reloaded);
      const host = {
        clock: program,
        network: program,
        log: pino({ level: 'silent' }),
        stationFile,
        onCron,
        hookRunner: this.#hookRunnerOn(program),
      };
      await startRemotes(station, remotes, host, atEnd);
      this.run = run;
      start();
      atEnd(() => station.stop());
      for (const feature of station.features) if (feature.serve) atEnd(feature.serve(host));
    } catch (error) {
      // The failure is noted before time is let go, so that it always shows at the same moment.
      if (program === this.#program) time.fail(error);
    } finally {
      letTimePass();
    }
  }

  /** What an inlet has refused by itself comes with no type, and only to be entered in the journal. */
  #overhearCommands(station: Station): void {
    const execute = station.execute.bind(station);
    station.execute = (given, sender = { source: 'local' }) => {
      if (typeof given !== 'object' || given === null || !('type' in given)) return execute(given, sender);
      this.executing.emit({ command: given, sender });
      const reply = execute(given, sender);
      this.executed.emit({ command: given, sender, reply });
      return reply;
    };
  }

  #hookRunnerOn(program: SimulatedProgram): HookRunner {
    const run = async (call: HookCall) => {
      if (program === this.#program) this.hookCalled.emit(call);
      await sleep(program, HOOK_MS);
      return { ok: true, outcome: 'was only simulated' };
    };
    return { run, stop: () => Promise.resolve() };
  }

  #holdTime(): () => void {
    const released = new AbortController();
    void this.parts.time.waitFor(once(released.signal, 'abort'));
    return () => released.abort();
  }

  /** The planner answers in order, and takes no time unless a scenario slows it. */
  #apiOf(planner: Planner, program: SimulatedProgram): PlannerApi {
    let lastTurn = Promise.resolve();
    return plannerApi((method, args) => {
      const delayMs = this.run?.program === program ? this.plannerDelayMs : 0;
      const delay = delayMs > 0 ? sleep(program, delayMs) : undefined;
      lastTurn = lastTurn.then(() => delay);
      return lastTurn.then(() => this.parts.time.waitFor(callPlanner(planner, method, args)));
    });
  }
}
