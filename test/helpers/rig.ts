import { turnDeg } from '../../src/geometry/angles.js';
import { VirtualStation } from '../../src/analysis/virtual-station.js';
import { setupWith, T0 } from './sky.js';

/** The real controller on the simulator, with short words for driving it. */
export class Rig extends VirtualStation {
  notices = [];

  constructor({ startMs = T0, azimuthDeg = 0, homed = true, rules, ...sections } = {}) {
    super(setupWith(sections), { startMs, azimuthDeg, homed, rules });
    this.controller.noticed.on((notice) => this.notices.push(notice));
  }

  get mode() {
    return this.controller.mode;
  }

  get faultCode() {
    return this.controller.snapshot.context.fault?.code;
  }

  send(type, fields = {}) {
    return this.controller.request({ type, ...fields });
  }

  point(azimuthDeg, elevationDeg = 33.75) {
    return this.send('GO', { goal: { kind: 'point', azimuthDeg, elevationDeg } });
  }

  track(target) {
    return this.send('GO', { goal: { kind: 'track', target } });
  }

  transmit(enabled = true) {
    return this.send('TRANSMIT', { enabled });
  }

  run(seconds, eachStep = () => {}, stepMs = 10) {
    for (let elapsedMs = 0; elapsedMs < seconds * 1000; elapsedMs += stepMs) {
      this.clock.advance(stepMs);
      eachStep();
    }
  }

  /** Returns the seconds that it took. */
  until(mode, limitS = 120) {
    const startMs = this.clock.monoMs();
    while (this.mode !== mode) {
      if (this.clock.monoMs() - startMs > limitS * 1000) {
        throw new Error(`still ${this.mode} ${this.faultCode ?? ''}, not ${mode}, after ${limitS} s`);
      }
      this.clock.advance(10);
    }
    return (this.clock.monoMs() - startMs) / 1000;
  }

  errorDeg(azimuthDeg) {
    return Math.abs(turnDeg(this.simulator.azimuthDeg, azimuthDeg));
  }
}
