import { Platform } from '../control/pointing/platform.js';
import { VirtualClock } from '../control/virtual-clock.js';
import { Simulator } from '../simulator/simulator.js';
import type { PlanRules } from '../planning/rules.js';
import { Controller } from '../station/controller.js';
import { planOutcome, rulesOf, type StationSetup } from '../station/setup.js';

export interface VirtualStart {
  startMs: number;
  azimuthDeg?: number;
  /** If false, the controller has to find its home switch first. */
  homed?: boolean;
  /** Those of the setup, where they have been worked out already. */
  rules?: PlanRules;
}

/** The real controller on the simulator, in virtual time. Nothing runs until `clock.advance`. */
export class VirtualStation {
  readonly clock: VirtualClock;
  readonly simulator: Simulator;
  readonly rules: PlanRules;
  readonly platform: Platform;
  readonly controller: Controller;

  constructor(setup: StationSetup, { startMs, azimuthDeg = 0, homed = true, rules = rulesOf(setup) }: VirtualStart) {
    const clock = (this.clock = new VirtualClock(startMs));
    this.rules = rules;
    const { axis } = setup;
    this.simulator = new Simulator(clock, { axis, startAzimuthDeg: azimuthDeg, switchTravelMs: setup.switch.travelMs });
    this.controller = new Controller({
      ports: this.simulator.ports,
      clock,
      rules,
      platform: (this.platform = new Platform(setup.platform, rules)),
      settings: setup,
      encoderZeroDeg: homed ? azimuthDeg : undefined,
      plan: ({ target }, beam, done) =>
        clock.setTimeout(() => done(planOutcome(target, rules, clock.utcMs(), beam)), 0),
    });
    this.controller.start();
  }
}
