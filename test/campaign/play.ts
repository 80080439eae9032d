// Plays one scenario on a whole station, and throws `Unsafe` at the first unsafe output of the simulator.
import { FAULTS } from '../../src/contract/faults.js';
import { turnDeg, wrap360 } from '../../src/geometry/angles.js';
import { formatTime } from '../../src/geometry/time.js';
import { Judge } from './judge.js';
import { Operator } from './operator.js';
import { Orders } from './orders.js';
import { Site } from './site.js';
import { BEACON, ephemerisText } from './sky.js';

const TICK_MS = 50;
const CLOCK_TOLERANCE_MS = 2000;

/** Returns what the scenario exercised. */
export async function play({ settings, steps }) {
  const run = new Run(settings);
  try {
    await run.site.open();
    for (const [[name, ...args], waitMs] of steps) {
      await run[name](...args);
      await run.wait(waitMs);
    }
    await run.recover();
    const { transmitMs, kinds } = run.judge;
    return { transmitMs, kinds, events: run.events, switches: run.switches + run.site.simulator.rfSwitch.moves };
  } catch (error) {
    error.telemetry = run.site.station?.telemetry();
    throw error;
  } finally {
    run.site.close();
  }
}

/** Each action of a scenario is a method. */
class Run {
  events = new Set();
  switches = 0;
  /** How late each satellite is, by the newest elements. */
  #lateS = {};

  constructor(settings) {
    this.orders = new Orders(settings);
    this.site = new Site(settings, (event) => this.#hear(event));
    this.operator = new Operator(this.site, this.orders);
    this.judge = new Judge(this.site, this.orders);
  }

  async wait(durationMs) {
    await this.site.settle();
    this.#check();
    await this.site.run(durationMs, () => this.#check());
    this.#check();
  }

  send(type, fields = {}) {
    this.operator.send({ type, ...fields });
  }

  track(target) {
    this.send('track', { target });
  }

  constellation(targets) {
    this.send('constellation', { targets });
  }

  point(azimuthDeg, elevationDeg) {
    this.send('point', { azimuthDeg, elevationDeg });
  }

  nudge(byDeg, elevationDeg) {
    const { simulator, world } = this.site;
    this.point(wrap360(simulator.azimuthDeg + world.attitude().headingDeg + byDeg), elevationDeg);
  }

  transmit(enabled) {
    this.send('transmit', { enabled });
  }

  align() {
    this.send('align', { targets: [BEACON] });
  }

  rule(name, target, transmit) {
    this.send('rule', { name, targets: [target], transmit, priority: 5 });
  }

  book(name, target, transmit, inS, forS) {
    const fromMs = this.site.clock.utcMs() + inS * 1000;
    this.send('book', { name, target, transmit, from: formatTime(fromMs), to: formatTime(fromMs + forS * 1000) });
  }

  cancel(name) {
    this.send('cancel', { name });
  }

  /** New elements, as a command or in the station's file. */
  revise(id, lateS) {
    this.#lateS = { ...this.#lateS, [id]: lateS };
    const revision = this.#lateS;
    const content = ephemerisText(revision);
    const announce = () => this.judge.announceElements(revision);
    if (this.site.settings.elementsBy === 'command')
      this.operator.send({ type: 'ephemeris', name: 'sats', content }, announce);
    else this.site.replaceElements(content).then(announce());
  }

  async break(part) {
    const { simulator } = this.site;
    const { mount, board, rfSwitch } = simulator;
    const wasTransmitting = simulator.transmitting;
    board.catchUp();
    if (part === 'jam') mount.jammed = true;
    if (part === 'encoder') mount.encoderDead = true;
    if (part === 'switch') rfSwitch.stuck = true;
    if (part === 'home') mount.homeSwitchDead = true;
    if (part === 'cable') board.unplugged = true;
    if (part === 'board') board.restart();
    if (part === 'emergency') simulator.setEmergencyStop(true);
    // These must latch, whether or not the station says so.
    if (part === 'emergency' || (wasTransmitting && (part === 'cable' || part === 'board'))) {
      this.judge.excuseOneTick();
      await this.wait(TICK_MS);
      this.orders.latch();
    }
  }

  silence(kind) {
    this.site.silent.add(kind);
  }

  /** Someone puts everything right, and a moment later sends `reset`. */
  async mend() {
    const { site } = this;
    const { mount, board, rfSwitch } = site.simulator;
    board.catchUp();
    // An encoder that comes back to life having missed under a degree cannot be told from a sound one.
    if (this.orders.latched) mount.encoderDead = false;
    mount.jammed = false;
    mount.homeSwitchDead = false;
    rfSwitch.stuck = false;
    board.unplugged = false;
    site.simulator.setEmergencyStop(false);
    site.silent.clear();
    this.#moveClock(-site.clockErrorMs);
    site.synchronised = true;
    await this.wait(2 * TICK_MS);
    this.send('reset');
  }

  broker(present) {
    this.operator.setBroker(present);
  }

  redeliver(howFarBack) {
    this.operator.redeliver(howFarBack);
  }

  /** Steps within the tolerance are not added up, since nothing could tell the station of their sum. */
  async stepClock(stepMs) {
    if (Math.abs(stepMs) <= CLOCK_TOLERANCE_MS && this.site.clockErrorMs !== 0) return;
    this.#moveClock(stepMs);
    this.site.synchronised = false;
    await this.wait(TICK_MS);
  }

  trustTime() {
    this.send('trust-time', { time: formatTime(this.site.clock.utcMs() - this.site.clockErrorMs) });
  }

  freeze(durationMs) {
    this.site.clock.freeze(durationMs);
    this.site.clock.advance(0);
  }

  async cutPower() {
    this.switches += this.site.simulator.rfSwitch.moves;
    this.operator.restart();
    this.orders.restart();
    this.judge.restart();
    await this.site.cutPower();
  }

  /** Whatever has happened, there is a way back to transmitting. */
  async recover() {
    this.broker(true);
    await this.break('emergency');
    await this.wait(2000);
    await this.mend();
    await this.wait(1000);
    this.point(200, 56);
    this.transmit(true);
    for (let waitedS = 0; waitedS < 120; waitedS++) {
      await this.wait(1000);
      const { simulator, world } = this.site;
      const errorDeg = Math.abs(turnDeg(simulator.azimuthDeg + world.attitude().headingDeg, 200));
      if (simulator.transmitting && errorDeg < 2) return;
    }
    throw new Error('it did not recover');
  }

  #moveClock(stepMs) {
    this.site.stepClock(stepMs);
    this.judge.excuseOneTick();
  }

  /** A fault that the station reports adds to what is demanded of it. Nothing that it says excuses it. */
  #hear({ code }) {
    this.events.add(code);
    if (Object.hasOwn(FAULTS, code)) this.orders.latch();
  }

  #check() {
    this.operator.enterReplies();
    this.judge.check();
  }
}
