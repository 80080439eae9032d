// Watches the antenna, and sums up each pass, or each visit to a target, as it ends.
import { controlModeOf, isRetryPending } from '../../../state-machines/supervisor/chart.js';
import { firstObstacle } from '../../compliance/transmit-rules.js';
import type { PassRecord } from '../../contract/reports.js';
import type { AntennaView } from '../../core/control/controller.js';
import { rulesFor, targetOf, termsOfGoal } from '../../core/control/orders.js';
import type { CoreServices } from '../../core/plugin.js';
import type { Aim } from '../../core/pointing/aim.js';
import { RAD_PER_DEG, turnDeg } from '../../geometry/angles.js';
import { MS_PER_HOUR } from '../../geometry/time.js';
import type { PassLog } from '../../storage/pass-log.js';
import type { Clock } from '../../support/clock.js';
import { hasRunOut, isNextPass } from './pass-ending.js';
import { count, PassTally, SAMPLE_S, type Subject } from './pass-tally.js';

/** The longest time that one record covers. A target that never sets gets a new record this often. */
const LONGEST_MS = MS_PER_HOUR;
/** How often the open record is saved. A crash loses at most this much of a pass from its record. */
const KEEP_EVERY_MS = 30_000;
/** After a retry, the record is closed as a fault unless the target is followed again within this time of homing. */
const TAKE_UP_MS = 10_000;

export class PassRecorder {
  readonly #antenna: AntennaView;
  readonly #clock: Clock;
  #tally: PassTally | undefined;
  #sampledMonoMs = 0;
  /** When the contact that was last sampled ends. */
  #contactEndMs = -Infinity;
  /** A pass that has begun since the last sample. Its record starts from here only if a stall puts the next sample off. */
  #unsampled: PassTally | undefined;

  constructor(
    private readonly core: CoreServices,
    private readonly log: PassLog,
  ) {
    this.#antenna = core.supervisor.antenna;
    this.#clock = core.clock;
  }

  onChange(): void {
    const tally = this.#tally;
    // The supervisor's snapshot says who gave the order only once its step has ended.
    if (!tally) return queueMicrotask(() => this.#noteBeginning());
    const { subject } = tally;
    const { goal, plan, beam, aiming, clockTrusted } = this.#antenna.orders;
    const { fault } = this.#antenna.snapshot.context;
    if (beam !== undefined && beam !== tally.beam) {
      tally.beam = beam;
      tally.switches++;
    }
    const utcMs = this.#clock.utcMs();
    const hasSet = utcMs >= (subject.plan?.endMs ?? Infinity);
    const isSamePass = plan ? !isNextPass(plan, utcMs) : goal?.kind === 'chase' || (clockTrusted && !hasSet);
    if (fault) {
      tally.faults.add(fault.code);
      tally.retryingMonoMs ??= this.#clock.monoMs();
    }
    if (targetOf(goal)?.id === subject.target.id && isSamePass) {
      subject.plan = plan ?? subject.plan;
      if (aiming) tally.retryingMonoMs = undefined;
    } else if (tally.retryingMonoMs === undefined) {
      this.#close(tally, hasSet ? 'set' : this.#outcomeOfLeaving(subject));
    } else if (goal || hasSet || !subject.plan || this.#antenna.state === 'shutting-down') {
      this.#close(tally, 'fault');
    }
  }

  /** Takes one sample. The record keeper calls this every `SAMPLE_S`. */
  sample(): void {
    const antenna = this.#antenna;
    this.#countStall();
    // The end of the pass is checked here too, because a pass may end during a pause, when no change of state signals
    // it.
    if (!antenna.orders.plan) this.onChange();
    if (this.#tally?.retryingMonoMs !== undefined) return this.#sampleRetry(this.#tally, this.#tally.retryingMonoMs);
    const subject = this.#subject();
    if (this.#tally) this.#followSubject(this.#tally, subject);
    if (!subject) return;
    if (subject.contact) this.#contactEndMs = subject.contact.toMs;
    const measurement = antenna.measure();
    const { azimuthDeg, beam, vantage, aim, gainDb, levelDb } = measurement;
    // The record of a feed does not begin until the feed has given its first position.
    const isForetold = subject.plan ?? (antenna.orders.goal?.kind === 'track' && subject.contact);
    if (!aim && !isForetold && !this.#tally) return;
    const utcMs = this.#clock.utcMs();
    this.#tally ??= new PassTally(subject, utcMs, this.#clock.monoMs(), antenna.orders.beam);
    const tally = this.#tally;

    tally.trace.add((this.#clock.monoMs() - tally.fromMonoMs) / 1000, gainDb, antenna.transmitting, levelDb);
    if (antenna.transmitting) tally.transmit++;
    // The line may rise a moment before a contact, which is no part of its planned time.
    if (utcMs >= (subject.contact?.fromMs ?? -Infinity)) {
      const unseen = vantage ? 'no-target' : 'pose-unknown';
      const loss = aim ? this.#lossOf(aim, beam, azimuthDeg) : unseen;
      const wasPlanned = this.#wasPlanned(subject, aim, utcMs);
      if (loss && wasPlanned) tally.lose(loss);
      if (!loss) {
        tally.usable++;
        if (!wasPlanned) tally.unexpected++;
        tally.signal.add(measurement);
        if (!antenna.transmitting) count(tally.muted, antenna.offReason()!);
      }
      const delivered = { usableSeconds: loss ? 0 : SAMPLE_S, transmitSeconds: antenna.transmitting ? SAMPLE_S : 0 };
      if (subject.contact)
        this.core.news.contactDelivered.emit({
          contactId: subject.contact.id,
          ...delivered,
          isSaved: this.#isSaveDue(tally),
        });
    }
    if (aim && antenna.state === 'tracking') {
      // The error is taken as an angle on the sky, because near the zenith an error in azimuth hardly matters.
      const offsetDeg = turnDeg(azimuthDeg, aim.seen.azimuthDeg);
      const errorDeg = Math.abs(offsetDeg) * Math.cos(aim.seen.elevationDeg * RAD_PER_DEG);
      tally.tracking++;
      tally.squaresDeg2 += errorDeg ** 2;
      tally.worstDeg = Math.max(tally.worstDeg, errorDeg);
    }
    if (this.#clock.monoMs() - tally.fromMonoMs >= LONGEST_MS) this.#close(tally, 'continues');
    else this.#keep(tally);
  }

  /** What there is to record at this moment. The schedule's mount is often on its target before a contact, and after. */
  #subject(): Subject | undefined {
    const { supervisor, rules } = this.core;
    const { goal, aiming } = this.#antenna.orders;
    const target = targetOf(goal);
    if (!target) return undefined;
    const plan = this.#antenna.orders.plan ?? this.#tally?.subject.plan;
    const utcMs = this.#clock.utcMs();
    // The closed loop may follow a late satellite beyond the end of its plan.
    const isInPass = aiming || (plan ? utcMs >= plan.aosMs && utcMs <= plan.endMs : this.#tally !== undefined);
    const contact = this.core.contact();
    const isInContact = contact !== undefined && utcMs >= contact.fromMs;
    const isScheduled = controlModeOf(supervisor.snapshot) === 'schedule';
    // The line falls on the tick after a contact has ended, and that moment begins no record.
    const isFalling = Math.abs(utcMs - this.#contactEndMs) < SAMPLE_S * 1000;
    const isOnAir = this.#antenna.transmitting && !isFalling;
    // A contact is recorded from its start, even if a slow planner has not yet planned the pointing.
    if (!isInContact && (!isInPass || (isScheduled && !isOnAir))) return undefined;
    const { profile } = termsOfGoal(goal);
    const isPlanned = supervisor.snapshot.context.contactPlan !== undefined;
    return { target, plan, contact, profile, carriers: rulesFor(goal, rules).carriers, isPlanned };
  }

  /** Closes the record if the mount stays on its target, but for another entry or profile, or for none. */
  #followSubject(tally: PassTally, present: Subject | undefined): void {
    const { contact, profile } = tally.subject;
    // After a fault that was retried, the same entry goes on with a new contact, which may take a moment to begin.
    const next = present ? present.contact : this.core.contact();
    const isTakenUp = tally.faults.size > 0 && this.#clock.utcMs() < (contact?.toMs ?? Infinity);
    const isSameEntry = next?.entry === contact?.entry && (next?.id === contact?.id || isTakenUp);
    if (isSameEntry && (!present || present.profile === profile)) {
      if (present) tally.subject.contact = next;
      else if (isTakenUp && this.#isPlannedNow(tally)) tally.lose('fault');
    } else {
      this.#close(tally, this.#outcomeOfLeaving(tally.subject));
    }
  }

  /** The schedule and a constellation leave a pass as soon as it has no usable time left, which is before it sets. */
  #outcomeOfLeaving({ plan, isPlanned }: Subject): 'set' | 'left' {
    return isPlanned && plan && hasRunOut(plan, this.#clock.utcMs()) ? 'set' : 'left';
  }

  /**
   * Counts a stall of the host as lost time. A stalled host takes no samples, and the motion board stops the mount
   * meanwhile.
   */
  #countStall(): void {
    const nowMonoMs = this.#clock.monoMs();
    const skippedMs = nowMonoMs - this.#sampledMonoMs - SAMPLE_S * 1000;
    const hasStalled = skippedMs >= 2 * SAMPLE_S * 1000;
    this.#sampledMonoMs = nowMonoMs;
    if (hasStalled) this.#tally ??= this.#unsampled;
    this.#unsampled = undefined;
    if (!hasStalled || !this.#tally) return;
    const toMs = this.#clock.utcMs();
    const stall = { fromMs: toMs - Math.min(skippedMs, nowMonoMs - this.#tally.fromMonoMs), toMs };
    this.#tally.lose('interrupted', this.#tally.plannedSecondsIn(stall) / SAMPLE_S);
  }

  #noteBeginning(): void {
    const subject = !this.#tally && this.#antenna.orders.plan ? this.#subject() : undefined;
    if (subject?.target.id !== this.#unsampled?.subject.target.id) this.#unsampled = undefined;
    if (subject)
      this.#unsampled ??= new PassTally(subject, this.#clock.utcMs(), this.#clock.monoMs(), this.#antenna.orders.beam);
  }

  #isPlannedNow(tally: PassTally): boolean {
    const fromMs = this.#clock.utcMs();
    return tally.plannedSecondsIn({ fromMs, toMs: fromMs + 1 }) > 0;
  }

  /** Takes a sample during a fault or a retry. The record stays open for as long as the pass may still be resumed. */
  #sampleRetry(tally: PassTally, retryingMonoMs: number): void {
    const { state, orders } = this.#antenna;
    const isPending = isRetryPending(this.core.supervisor.snapshot);
    const isUnderWay = isPending || state === 'starting' || state === 'homing' || orders.goal !== undefined;
    if (isUnderWay) tally.retryingMonoMs = this.#clock.monoMs();
    else if (orders.faulted || this.#clock.monoMs() - retryingMonoMs > TAKE_UP_MS) return this.#close(tally, 'fault');
    if (this.#isPlannedNow(tally)) tally.lose('fault');
    this.#keep(tally);
  }

  #isSaveDue(tally: PassTally): boolean {
    return this.#clock.monoMs() - tally.keptMonoMs >= KEEP_EVERY_MS;
  }

  #keep(tally: PassTally): void {
    if (!this.#isSaveDue(tally)) return;
    tally.keptMonoMs = this.#clock.monoMs();
    this.log.keepOpen(tally.record('continues', this.#clock.monoMs()), this.#remainingS(tally));
  }

  /** Returns the reason why this moment is not usable, or undefined if it is usable. */
  #lossOf(aim: Aim, beam: number | undefined, mountDeg: number): string | undefined {
    const { state, orders } = this.#antenna;
    // During an interruption the mount's position is not being read, so the moment is not known to be usable.
    if (orders.interrupted) return 'interrupted';
    // During a search the target is not where it was predicted, so the modelled gain means nothing.
    if (state === 'searching') return 'searching';
    const obstacle = beam ? this.#obstacle(aim, beam, mountDeg) : 'switching';
    return obstacle === 'off-beam' && state !== 'tracking' ? 'slewing' : obstacle;
  }

  /**
   * Says whether the plan counts this moment as usable. With no plan, the moment counts if it would be usable with the
   * best beam and the mount exactly on azimuth.
   */
  #wasPlanned({ plan }: Subject, aim: Aim | undefined, utcMs: number): boolean {
    if (plan) return plan.usable.some(({ fromMs, toMs }) => utcMs >= fromMs && utcMs < toMs);
    if (!aim) return false;
    return !this.#obstacle(aim, this.core.rules.antenna.beamFor(aim.seen.elevationDeg).number, aim.seen.azimuthDeg);
  }

  #obstacle({ target, seen, attitude, observer: { site } }: Aim, beamNumber: number, mountDeg: number) {
    const rules = rulesFor(this.#antenna.orders.goal, this.core.rules);
    const beam = rules.antenna.beam(beamNumber);
    return firstObstacle({ target, seen, attitude, site, beam, mountDeg, ageDays: 0, uncertaintyDeg: 0 }, rules);
  }

  #remainingS(tally: PassTally): number {
    return tally.plannedSecondsIn({ fromMs: this.#clock.utcMs(), toMs: Infinity });
  }

  #close(tally: PassTally, outcome: PassRecord['outcome']): void {
    this.#tally = undefined;
    // If a fault ended the pass, the usable time that remained is counted as planned and lost.
    if (outcome === 'fault') tally.lose('fault', this.#remainingS(tally) / SAMPLE_S);
    const record = tally.record(outcome, this.#clock.monoMs());
    const { targetId, from, to } = record;
    const { plan } = tally.subject;
    // After a fault, the plot runs on to the end of the pass, to show what was lost.
    const untilMs = outcome === 'fault' && plan?.losMs ? plan.losMs : Date.parse(to);
    const curves = tally.trace.beside(plan, tally.fromMs, untilMs);
    this.log.add(record, { version: 1, targetId, from, thresholdDb: this.core.rules.thresholdDb, ...curves });
  }
}
