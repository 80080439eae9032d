import { randomInt } from 'node:crypto';
import type { Clock } from '../../../control/clock.js';
import { type AxisReading, type AxisSpec, DEAD_MAN_MS } from '../../../control/ports.js';
import { clamp } from '../../../support/numbers.js';
import type { FirmataLink } from './handshake.js';
import {
  decodeStatus,
  encodeClaim,
  encodeDrive,
  FLAGS,
  signed,
  type Status,
  STATUS_PERIOD_MS,
  VELOCITY_SCALE,
} from './protocol.js';

/** A status takes this long on the wire. */
const WIRE_MS = 5;
/** The board's clock may be this much slower than the host's; a resonator is well within it. */
const CLOCK_TOLERANCE = 1.1;
const CLAIM_RETRY_MS = 100;
const ENCODER_ERROR_SHOWN_MS = 200;

export interface Wiring {
  reverseMotor: boolean;
  reverseEncoder: boolean;
}

let sessions = 0;

/** The conversation with the firmware over one connection: claiming it, driving it and following its counts. */
export class BoardSession {
  /** Damaged frames, both ways. */
  lineErrors = 0;
  #token = randomInt(1, 1 << 14);
  #driveNumber = 0;
  #obeyedMonoMs = -Infinity;
  #encoderErrorMonoMs = -Infinity;
  #latest: { status: Status; reading: AxisReading; steps: number; counts: number } | undefined;
  #claimed = false;
  #claimMonoMs = -Infinity;
  #heardMonoMs: number;

  constructor(
    private readonly link: FirmataLink,
    private readonly axis: AxisSpec & Wiring,
    private readonly clock: Clock,
  ) {
    this.#heardMonoMs = clock.monoMs();
    link.onStatus((data) => {
      const status = decodeStatus(data);
      if (status) this.#onStatus(status);
      else this.lineErrors++;
    });
  }

  get silentMs(): number {
    return this.clock.monoMs() - this.#heardMonoMs;
  }

  /** A board that talks but does not obey is as lost as a silent one. */
  read(): AxisReading | undefined {
    return this.clock.monoMs() - this.#obeyedMonoMs <= 2 * DEAD_MAN_MS ? this.#latest?.reading : undefined;
  }

  /** What is wrong, when there is no reading fit to use; undefined until the board has been claimed. */
  complaint(): string | undefined {
    if (!this.#latest) return undefined;
    const ageMs = Math.round(this.clock.monoMs() - this.#latest.reading.sampledMonoMs);
    return ageMs > DEAD_MAN_MS ? `its last status is ${ageMs} ms old` : 'it reports, but takes no commands';
  }

  drive(velocityDegS: number, permit: boolean): void {
    if (!this.#latest || !this.#claimed) return;
    const { maxSpeedDegS, maxAccelerationDegS2, stepsPerTurn, reverseMotor } = this.axis;
    const scale = (stepsPerTurn / 360) * VELOCITY_SCALE;
    const drive = {
      session: this.#token,
      number: ++this.#driveNumber & 0x7f,
      statusNumber: this.#latest.status.number,
      permit: Number(permit),
      velocity: Math.round(clamp(velocityDegS, -maxSpeedDegS, maxSpeedDegS) * (reverseMotor ? -scale : scale)) || 0,
      rampPerMs: clamp(Math.round((maxAccelerationDegS2 * scale) / 1000), 1, 2 ** 21 - 1),
    };
    this.link.send(encodeDrive(drive));
  }

  #onStatus(status: Status): void {
    const nowMonoMs = (this.#heardMonoMs = this.clock.monoMs());
    if (status.session !== this.#token) {
      // A board that has restarted obeys nothing until claimed, so no restart can go unnoticed.
      if (this.#claimed) this.#token = (this.#token % ((1 << 14) - 1)) + 1;
      this.#claimed = false;
      // Not for each of a backlog of statuses, or the claims would hold up the commands behind them.
      if (nowMonoMs - this.#claimMonoMs < CLAIM_RETRY_MS) return;
      this.#claimMonoMs = nowMonoMs;
      return this.link.send(encodeClaim(this.#token));
    }

    const before = this.#claimed ? this.#latest : undefined;
    this.#claimed = true;
    if (!before) this.#driveNumber = status.driveNumber;
    else this.lineErrors += (status.refused - before.status.refused) & 0x7f;
    if (status.driveNumber !== before?.status.driveNumber) this.#obeyedMonoMs = nowMonoMs;
    if (before && status.encoderErrors !== before.status.encoderErrors) this.#encoderErrorMonoMs = nowMonoMs;

    // The board's counters wrap after 2^28; these never do.
    const steps = before ? before.steps + signed(status.steps - before.status.steps) : 0;
    const counts = before ? before.counts + signed(status.counts - before.status.counts) : 0;
    // The board keeps time, so a status that was held up on the way is dated by its number, not by its arrival.
    const periods = before ? (status.number - before.status.number) & 0x3fff : Infinity;
    const dueMonoMs = (before?.reading.sampledMonoMs ?? 0) + periods * STATUS_PERIOD_MS * CLOCK_TOLERANCE;

    const { stepsPerTurn, encoderCountsPerTurn, reverseMotor, reverseEncoder } = this.axis;
    const degPerStep = (reverseMotor ? -360 : 360) / stepsPerTurn;
    const degPerCount = (reverseEncoder ? -360 : 360) / encoderCountsPerTurn;
    const reading: AxisReading = {
      sampledMonoMs: Math.min(nowMonoMs - WIRE_MS, dueMonoMs),
      session: before?.reading.session ?? ++sessions,
      encoderDeg: counts * degPerCount,
      motorDeg: steps * degPerStep,
      motorDegS: (signed(status.velocity) / VELOCITY_SCALE) * degPerStep,
      homeClosed: (status.flags & FLAGS.home) !== 0,
      homeClosings: status.homeClosings,
      homeLatchDeg: (counts + signed(status.homeCounts - status.counts)) * degPerCount,
    };
    if (status.flags & FLAGS.encoderAlarm) {
      reading.fault = { code: 'ENCODER_FAULT', detail: 'its alarm line is active' };
    } else if (nowMonoMs - this.#encoderErrorMonoMs < ENCODER_ERROR_SHOWN_MS) {
      reading.fault = { code: 'ENCODER_FAULT', detail: 'both channels changed at once' };
    }
    this.#latest = { status, reading, steps, counts };
  }
}
