import { type Direction, turnDeg } from '../geometry/angles.js';
import type { Look } from '../geometry/observer.js';
import { NoPositionError } from '../geometry/target.js';
import { plannedAzimuthDeg, plannedBeam, plannedVelocityDegS } from '../planning/pointing-plan.js';
import type { PlanRules } from '../planning/rules.js';
import type { Clock } from './clock.js';
import { Homing } from './homing.js';
import type { AxisReading, Ports } from './ports.js';
import { PositionSensor } from './position.js';
import { deadbandDeg, servoVelocityDegS } from './servo.js';
import { type ControlSettings, TICK_MS } from './settings.js';
import type { Supervisor } from './signals.js';
import { type Sighting, type TransmitInhibit, transmitInhibit } from './transmit-gate.js';

/** A slew onto a moving target ends this near it. */
const CAPTURE_DEG = 0.5;
const FOLLOWING_GRACE_MS = 1000;
const CLOCK_STEP_MS = 100;
/** Longer than any swing, so that none is planned across the end of a plan. */
const RENEW_AHEAD_MS = 120_000;

export interface LoopParts {
  ports: Ports;
  clock: Clock;
  rules: PlanRules;
  settings: ControlSettings;
}

/** What the loop sees at one moment. */
export interface Measurement {
  /** Unwrapped, and only a guess until homed. */
  azimuthDeg: number;
  velocityDegS: number;
  beam: number | undefined;
  target: Direction | Look | undefined;
  gainDb: number | undefined;
  inhibit: TransmitInhibit | undefined;
}

/** The 20 Hz arithmetic. It carries out the statechart's orders and reports what it sees; it decides no mode. */
export class ControlLoop {
  readonly #position: PositionSensor;
  #homing: Homing | undefined;
  #connectedBeam: number | undefined;
  #behindSinceMonoMs: number | undefined;
  #utcOffsetMs: number;

  constructor(
    private readonly parts: LoopParts,
    private readonly supervisor: Supervisor,
  ) {
    const { ports, clock, settings } = parts;
    this.#position = new PositionSensor(ports.axis, clock, settings.axis);
    this.#utcOffsetMs = clock.utcMs() - clock.monoMs();
  }

  /** Any report can change the orders, so each step reads them afresh. */
  tick(): void {
    const { ports, clock } = this.parts;
    this.#watchHardware();
    this.#watchTime(clock.utcMs());
    const { reading } = this.#position;
    const velocityDegS = reading ? this.#steer(reading, clock.utcMs()) : 0;
    this.#chooseBeam(clock.utcMs());
    this.checkRf();
    // Last, because it renews the transmit permit: after a freeze, the gate must be shut first.
    ports.axis.drive(this.supervisor.orders.motion === 'brake' ? 0 : velocityDegS);
  }

  /** Also runs on each change of state, so that neither the switch nor the gate waits for a tick. */
  checkRf(): void {
    const connected = (this.#connectedBeam = this.parts.ports.switch.connected());
    this.supervisor.report(connected === this.supervisor.orders.beam ? 'SWITCH_CONFIRMED' : 'SWITCH_UNCONFIRMED');
    this.supervisor.report(this.#inhibit(connected) ? 'GATE_SHUT' : 'GATE_OPEN');
  }

  /** It touches no port, so it works whatever state the hardware is in. */
  measure(): Measurement {
    const { rules, clock } = this.parts;
    const azimuthDeg = this.#position.azimuthDeg(this.supervisor.orders.encoderZeroDeg);
    const beam = this.#connectedBeam;
    const target = this.#direction(clock.utcMs());
    const connected = rules.antenna.beams[(beam ?? 0) - 1];
    const gainDb = target && connected?.gainDb(target.elevationDeg, turnDeg(azimuthDeg, target.azimuthDeg));
    const velocityDegS = this.#position.reading?.motorDegS ?? 0;
    return { azimuthDeg, velocityDegS, beam, target, gainDb, inhibit: this.#inhibit(beam) };
  }

  #watchHardware(): void {
    const { supervisor } = this;
    // First, because it cuts the motor driver and would otherwise be taken for a stall.
    supervisor.report(
      this.parts.ports.emergencyStop.isPressed() ? 'EMERGENCY_STOP_PRESSED' : 'EMERGENCY_STOP_RELEASED',
    );
    const fault = this.#position.update(supervisor.orders.encoderZeroDeg, supervisor.orders.faulted);
    if (fault) supervisor.send({ type: 'FAULT', fault });
    const { reading } = this.#position;
    supervisor.report(reading ? 'LINK_UP' : 'LINK_DOWN');
    if (reading?.motorDegS === 0) supervisor.report('STILL');
  }

  #watchTime(utcMs: number): void {
    const { supervisor } = this;
    const offsetMs = utcMs - this.parts.clock.monoMs();
    const stepMs = offsetMs - this.#utcOffsetMs;
    this.#utcOffsetMs = offsetMs;
    if (Math.abs(stepMs) > CLOCK_STEP_MS) supervisor.send({ type: 'CLOCK_STEPPED', stepMs });

    const { plan } = supervisor.orders;
    if (!plan) return;
    if (utcMs > plan.endMs) return supervisor.report('PLAN_ENDED');
    if (plan.endMs !== plan.losMs && utcMs > plan.endMs - RENEW_AHEAD_MS) supervisor.report('PLAN_ENDING');
  }

  #steer(reading: AxisReading, utcMs: number): number {
    const { axis } = this.parts.settings;
    const { motion, goal, plan, encoderZeroDeg } = this.supervisor.orders;
    if (motion === 'home') return this.#home(reading);
    this.#homing = undefined;
    if (motion === 'brake' || !goal || encoderZeroDeg === undefined) return 0;

    const fixedDeg = goal.kind === 'point' ? goal.azimuthDeg : axis.parkAzimuthDeg;
    const wantedDeg = plan ? plannedAzimuthDeg(plan, utcMs) : fixedDeg;
    // The board takes most of a tick to reach a new velocity, so it is given the one due at the tick's end.
    const feedForwardDegS = plan ? plannedVelocityDegS(plan, utcMs + TICK_MS) : 0;
    const errorDeg = turnDeg(this.#position.azimuthDeg(encoderZeroDeg), wantedDeg);

    const toleranceDeg = Math.max(deadbandDeg(axis), feedForwardDegS === 0 ? 0 : CAPTURE_DEG);
    const maxMismatchDegS = feedForwardDegS === 0 ? 0 : Math.sqrt(2 * axis.maxAccelerationDegS2 * CAPTURE_DEG);
    if (Math.abs(errorDeg) <= toleranceDeg && Math.abs(reading.motorDegS - feedForwardDegS) <= maxMismatchDegS) {
      this.supervisor.report('ON_POSITION');
    }
    if (plan && utcMs >= plan.aosMs) this.supervisor.report('RISEN');
    this.#watchFollowing(motion === 'hold' ? Math.abs(errorDeg) : 0);
    return servoVelocityDegS(errorDeg, feedForwardDegS, axis);
  }

  #home(reading: AxisReading): number {
    this.#homing ??= new Homing(reading, this.#position.expectedTurnHomeDeg(), this.parts.settings.axis);
    const velocityDegS = this.#homing.velocityDegS(reading, this.#position.encoderDeg(reading));
    const { encoderZeroDeg } = this.#homing;
    if (encoderZeroDeg !== undefined) {
      this.#homing = undefined;
      this.supervisor.send({ type: 'HOMED', encoderZeroDeg });
    }
    return velocityDegS;
  }

  #watchFollowing(errorDeg: number): void {
    const nowMonoMs = this.parts.clock.monoMs();
    const behind = errorDeg > this.parts.settings.axis.maxFollowingErrorDeg;
    this.#behindSinceMonoMs = behind ? (this.#behindSinceMonoMs ?? nowMonoMs) : undefined;
    if (nowMonoMs - (this.#behindSinceMonoMs ?? nowMonoMs) < FOLLOWING_GRACE_MS) return;
    const detail = `it was ${errorDeg.toFixed(1)}° off`;
    this.supervisor.send({ type: 'FAULT', fault: { code: 'FOLLOWING_ERROR', detail } });
  }

  #chooseBeam(utcMs: number): void {
    const { rules, ports, settings } = this.parts;
    const { goal, plan, beam, faulted } = this.supervisor.orders;
    if (faulted || !this.#position.reading) return;
    // With nothing to aim at, the switch stays where it is.
    let wanted = beam ?? rules.antenna.beams[(ports.switch.connected() ?? 0) - 1]?.number ?? 1;
    if (plan) wanted = plannedBeam(plan, utcMs + TICK_MS / 2);
    if (goal?.kind === 'point')
      wanted = rules.antenna.beamFor(goal.elevationDeg, beam, settings.tracking.hysteresisDeg).number;
    if (wanted !== beam) this.supervisor.send({ type: 'SELECT_BEAM', beam: wanted });
  }

  #inhibit(connectedBeam: number | undefined): TransmitInhibit | undefined {
    const { rules, settings } = this.parts;
    const { orders } = this.supervisor;
    const sightings = orders.transmitRequested ? this.#sightings() : [];
    const connected = rules.antenna.beams[(connectedBeam ?? 0) - 1];
    return transmitInhibit(
      { orders, utcMs: this.parts.clock.utcMs(), connected, sightings, doubtDeg: this.#position.doubtDeg },
      settings,
      rules,
    );
  }

  /** From the ephemeris and the encoder, not from the plan: a wrong plan must not open the gate. */
  #sightings(): Sighting[] {
    const { reading } = this.#position;
    const { encoderZeroDeg } = this.supervisor.orders;
    const utcMs = this.parts.clock.utcMs();
    const now = this.#direction(utcMs);
    const next = this.#direction(utcMs + TICK_MS);
    if (!reading || encoderZeroDeg === undefined || !now || !next) return [];
    return [
      { target: now, mountDeg: encoderZeroDeg + this.#position.encoderDeg(reading) },
      { target: next, mountDeg: encoderZeroDeg + this.#position.encoderDeg(reading, TICK_MS) },
    ];
  }

  #direction(utcMs: number): Direction | Look | undefined {
    const { goal } = this.supervisor.orders;
    if (goal?.kind !== 'track') return goal?.kind === 'point' ? goal : undefined;
    try {
      return this.parts.rules.observer.look(goal.target, utcMs);
    } catch (error) {
      if (error instanceof NoPositionError) return undefined;
      throw error;
    }
  }
}
