// The running totals of one pass, and the record that they make.
import type { PassRecord } from '../../contract/reports.js';
import type { PointingPlan } from '../../core/control/orders.js';
import type { ServedContact } from '../../core/plugin.js';
import type { Target } from '../../geometry/target.js';
import { formatTime, type Interval, partsInside, totalSeconds } from '../../geometry/time.js';
import { type Carriers, dataVolumeOf } from '../../planning/carriers.js';
import { round } from '../../support/numbers.js';
import { GainTrace } from './gain-trace.js';
import { SignalTally } from './signal-tally.js';

export const SAMPLE_S = 0.25;

/** These losses come of where the target is. A satellite that runs late has them in time that the plan took for usable. */
const OF_THE_SKY = ['off-beam', 'below-mask', 'below-horizon', 'keep-out', 'low-margin'];

/** What a record is of. */
export interface Subject {
  target: Target;
  /** It is undefined for a feed or a point on the ground. During a pause or a replan, the last plan is kept. */
  plan: PointingPlan | undefined;
  contact: ServedContact | undefined;
  profile: string | undefined;
  carriers: Carriers;
  /** The schedule or a constellation has chosen the pass. */
  isPlanned: boolean;
}

/** Durations are counted in samples. */
export class PassTally {
  usable = 0;
  /** The part of `usable` that the plan did not expect to be usable. */
  unexpected = 0;
  transmit = 0;
  tracking = 0;
  squaresDeg2 = 0;
  worstDeg = 0;
  switches = 0;
  keptMonoMs = -Infinity;
  /** When the retry was last seen to be under way. It is set from a fault until the mount is back on the target. */
  retryingMonoMs: number | undefined;
  readonly trace = new GainTrace();
  readonly signal = new SignalTally();
  readonly faults = new Set<string>();
  readonly lost = new Map<string, number>();
  readonly muted = new Map<string, number>();
  readonly #contactId: string | undefined;

  constructor(
    readonly subject: Subject,
    readonly fromMs: number,
    readonly fromMonoMs: number,
    public beam: number | undefined,
  ) {
    this.#contactId = subject.contact?.id;
  }

  /** The time that the plan takes for usable within a span. For a scheduled contact, only the contact's own time counts. */
  plannedSecondsIn(span: Interval): number {
    const { plan, contact } = this.subject;
    const [counted] = contact ? partsInside([span], contact) : [span];
    return counted ? totalSeconds(partsInside(plan?.usable ?? [], counted)) : 0;
  }

  lose(cause: string, samples = 1): void {
    if (samples > 0) count(this.lost, cause, samples);
  }

  record(outcome: PassRecord['outcome'], nowMonoMs: number): PassRecord {
    const { target, contact, profile, carriers } = this.subject;
    const seconds = { usableSeconds: this.usable * SAMPLE_S, transmitSeconds: this.transmit * SAMPLE_S };
    const lostSeconds = secondsOf(this.#netLosses());
    const plannedS = Object.values(lostSeconds).reduce((sum, some) => sum + some, seconds.usableSeconds);
    return {
      version: 1,
      targetId: target.id,
      name: target.name,
      from: formatTime(this.fromMs),
      to: formatTime(this.fromMs + nowMonoMs - this.fromMonoMs),
      outcome,
      plannedUsableSeconds: round(plannedS, 2),
      ...seconds,
      rmsErrorDeg: round(Math.sqrt(this.squaresDeg2 / Math.max(1, this.tracking)), 3),
      maxErrorDeg: round(this.worstDeg, 3),
      beamSwitches: this.switches,
      faults: [...this.faults],
      lostSeconds,
      mutedSeconds: secondsOf(this.muted),
      ...this.signal.figures(SAMPLE_S),
      ...(contact && { entry: contact.entry, contactId: this.#contactId }),
      ...(profile !== undefined && { profile }),
      ...dataVolumeOf(carriers, seconds),
    };
  }

  /** Usable time that came at another moment than planned makes up for what the sky took from the planned moments. */
  #netLosses(): Map<string, number> {
    const losses = new Map(this.lost);
    let spare = this.unexpected;
    for (const cause of OF_THE_SKY) {
      const madeUp = Math.min(spare, losses.get(cause) ?? 0);
      count(losses, cause, -madeUp);
      spare -= madeUp;
    }
    return new Map([...losses].filter(([, samples]) => samples > 0));
  }
}

export function count(counts: Map<string, number>, reason: string, samples = 1): void {
  counts.set(reason, (counts.get(reason) ?? 0) + samples);
}

function secondsOf(counts: Map<string, number>): Record<string, number> {
  return Object.fromEntries([...counts].map(([reason, samples]) => [reason, round(samples * SAMPLE_S, 2)]));
}
