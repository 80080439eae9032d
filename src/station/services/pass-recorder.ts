import { type Clock, every } from '../../control/clock.js';
import type { PointingPlan } from '../../control/signals.js';
import { RAD_PER_DEG, turnDeg } from '../../geometry/angles.js';
import type { Target } from '../../geometry/target.js';
import { formatTime, MS_PER_HOUR } from '../../geometry/time.js';
import { obstacleAt, type PlanRules } from '../../planning/rules.js';
import { round } from '../../support/numbers.js';
import type { PassRecord } from '../../contract/index.js';
import type { Controller } from '../controller.js';

const SAMPLE_S = 0.25;
/** A target that never sets is written up this often. */
const LONGEST_MS = MS_PER_HOUR;

class Tally {
  planned = 0;
  usable = 0;
  transmit = 0;
  tracking = 0;
  squaresDeg2 = 0;
  worstDeg = 0;
  switches = 0;

  constructor(
    readonly target: Target,
    public plan: PointingPlan,
    readonly fromMs: number,
    readonly fromMonoMs: number,
    public beam: number | undefined,
  ) {}
}

/** Watches the controller, and sums up each pass, or each visit to a target, as it ends. */
export class PassRecorder {
  #tally: Tally | undefined;
  readonly stop: () => void;

  constructor(
    private readonly controller: Controller,
    private readonly clock: Clock,
    private readonly rules: PlanRules,
    private readonly onRecord: (record: PassRecord) => void,
  ) {
    this.stop = every(clock, SAMPLE_S * 1000, () => this.#sample());
    controller.changed.on(() => this.#onChange());
  }

  #onChange(): void {
    const tally = this.#tally;
    if (!tally) return;
    const { goal, plan, beam, faulted } = this.controller.orders;
    if (beam !== undefined && beam !== tally.beam) [tally.beam, tally.switches] = [beam, tally.switches + 1];
    if (goal?.kind === 'track' && goal.target.id === tally.target.id && plan) tally.plan = plan;
    else this.#close(tally, faulted ? 'fault' : this.clock.utcMs() >= tally.plan.endMs ? 'set' : 'left');
  }

  #sample(): void {
    const { goal, plan, beam: selected } = this.controller.orders;
    const utcMs = this.clock.utcMs();
    if (goal?.kind !== 'track' || !plan || utcMs < plan.aosMs || utcMs > plan.endMs) return;
    const tally = (this.#tally ??= new Tally(goal.target, plan, utcMs, this.clock.monoMs(), selected));
    const { azimuthDeg, beam, aim } = this.controller.measure();
    if (plan.usable.some(({ fromMs, toMs }) => utcMs >= fromMs && utcMs < toMs)) tally.planned++;
    if (this.controller.transmitting) tally.transmit++;
    if (aim && 'rangeKm' in aim.target) {
      const offsetDeg = turnDeg(azimuthDeg, aim.seen.azimuthDeg);
      if (beam && !obstacleAt(this.rules, aim.target, this.rules.antenna.beam(beam), offsetDeg, aim.attitude))
        tally.usable++;
      if (this.controller.mode === 'tracking') {
        // As an angle on the sky: near the zenith, azimuth hardly matters.
        const errorDeg = Math.abs(offsetDeg) * Math.cos(aim.seen.elevationDeg * RAD_PER_DEG);
        tally.tracking++;
        tally.squaresDeg2 += errorDeg ** 2;
        tally.worstDeg = Math.max(tally.worstDeg, errorDeg);
      }
    }
    if (this.clock.monoMs() - tally.fromMonoMs >= LONGEST_MS) this.#close(tally, 'continues');
  }

  #close(tally: Tally, outcome: PassRecord['outcome']): void {
    this.#tally = undefined;
    const utcMs = this.clock.utcMs();
    const { fault } = this.controller.snapshot.context;
    // What a fault has cost counts as planned.
    const lostMs = fault
      ? tally.plan.usable.reduce((sum, { fromMs, toMs }) => sum + Math.max(0, toMs - Math.max(utcMs, fromMs)), 0)
      : 0;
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
