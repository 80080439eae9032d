// The 20 Hz control loop. It carries out the antenna chart's orders and reports what it sees; it decides no mode.
import type { TransmitInhibit } from '../../compliance/transmit-rules.js';
import { turnDeg } from '../../geometry/angles.js';
import type { Travel } from '../../geometry/travel.js';
import { type Aim, aimAt } from '../pointing/aim.js';
import type { Correction } from '../pointing/correction.js';
import type { Corrector } from '../pointing/corrector.js';
import type { Vantage } from '../pointing/platform.js';
import { Steering } from '../pointing/steering.js';
import { TransmitGate } from '../transmit/gate.js';
import { type ChartPort, type PeakingChange, rulesFor } from './orders.js';
import type { LoopParts } from './parts.js';
import { DEAD_MAN_MS } from './settings.js';

export type { LoopParts };

const CLOCK_STEP_MS = 100;
/** A plan is renewed this long before its end. No swing lasts as long, so none is cut in two by the renewal. */
const RENEW_AHEAD_MS = 120_000;

/** What the loop sees at one moment. */
export interface Measurement {
  /** The mount's azimuth on the platform. It is unwrapped, and only a guess until the mount is homed. */
  azimuthDeg: number;
  velocityDegS: number;
  /** The end stops, on the platform. It is undefined for an endless axis, and until the drive has given them. */
  travel: Travel | undefined;
  beam: number | undefined;
  vantage: Vantage | undefined;
  aim: Aim | undefined;
  gainDb: number | undefined;
  levelDb: number | undefined;
  locked: boolean | undefined;
  /** It is undefined where the mount follows the ephemeris alone. */
  correction: Correction | undefined;
}

/** The mount's azimuth from north, leaving any tilt aside. While the heading is unknown, it is from the bow. */
export const trueAzimuthDeg = ({ azimuthDeg, vantage }: Measurement): number =>
  azimuthDeg + (vantage?.attitude.headingDeg ?? 0);

export class ControlLoop {
  readonly #corrector: Corrector | undefined;
  readonly #steering: Steering;
  readonly #gate: TransmitGate;
  #connectedBeam: number | undefined;
  #lastInhibit: TransmitInhibit = 'not-requested';
  #utcOffsetMs: number;
  #lastTickMonoMs = Infinity;

  constructor(
    private readonly parts: LoopParts,
    private readonly chart: ChartPort,
  ) {
    const { ports, clock } = parts;
    this.#corrector = parts.makeCorrector?.(parts, ports.drive, chart);
    this.#steering = new Steering(parts, chart, this.#corrector);
    this.#gate = new TransmitGate(parts, ports.drive, this.#corrector);
    this.#utcOffsetMs = clock.utcMs() - clock.monoMs();
  }

  /** Any report can change the orders, so each step reads them afresh. */
  tick(): void {
    const { ports, clock, polarisation, receiver } = this.parts;
    this.#watchHost();
    this.#lastTickMonoMs = clock.monoMs();
    this.#watchHardware();
    this.#watchTime(clock.utcMs());
    polarisation?.update(clock.utcMs());
    this.#corrector?.tick();
    this.chart.report(receiver.locked ? 'SIGNAL_PRESENT' : 'SIGNAL_ABSENT');
    this.#steering.steer(clock.utcMs());
    this.#chooseBeam(clock.utcMs());
    this.checkRf();
    // The drive's command and the heartbeat each renew the hardware's permit to transmit. They come last, so that
    // after the host has stalled, the gate is shut before the permit returns.
    if (this.chart.orders.motion === 'brake') ports.drive.brake();
    else ports.drive.command();
    ports.heartbeat?.beat();
  }

  /** Checks the switch and the gate. It also runs on each change of state, so that neither waits for a tick. */
  checkRf(): void {
    // After a stall, a timer or a command may come before the tick. It must not open the gate on the old reading.
    this.#watchHost();
    this.#connectedBeam = this.parts.ports.switch.connected();
    this.chart.report(this.#connectedBeam === this.chart.orders.beam ? 'SWITCH_CONFIRMED' : 'SWITCH_UNCONFIRMED');
    const inhibit = this.#inhibit();
    if (inhibit) this.#lastInhibit = inhibit;
    this.chart.report(inhibit ? 'GATE_SHUT' : 'GATE_OPEN');
  }

  /** Why the transmit line is low. If no rule forbids it any longer, the answer is the rule that did at the last tick. */
  offReason(): TransmitInhibit {
    return this.#inhibit() ?? this.#lastInhibit;
  }

  /** Measuring sends nothing to the hardware and asks nothing of it, so it works whatever state the hardware is in. */
  measure(): Measurement {
    const { rules, clock, platform, receiver } = this.parts;
    const { drive } = this.parts.ports;
    const { goal, encoderZeroDeg } = this.chart.orders;
    const azimuthDeg = drive.azimuthDeg(encoderZeroDeg);
    const estimate = this.#corrector?.estimate;
    const aim = aimAt(goal, platform, clock.utcMs(), estimate);
    const connected = rulesFor(goal, rules).antenna.beams[(this.#connectedBeam ?? 0) - 1];
    return {
      azimuthDeg,
      velocityDegS: drive.velocityDegS,
      travel: drive.travel,
      beam: this.#connectedBeam,
      vantage: aim ?? platform.at(clock.utcMs()),
      aim,
      gainDb: aim && connected?.gainDb(aim.seen.elevationDeg, turnDeg(azimuthDeg, aim.seen.azimuthDeg)),
      levelDb: receiver.levelDb,
      locked: receiver.locked,
      correction: this.#corrector && (estimate ?? this.#corrector.standing),
    };
  }

  notePeakingChange(change: PeakingChange): void {
    this.#corrector?.notePeakingChange(change);
  }

  forgetOffset(): void {
    this.#corrector?.forgetOffset();
  }

  /** Tells the chart if the host has stalled, because the mount may have braked and the target moved on meanwhile. */
  #watchHost(): void {
    const nowMonoMs = this.parts.clock.monoMs();
    const stallMs = nowMonoMs - this.#lastTickMonoMs;
    if (stallMs <= 2 * DEAD_MAN_MS) return;
    this.#lastTickMonoMs = nowMonoMs;
    this.chart.send({ type: 'HOST_STALLED', stallMs });
  }

  #watchHardware(): void {
    const { chart } = this;
    const { drive, emergencyStop } = this.parts.ports;
    // The emergency stop is read first, because it cuts the motor's power and would otherwise be taken for a stall.
    chart.report(emergencyStop.isPressed() ? 'EMERGENCY_STOP_PRESSED' : 'EMERGENCY_STOP_RELEASED');
    const fault = drive.update(chart.orders);
    if (fault) chart.send({ type: 'FAULT', fault });
    chart.report(drive.isAnswering ? 'LINK_UP' : 'LINK_DOWN');
    if (drive.isAnswering && drive.velocityDegS === 0) chart.report('STILL');
    // A drive that comes back with the wrong firmware must end the retries of a fault that could have passed.
    const absence = !drive.isAnswering && chart.orders.faulted ? drive.absence() : undefined;
    if (absence?.code === 'WRONG_FIRMWARE') chart.send({ type: 'FAULT', fault: absence });
  }

  #watchTime(utcMs: number): void {
    const { chart } = this;
    const offsetMs = utcMs - this.parts.clock.monoMs();
    const stepMs = offsetMs - this.#utcOffsetMs;
    this.#utcOffsetMs = offsetMs;
    if (Math.abs(stepMs) > CLOCK_STEP_MS) chart.send({ type: 'CLOCK_STEPPED', stepMs });

    const { plan, request } = chart.orders;
    if (request && utcMs >= request.untilMs) chart.report('REQUEST_ENDED');
    if (!plan) return;
    const lateMs = 1000 * Math.max(0, this.#corrector?.estimate?.lateS ?? 0);
    if (utcMs - lateMs > plan.endMs) chart.report('PLAN_ENDED');
    else if (plan.endMs !== plan.losMs && utcMs > plan.endMs - RENEW_AHEAD_MS) chart.report('PLAN_ENDING');
  }

  #chooseBeam(utcMs: number): void {
    const { rules, ports } = this.parts;
    const { beam, faulted } = this.chart.orders;
    if (faulted || !ports.drive.isAnswering) return;
    // With nothing to aim at, the switch stays where it is.
    const wanted =
      this.#steering.beam(utcMs) ?? beam ?? rules.antenna.beams[(ports.switch.connected() ?? 0) - 1]?.number ?? 1;
    if (wanted !== beam || ports.switch.stale) this.chart.send({ type: 'SELECT_BEAM', beam: wanted });
  }

  #inhibit(): TransmitInhibit | undefined {
    return this.#gate.inhibit(this.chart.orders, this.#connectedBeam, this.parts.clock.utcMs());
  }
}
