// The shipped firmware image, its pins wired to the physical model of the mount.
import { PinState } from 'avr8js';
import { REFERENCE_AXIS } from '../../../src/control/ports.js';
import { Mount } from '../../../src/simulator/mount.js';
import { FIRMWARE_HEX, flashOf, Microcontroller } from './microcontroller.js';

// Pins of port D.
const ENCODER_A = 2;
const ENCODER_B = 3;
const HOME = 4;
const STEP = 5;
const DIRECTION = 6;

// Pins of port B.
const PERMIT = 0;
const ENCODER_ALARM = 1;

export class WiredBoard {
  /** Wiring faults, to be set at any time. */
  motorReversed = false;
  encoderReversed = false;
  encoderAlarm = false;
  onByte = () => {};
  steps = 0;

  constructor({ axis = REFERENCE_AXIS, startAzimuthDeg = -7, flash = flashOf(FIRMWARE_HEX) } = {}) {
    this.mount = new Mount(axis, startAzimuthDeg);
    this.flash = flash;
    this.reset();
  }

  get permit() {
    return this.mcu.portB.pinState(PERMIT) === PinState.High;
  }

  reset() {
    this.mcu = new Microcontroller(this.flash, (byte) => this.onByte(byte));
    this.mcu.portD.addListener((now, before) => {
      const risingPins = now & ~before;
      if (!(risingPins & (1 << STEP))) return;
      this.steps++;
      const clockwise = Boolean(now & (1 << DIRECTION)) !== this.motorReversed;
      this.mount.step(clockwise ? 1 : -1);
      this.#driveInputs();
    });
    this.#driveInputs();
  }

  run(durationMs) {
    this.#driveInputs();
    this.mcu.run(durationMs);
  }

  #driveInputs() {
    const phase = this.mount.encoderCounts & 3;
    const channels = [phase === 1 || phase === 2, phase >= 2];
    if (this.encoderReversed) channels.reverse();
    this.mcu.portD.setPin(ENCODER_A, channels[0]);
    this.mcu.portD.setPin(ENCODER_B, channels[1]);
    this.mcu.portD.setPin(HOME, !this.mount.homeClosed);
    this.mcu.portB.setPin(ENCODER_ALARM, !this.encoderAlarm);
  }
}
