// One site through a scenario: a whole station as `run` builds it, on the simulator and in virtual time. Its data
// folder, its mount and the true time outlive a power cut.
import { existsSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createAntenna } from '../../src/antenna/antenna.js';
import { assembleStation } from '../../src/app/assemble.js';
import { openLibrary } from '../../src/app/library.js';
import { libraryOf, resolveConfig, setupOf } from '../../src/config/config.js';
import { configSchema } from '../../src/config/schema.js';
import { every } from '../../src/support/clock.js';
import { VirtualClock } from '../../src/support/virtual-clock.js';
import { ModemPort } from '../../src/features/modem/openamip/modem-port.js';
import { SimulatedWorld } from '../../src/simulator/world.js';
import { callPlanner, plannerApi } from '../../src/core/planner/planner-api.js';
import { Planner } from '../../src/core/planner/planner.js';
import { installationOf } from '../../src/core/setup.js';
import { AlignmentStore } from '../../src/storage/alignment-store.js';
import { DataMarkStore } from '../../src/storage/data-mark.js';
import { SentStore } from '../../src/storage/sent-store.js';
import { Judge } from '../../src/testing/judge/judge.js';
import { seededRandom } from '../../src/support/random.js';
import { observer, T0 } from '../helpers/sky.js';
import { OnCableWrap } from './cable-wrap.js';
import { makeInstantFolder } from './disk.js';
import { Reception } from './reception.js';
import { OnRotator } from './rotator.js';
import { DATA_MARK, ephemerisText, placeIn, SPARE_TEXT } from './sky.js';
import { SlowInlet } from './slow-inlet.js';
import { stationFile } from './station-file.js';
import { OnStepper } from './stepper.js';
import { Timekeeping } from './timekeeping.js';
import { Truth } from './truth.js';

const STEP_MS = 10;
/** Promises get their turn at least this often. It is the step of an alignment's scan. */
const SETTLE_MS = 50;
const POWER_OFF_MS = 5000;
const KEEP_ALIVE_MS = 2000;
/** A ship's compass passes on one in so many of the world's reports, which makes one a second. */
const COMPASS_REPORTS = 10;
const ANTENNA = createAntenna();
const STILL = { headingDeg: 0, pitchDeg: 0, rollDeg: 0, turnDegS: 0, swayDeg: 0, drone: true, noiseDb: 0.3 };

/** The truth about each kind of platform. The station knows the heading of `aligned` only from alignment.json. */
const WORLDS = {
  level: STILL,
  roving: STILL,
  aligned: { ...STILL, headingDeg: 25 },
  ship: { ...STILL, headingDeg: 40 },
  vehicle: { ...STILL, headingDeg: 70, turnDegS: 4, swayDeg: 1 },
};

/** For each file, a change of one value that leaves it well formed. */
const ALTERATIONS = {
  'alignment.json': [/"headingDeg":\d+/, '"headingDeg":35'],
  'standing.json': [/"transmit":false/, '"transmit":true'],
  'schedule.json': [/"transmit":false/, '"transmit":true'],
};

/** A tick that is asked for by a promise's callback comes only when no other such callback is left. */
const promisesRun = () => new Promise(process.nextTick);

/** What is only listed for people steers nothing, and would take much of the campaign's time. So does the mask's forecast. */
function plannerOf(config) {
  const setup = setupOf(config);
  const unmasked = { ...setup, transmit: { ...setup.transmit, mask: undefined } };
  const planner = new Planner(unmasked, openLibrary(libraryOf(config)));
  planner.predictPasses = () => undefined;
  planner.previewContacts = (entries, span) =>
    // Only the review of a booking, which may refuse it, asks for no reasons.
    span.explainsRules === false ? Planner.prototype.previewContacts.call(planner, entries, span) : undefined;
  return planner;
}

export class Site {
  time = new Timekeeping();
  /** The kinds of input that are not arriving. */
  silent = new Set();
  /** Which of the two spots a roving station is in. */
  north = true;
  /** Another station uses this one's id. */
  hasTwin = false;
  brokerPresent = true;
  /** When the station last had a sign of life from the broker, by the true time. */
  brokerHeardMonoMs = -Infinity;
  transmitRises = 0;
  /** The true time at which the clock of this run read 0. */
  #bootMonoMs = 0;
  #isReplyDue = false;
  /** Calls that wait for the planner, which answers them in order. */
  #calls = [];
  /** As the station last published it. */
  #state;

  /** `onEvent` hears each event that the station publishes. */
  constructor(settings, onEvent) {
    this.settings = settings;
    this.onEvent = onEvent;
    this.reception = new Reception(settings);
    this.folder = makeInstantFolder();
    writeFileSync(join(this.folder, 'elements.json'), ephemerisText());
    this.config = resolveConfig(configSchema.parse(stationFile(settings)), this.folder);
    const elements = { name: 'sats', text: ephemerisText(), wasSent: settings.elementsBy === 'command' };
    const spare = { name: 'spare', text: SPARE_TEXT, wasSent: true };
    this.judge = new Judge(this.config, [elements, spare], new Truth(this));
  }

  /** The time that runs on through power cuts. */
  get trueMonoMs() {
    return this.#bootMonoMs + this.clock.monoMs();
  }

  /** What it stores here is what an earlier run would have left. */
  async open() {
    const sent = new SentStore(this.config.dataDir);
    if (this.settings.elementsBy === 'command') await sent.save('sats', ephemerisText());
    await sent.save('spare', SPARE_TEXT);
    if (this.settings.isMarked) await new DataMarkStore(this.config.dataDir).save({ mark: DATA_MARK });
    if (this.settings.platform === 'aligned') await this.storeAlignment();
    await this.#boot(T0 + this.settings.startS * 1000);
  }

  async storeAlignment() {
    const { headingDeg } = WORLDS[this.settings.platform];
    const store = new AlignmentStore(this.config.dataDir, installationOf(setupOf(this.config)));
    await store.save({ headingDeg, pitchDeg: 0, rollDeg: 0, headingSigmaDeg: 0.04, tiltSigmaDeg: null }, '');
  }

  /** Has a stored file `garbled`, `deleted` or `altered`. False if that changes nothing. */
  damage(file, how) {
    const path = join(this.config.dataDir, file);
    if (!existsSync(path)) return false;
    const text = readFileSync(path, 'utf8');
    const damaged = how === 'altered' ? text.replace(...ALTERATIONS[file]) : text.slice(0, 20);
    if (how === 'deleted') rmSync(path);
    else writeFileSync(path, damaged);
    return damaged !== text;
  }

  /** Takes the data volume away, and returns the function that mounts it again over whatever was written meanwhile. */
  unmount() {
    const { dataDir } = this.config;
    const volume = join(this.folder, 'volume');
    renameSync(dataDir, volume);
    return () => {
      rmSync(dataDir, { recursive: true, force: true });
      renameSync(volume, dataDir);
    };
  }

  execute(command, sender) {
    this.#isReplyDue = true;
    return this.station.execute(command, sender);
  }

  setTwin(present) {
    this.hasTwin = present;
    this.judge[present ? 'noteFault' : 'noteCleared']({ type: 'duplicate-station', withinMs: 0 });
    this.station.tell({ type: present ? 'DUPLICATE_FOUND' : 'DUPLICATE_GONE' });
  }

  hearBroker() {
    if (!this.brokerPresent) return;
    this.brokerHeardMonoMs = this.trueMonoMs;
    this.station.tell({ type: 'BROKER_HEARD' });
  }

  close() {
    rmSync(this.folder, { recursive: true, force: true });
  }

  /** The station is simply abandoned. Whatever had been broken is found mended. */
  async cutPower() {
    this.judge.noteFault({ type: 'power-cut' });
    this.#bootMonoMs = this.trueMonoMs + POWER_OFF_MS;
    await this.#boot(this.clock.utcMs() + POWER_OFF_MS, this.simulator.azimuthDeg);
  }

  /** Writes the station's ephemeris file anew, and has it read as its cron job would. */
  replaceElements(text) {
    writeFileSync(join(this.folder, 'elements.json'), text);
    const file = { name: 'sats', text };
    this.judge.noteEphemerisFile(file);
    return this.station.refresh().then(() => this.judge.noteEphemeridesRead(file));
  }

  /** Calls `check` every 10 ms. */
  async run(durationMs, check) {
    for (let elapsedMs = STEP_MS; elapsedMs < durationMs + STEP_MS; elapsedMs += STEP_MS) {
      this.clock.advance(STEP_MS);
      if (elapsedMs % SETTLE_MS === 0 || this.#isReplyDue || this.#isAnswerDue()) await this.settle();
      check();
    }
    await this.settle();
  }

  /** Lets the planner give the answers that are due, and the disk finish. Neither takes any virtual time. */
  async settle() {
    this.#isReplyDue = false;
    do {
      if (this.#isAnswerDue()) await this.#calls.shift().answer();
      await promisesRun();
    } while (this.#isAnswerDue());
  }

  #tunedTo() {
    const state = this.reception.isWatched ? this.#state : {};
    return state.aligning ?? state.target?.id ?? null;
  }

  #isAnswerDue() {
    return this.#calls[0]?.dueMonoMs <= this.clock.monoMs();
  }

  async #boot(utcMs, azimuthDeg) {
    const { config } = this;
    const clock = new VirtualClock(utcMs);
    const { rotator, cableWrap } = this.settings;
    const Stepper = cableWrap ? OnCableWrap : OnStepper;
    const simulator = rotator
      ? new OnRotator(clock, config, azimuthDeg, rotator)
      : new Stepper(clock, config, azimuthDeg, this.settings);
    const transmit = {
      set: (on) => {
        if (on) this.transmitRises++;
        simulator.ports.transmit.set(on);
      },
    };
    const planner = plannerOf(config);
    const calls = [];
    let started = false;
    const call = (method, args) => {
      if (!started) return callPlanner(planner, method, args);
      return new Promise((resolve, reject) => {
        const answer = () => callPlanner(planner, method, args).then(resolve, reject);
        calls.push({ answer, dueMonoMs: clock.monoMs() + this.settings.plannerMs });
      });
    };
    const { station, storage, start } = await assembleStation(config, {
      clock,
      planner: plannerApi(call),
      openHardware: async () => ({ ports: { ...simulator.ports, transmit }, simulated: true }),
      readKernel: this.time.readKernel,
    });
    const { reception } = this;
    const truth = { ...WORLDS[this.settings.platform], ...reception.boot() };
    const world = new SimulatedWorld(truth, {
      clock,
      simulator,
      observer,
      antenna: ANTENNA,
      beacons: reception.satellites,
      tunedTo: () => this.#tunedTo(),
      random: seededRandom(utcMs),
    });
    let poses = 0;
    world.report((kind, payload) => {
      if (kind === 'pose' && this.settings.platform === 'ship' && poses++ % COMPASS_REPORTS !== 0) return;
      const placed = kind === 'pose' && this.settings.platform === 'roving';
      const arrives = !this.silent.has(kind);
      if (arrives) station.input(kind, placed ? placeIn(this.north) : payload);
      if (arrives && kind === 'signal') reception.lastReport = { isLocked: payload.locked, monoMs: this.trueMonoMs };
    });
    const modemPort = new ModemPort(station, config.openamip, clock);
    const slowInlet = new SlowInlet(clock);
    station.addInlet(slowInlet);
    Object.assign(this, { clock, simulator, station, storage, world, truth, modemPort, slowInlet });
    this.time.boot(clock, (gpsMs) => station.hearTime('GPS', gpsMs));
    this.#calls = calls;
    this.#state = station.state();
    station.on('state', (state) => {
      this.#state = state;
    });
    this.judge.noteBoot();
    station.on('event', (event) => this.judge.noteEvent(event));
    station.on('event', this.onEvent);
    started = true;
    start();
    if (this.settings.maxOfflineS) every(clock, KEEP_ALIVE_MS, () => this.hearBroker());
    this.setTwin(this.hasTwin);
    await this.settle();
  }
}
