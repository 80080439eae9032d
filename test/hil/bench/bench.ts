import { readFileSync } from 'node:fs';
import { parse, stringify } from 'yaml';
import { systemClock } from '../../../src/control/clock.js';
import { REFERENCE_AXIS } from '../../../src/control/ports.js';
import { RfSwitch } from '../../../src/simulator/rf-switch.js';
import { projectPath, scratchFolder } from '../../helpers/files.js';
import { startMosquitto } from '../../helpers/mosquitto.js';
import { connectOperator } from '../../helpers/operator.js';
import { CLI } from '../../helpers/processes.js';
import { plugIn } from '../../helpers/pty.js';
import { SITE } from '../../helpers/sky.js';
import { FakeSysfs } from './fake-sysfs.js';
import { WiredBoard } from './wired-board.js';

const STEP_MS = 4;
const MAX_CATCH_UP_MS = 20;

/**
 * A whole station in real time, wired as in the shipped pin map: the firmware in avr8js behind a pty, the mount, the
 * switch, the emergency stop and the transmit interlock. The only thing under test is the built `katrack` command.
 */
export class Bench {
  /** What the line does to each byte, in either direction. */
  noise = (byte) => byte;
  /** Called after every step of the emulation. */
  onStep = () => {};
  /** Called when bytes from the host reach the board. */
  onHostBytes = () => {};
  hotSwitches = 0;
  everTransmitted = false;
  rfSwitch = new RfSwitch(systemClock, 15, () => this.transmitting && this.hotSwitches++);
  #toHost = [];

  static async create(onEnd, options = {}) {
    const bench = new Bench(onEnd, options);
    await bench.plugIn();
    let emulatedMs = performance.now();
    const timer = setInterval(() => {
      const durationMs = Math.min(MAX_CATCH_UP_MS, performance.now() - emulatedMs);
      emulatedMs += durationMs;
      bench.#step(durationMs);
    }, STEP_MS);
    onEnd(() => clearInterval(timer));
    return bench;
  }

  constructor(onEnd, { axis = {}, startFromHomeDeg = -3, pi = 4, base = 512, flash }) {
    this.onEnd = onEnd;
    this.axis = axis;
    this.scratch = scratchFolder(onEnd);
    this.hardware = parse(readFileSync(projectPath(`firmware-config/pins/pi${pi}.yaml`), 'utf8')).hardware;
    this.hardware.board.port = this.scratch.path('ttyACM0');
    this.gpio = new FakeSysfs(onEnd, this.scratch.path('gpio'), { base, label: this.hardware.gpioChip });
    const spec = { ...REFERENCE_AXIS, ...axis };
    this.board = new WiredBoard({ axis: spec, startAzimuthDeg: spec.homeAzimuthDeg + startFromHomeDeg, flash });
    this.board.onByte = (byte) => this.#toHost.push(this.noise(byte));
    this.mount = this.board.mount;
    this.wiring = structuredClone(this.hardware);
  }

  get requestLine() {
    return this.gpio.get(this.wiring.transmit.line);
  }

  /** The hardware AND. */
  get transmitting() {
    return this.requestLine && this.board.permit && this.mount.powered;
  }

  async plugIn() {
    this.cable = await plugIn(this.onEnd, this.wiring.board.port, (bytes) => {
      this.board.mcu.receive([...bytes].map(this.noise));
      this.onHostBytes();
    });
  }

  /** Starts the unmodified command on this bench. */
  start(command, config = {}, ...args) {
    const content = {
      station: { id: 'roof', ...SITE },
      hardware: this.hardware,
      axis: this.axis,
      clock: { trust: 'always' },
      ...config,
    };
    const file = this.scratch.write('station.yaml', stringify(content));
    return this.gpio.spawn(this.onEnd, [process.execPath, CLI, command, '--config', file, ...args]);
  }

  async run(config = {}) {
    this.url ??= (await startMosquitto(this.onEnd)).url;
    const operator = await connectOperator(this.onEnd, this.url);
    return { operator, station: this.start('run', { mqtt: { url: this.url, telemetryHz: 10 }, ...config }) };
  }

  #step(durationMs) {
    const { gpio, rfSwitch, wiring } = this;
    const asserted = wiring.switch.lines.flatMap((line, index) => (gpio.get(line) ? [index + 1] : []));
    if (asserted.length === 1) rfSwitch.select(asserted[0]);
    wiring.switch.indicators.lines.forEach((line, index) => gpio.set(line, rfSwitch.connected() === index + 1));
    gpio.set(wiring.emergencyStop.line, this.mount.powered);
    this.board.run(durationMs);
    if (this.#toHost.length > 0) this.cable.write(this.#toHost.splice(0));
    if (this.transmitting && rfSwitch.connected() === undefined) this.hotSwitches++;
    this.everTransmitted ||= this.requestLine || this.board.permit;
    this.onStep();
  }
}
