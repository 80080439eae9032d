// Watches the antenna, and sums up each pass, or each visit to a target, as it ends.
import { forecast } from '../../compliance/transmit-rules.js';
import type { PassRecord } from '../../contract/reports.js';
import { type Clock, every } from '../../control/clock.js';
import { type PointingPlan, targetOf } from '../../control/orders.js';
import type { Aim } from '../../control/pointing/aim.js';
import { RAD_PER_DEG, turnDeg } from '../../geometry/angles.js';
import type { Target } from '../../geometry/target.js';
import { formatTime, MS_PER_HOUR } from '../../geometry/time.js';
import type { PlanRules } from '../../planning/rules.js';
import { round } from '../../support/numbers.js';
import type { AntennaView } from '../controller.js';

const SAMPLE_S = 0.25;
/** A target that never sets is written up this often. */
const LONGEST_MS = MS_PER_HOUR;

/** The counts are of samples. */
class Tally {
  planned = 0;
  usable = 0;
  transmit = 0;
  tracking = 0;
  squaresDeg2 = 0;
  worstDeg = 0;
  switches = 0;

  /** A feed or a point on the ground has no plan. */
  constructor(
    readonly target: Target,
    public plan: PointingPlan | undefined,
    readonly fromMs: number,
    readonly fromMonoMs: number,
    public beam: number | undefined,
  ) {}
}

export class PassRecorder {
  #tally: Tally | undefined;
  #stopSampling: (() => void) | undefined;

  constructor(
    private readonly antenna: AntennaView,
    private readonly clock: Clock,
    private readonly rules: PlanRules,
    private readonly onRecord: (record: PassRecord) => void,
  ) {}

  start(): void {
    this.#stopSampling = every(this.clock, SAMPLE_S * 1000, () => this.#sample());
    this.antenna.changed.on(() => this.#onChange());
  }

  stop(): void {
    this.#stopSampling?.();
  }

  #onChange(): void {
    const tally = this.#tally;
    if (!tally) return;
    const { goal, plan, beam, faulted } = this.antenna.orders;
    if (beam !== undefined && beam !== tally.beam) {
      tally.beam = beam;
      tally.switches++;
    }
    const goesOn = targetOf(goal)?.id === tally.target.id && (plan !== undefined || goal?.kind === 'chase');
    if (goesOn) tally.plan = plan;
    else if (faulted) this.#close(tally, 'fault');
    else this.#close(tally, this.clock.utcMs() >= (tally.plan?.endMs ?? Infinity) ? 'set' : 'left');
  }

  #sample(): void {
    const { goal, plan, beam: selected, aiming } = this.antenna.orders;
    const target = targetOf(goal);
    const utcMs = this.clock.utcMs();
    const inPass = plan ? utcMs >= plan.aosMs && utcMs <= plan.endMs : aiming;
    if (!target || !inPass) return;
    const { azimuthDeg, beam, aim } = this.antenna.measure();
    // A feed's visit begins with its first position.
    if (!aim && !this.#tally) return;
    this.#tally ??= new Tally(target, plan, utcMs, this.clock.monoMs(), selected);
    const tally = this.#tally;

    if (this.#wasPlanned(plan, aim, utcMs)) tally.planned++;
    if (this.antenna.transmitting) tally.transmit++;
    if (aim && beam && this.#isUsable(aim, beam, azimuthDeg)) tally.usable++;
    if (aim && this.antenna.state === 'tracking') {
      // As an angle on the sky, because near the zenith azimuth hardly matters.
      const offsetDeg = turnDeg(azimuthDeg, aim.seen.azimuthDeg);
      const errorDeg = Math.abs(offsetDeg) * Math.cos(aim.seen.elevationDeg * RAD_PER_DEG);
      tally.tracking++;
      tally.squaresDeg2 += errorDeg ** 2;
      tally.worstDeg = Math.max(tally.worstDeg, errorDeg);
    }
    if (this.clock.monoMs() - tally.fromMonoMs >= LONGEST_MS) this.#close(tally, 'continues');
  }

  /** Without a plan, the yardstick is the best beam with the mount exactly on azimuth. */
  #wasPlanned(plan: PointingPlan | undefined, aim: Aim | undefined, utcMs: number): boolean {
    if (plan) return plan.usable.some(({ fromMs, toMs }) => utcMs >= fromMs && utcMs < toMs);
    if (!aim) return false;
    return this.#isUsable(aim, this.rules.antenna.beamFor(aim.seen.elevationDeg).number, aim.seen.azimuthDeg);
  }

  #isUsable({ target, seen, attitude, observer: { site } }: Aim, beamNumber: number, mountDeg: number): boolean {
    const beam = this.rules.antenna.beam(beamNumber);
    return !forecast({ target, seen, attitude, site, beam, mountDeg, ageDays: 0, doubtDeg: 0 }, this.rules).obstacle;
  }

  #close(tally: Tally, outcome: PassRecord['outcome']): void {
    this.#tally = undefined;
    const utcMs = this.clock.utcMs();
    const { fault } = this.antenna.snapshot.context;
    // The usable time that a fault has cost counts as planned.
    const lost = fault ? (tally.plan?.usable ?? []) : [];
    const lostMs = lost.reduce((sum, { fromMs, toMs }) => sum + Math.max(0, toMs - Math.max(utcMs, fromMs)), 0);
    this.onRecord({
      version: 1,
      targetId: tally.target.id,
      name: tally.target.name,
      from: formatTime(tally.fromMs),
      to: formatTime(tally.fromMs + this.clock.monoMs() - tally.fromMonoMs),
      outcome,
      plannedUsableSeconds: round(tally.planned * SAMPLE_S + lostMs / 1000, 1),
      usableSeconds: round(tally.usable * SAMPLE_S, 1),
      transmitSeconds: round(tally.transmit * SAMPLE_S, 1),
      rmsErrorDeg: round(Math.sqrt(tally.squaresDeg2 / Math.max(1, tally.tracking)), 3),
      maxErrorDeg: round(tally.worstDeg, 3),
      beamSwitches: tally.switches,
      faults: fault ? [fault.code] : [],
    });
  }
}
