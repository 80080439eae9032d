import { type Direction, turnDeg } from '../geometry/angles.js';
import { onPlatform } from '../geometry/attitude.js';
import { plannedAzimuthDeg, plannedBeam, plannedVelocityDegS } from '../planning/pointing-plan.js';
import type { PlanRules } from '../planning/rules.js';
import { type Aim, aimAt, LiveBeamChoice } from './pointing/aim.js';
import type { Clock } from './clock.js';
import { Homing } from './axis/homing.js';
import type { Platform, Vantage } from './pointing/platform.js';
import type { AxisReading, Ports } from './ports.js';
import { PositionSensor } from './axis/position.js';
import { deadbandDeg, servoVelocityDegS } from './axis/servo.js';
import { type ControlSettings, TICK_MS } from './settings.js';
import type { Supervisor } from './signals.js';
import { type Sighting, type TransmitInhibit, transmitInhibit } from './transmit/gate.js';

/** A slew onto a moving target ends this near it. */
const CAPTURE_DEG = 0.5;
const LIVE_CAPTURE_DEG = 2;
const FOLLOWING_GRACE_MS = 1000;
const CLOCK_STEP_MS = 100;
/** Longer than any swing, so that none is planned across the end of a plan. */
const RENEW_AHEAD_MS = 120_000;

export interface LoopParts {
  ports: Ports;
  clock: Clock;
  rules: PlanRules;
  platform: Platform;
  settings: ControlSettings;
}

/** What the loop sees at one moment. */
export interface Measurement {
  /** On the base. It is unwrapped, and only a guess until homed. */
  azimuthDeg: number;
  velocityDegS: number;
  beam: number | undefined;
  vantage: Vantage | undefined;
  aim: Aim | undefined;
  gainDb: number | undefined;
  inhibit: TransmitInhibit | undefined;
}

/** The mount's azimuth from north, leaving any tilt aside; from the bow while the heading is unknown. */
export const trueAzimuthDeg = ({ azimuthDeg, vantage }: Measurement): number =>
  azimuthDeg + (vantage?.attitude.headingDeg ?? 0);

/** The 20 Hz arithmetic. It carries out the statechart's orders and reports what it sees; it decides no mode. */
export class ControlLoop {
  readonly #position: PositionSensor;
  readonly #liveBeams: LiveBeamChoice;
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
    this.#liveBeams = new LiveBeamChoice(parts.rules.antenna, settings.tracking.hysteresisDeg);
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
    const aim = this.#aim(clock.utcMs());
    const connected = rules.antenna.beams[(beam ?? 0) - 1];
    const gainDb = aim && connected?.gainDb(aim.seen.elevationDeg, turnDeg(azimuthDeg, aim.seen.azimuthDeg));
    const velocityDegS = this.#position.reading?.motorDegS ?? 0;
    return {
      azimuthDeg,
      velocityDegS,
      beam,
      vantage: aim ?? this.parts.platform.at(clock.utcMs()),
      aim,
      gainDb,
      inhibit: this.#inhibit(beam),
    };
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

    const reference = this.#reference(utcMs);
    const azimuthDeg = this.#position.azimuthDeg(encoderZeroDeg);
    // With a quiet feed or no pose there is nowhere to go, and the mount holds.
    const { wantedDeg = azimuthDeg, feedForwardDegS = 0 } = reference ?? {};
    const errorDeg = turnDeg(azimuthDeg, wantedDeg);
    const live = this.#isLive();

    const toleranceDeg = Math.max(deadbandDeg(axis), feedForwardDegS === 0 ? 0 : CAPTURE_DEG);
    const maxMismatchDegS = feedForwardDegS === 0 ? 0 : Math.sqrt(2 * axis.maxAccelerationDegS2 * CAPTURE_DEG);
    const settled =
      Math.abs(errorDeg) <= toleranceDeg && Math.abs(reading.motorDegS - feedForwardDegS) <= maxMismatchDegS;
    if (live ? Math.abs(errorDeg) <= LIVE_CAPTURE_DEG : settled) this.supervisor.report('ON_POSITION');
    if (plan && utcMs >= plan.aosMs) this.supervisor.report('RISEN');
    // A vehicle may out-turn the axis, and a feed may jump. Neither is a fault, and the gate mutes for both.
    this.#watchFollowing(motion === 'hold' && !live ? Math.abs(errorDeg) : 0);
    return servoVelocityDegS(errorDeg, feedForwardDegS, axis);
  }

  /** True if the goal cannot be planned for, because it or the base moves unforeseeably. */
  #isLive(): boolean {
    const { goal } = this.supervisor.orders;
    return goal?.kind === 'track'
      ? this.parts.platform.moving || !!goal.chase
      : goal?.kind === 'point' && this.parts.platform.moving;
  }

  /** The board takes most of a tick to reach a new velocity, so it is given the one due at the tick's end. */
  #reference(utcMs: number): { wantedDeg: number; feedForwardDegS: number } | undefined {
    const { goal, plan } = this.supervisor.orders;
    if (goal?.kind === 'park') return { wantedDeg: this.parts.settings.axis.parkAzimuthDeg, feedForwardDegS: 0 };
    if (plan && !this.#isLive()) {
      return { wantedDeg: plannedAzimuthDeg(plan, utcMs), feedForwardDegS: plannedVelocityDegS(plan, utcMs + TICK_MS) };
    }
    const [now, next] = [0, 2 * TICK_MS].map((aheadMs) => this.#seen(utcMs + aheadMs)?.azimuthDeg);
    return now === undefined
      ? undefined
      : { wantedDeg: now, feedForwardDegS: turnDeg(now, next ?? now) / ((2 * TICK_MS) / 1000) };
  }

  /** Until it rises, a target is awaited where it will. */
  #seen(utcMs: number): Direction | undefined {
    const { plan } = this.supervisor.orders;
    if (!plan || utcMs >= plan.aosMs) return this.#aim(utcMs)?.seen;
    const vantage = this.parts.platform.at(utcMs);
    return vantage && onPlatform(plan.outline[0]!, vantage.attitude);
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
    const live = this.#isLive();
    const seen = live || goal?.kind === 'point' ? this.#seen(utcMs + TICK_MS) : undefined;
    if (seen && live) wanted = this.#liveBeams.choose(seen.elevationDeg, beam);
    else if (seen) wanted = rules.antenna.beamFor(seen.elevationDeg, beam, settings.tracking.hysteresisDeg).number;
    else if (plan && !live) wanted = plannedBeam(plan, utcMs + TICK_MS / 2);
    if (wanted !== beam || ports.switch.stale) this.supervisor.send({ type: 'SELECT_BEAM', beam: wanted });
  }

  #inhibit(connectedBeam: number | undefined): TransmitInhibit | undefined {
    const { rules, settings } = this.parts;
    const { orders } = this.supervisor;
    const sightings = orders.transmitRequested ? this.#sightings() : [];
    const connected = rules.antenna.beams[(connectedBeam ?? 0) - 1];
    const utcMs = this.parts.clock.utcMs();
    const poseKnown =
      sightings.length > 0 ||
      !orders.transmitRequested ||
      [utcMs, utcMs + TICK_MS].every((atMs) => this.parts.platform.at(atMs));
    return transmitInhibit(
      { orders, utcMs, poseKnown, connected, sightings, doubtDeg: this.#position.doubtDeg },
      settings,
      rules,
    );
  }

  /** From the ephemeris and the encoder, not from the plan: a wrong plan must not open the gate. */
  #sightings(): Sighting[] {
    const { reading } = this.#position;
    const { encoderZeroDeg } = this.supervisor.orders;
    const utcMs = this.parts.clock.utcMs();
    const now = this.#aim(utcMs);
    const next = this.#aim(utcMs + TICK_MS);
    if (!reading || encoderZeroDeg === undefined || !now || !next) return [];
    return [
      { aim: now, mountDeg: encoderZeroDeg + this.#position.encoderDeg(reading) },
      { aim: next, mountDeg: encoderZeroDeg + this.#position.encoderDeg(reading, TICK_MS) },
    ];
  }

  #aim(utcMs: number): Aim | undefined {
    return aimAt(this.supervisor.orders.goal, this.parts.platform, utcMs);
  }
}
