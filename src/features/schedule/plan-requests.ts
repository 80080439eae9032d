// Asks the planner for a plan of contacts: a fresh one from where the mount is, or one that continues the last.
import type { PlanAnswer } from '../../../state-machines/schedule/chart.js';
import type { AntennaView } from '../../core/control/controller.js';
import { trueAzimuthDeg } from '../../core/control/loop.js';
import { targetOf } from '../../core/control/orders.js';
import type { PlannerApi } from '../../core/planner/planner-api.js';
import type { TargetResolver } from '../../core/planner/target-resolver.js';
import type { StationSetup } from '../../core/setup.js';
import { MS_PER_HOUR } from '../../geometry/time.js';
import { unwrappedNear } from '../../geometry/travel.js';
import type { PlanRules } from '../../planning/rules.js';
import { type ContactPlan, onGrid } from '../../planning/schedule/contact-plan.js';
import type { Contact, PlanSpan } from '../../planning/schedule/contacts.js';
import { isSamePass, splicePlans } from '../../planning/schedule/splice.js';
import type { Clock } from '../../support/clock.js';
import { messageOf } from '../../support/errors.js';
import { entriesIn } from './changes.js';
import { Pacer } from './pacer.js';
import type { Timetable } from './timetable.js';

const CONSTELLATION_HOURS = 1;
/**
 * The kept part of the old plan is extended by this much, to give the planner time to answer before that part runs out.
 */
const PLANNING_MS = 5000;

export interface PlanRequestParts {
  antenna: AntennaView;
  clock: Clock;
  setup: StationSetup;
  rules: PlanRules;
  planner: PlannerApi;
  resolver: TargetResolver;
  /** The entry of the active contact. It outlasts an executor, which a release replaces. */
  activeEntry?: () => string | undefined;
}

export class PlanRequests {
  readonly #pacer: Pacer;
  /** Counts the edits, and those of them that a plan has allowed for. */
  readonly #edits = { made: 0, planned: 0 };
  #serial = 0;
  /** Whether a transmit request stood when the last plan was asked for. */
  #wasTransmitRequested = false;

  constructor(
    private readonly timetable: Timetable,
    private readonly parts: PlanRequestParts,
    /** The plan in force, and the contact to which the mount was last sent. */
    private readonly present: () => { plan?: ContactPlan; contact?: Contact },
  ) {
    this.#pacer = new Pacer(parts.clock);
  }

  /** Says that the next plan is asked for because the entries have changed. */
  noteEdit(): void {
    this.#edits.made++;
  }

  /** With an off-axis mask, a constellation is planned one way to transmit, and another way to receive. */
  isForOtherRequest(): boolean {
    const { antenna, rules } = this.parts;
    const matters = this.timetable.programme.kind === 'constellation' && rules.offAxis !== undefined;
    return matters && this.#wasTransmitRequested !== (antenna.orders.request !== undefined);
  }

  stop(): void {
    this.#pacer.stop();
  }

  /** Asks for a plan. The new plan keeps those handovers of `old` that have been announced, or are about to be. */
  async ask(old: ContactPlan | undefined): Promise<PlanAnswer> {
    const { made, planned } = this.#edits;
    const isEdit = made > planned;
    this.#serial++;
    const serial = this.#serial;
    this.#wasTransmitRequested = this.parts.antenna.orders.request !== undefined;
    // The announced handovers are not kept if this request has taken the place of one for an edit.
    const answer = await this.#pacer.run(() => this.#plan(isEdit ? undefined : old), isEdit);
    if (serial === this.#serial && answer?.type === 'PLANNED') this.#edits.planned = made;
    return answer ?? { type: 'NOT_PLANNED', reason: 'a later plan has been asked for' };
  }

  async #plan(old: ContactPlan | undefined): Promise<PlanAnswer> {
    const { antenna, clock, setup, planner } = this.parts;
    const { timetable } = this;
    const nowMs = clock.utcMs();
    const fixedUntilMs = old
      ? this.#onGrid(nowMs + setup.handover.announceS * 1000 + PLANNING_MS, Math.ceil)
      : this.#onGrid(nowMs, Math.floor);
    const kept = (old?.contacts ?? []).filter(
      (contact, index, all) => contact.toMs > nowMs && timetable.leaveMs(all, index) <= fixedUntilMs,
    );
    const fromMs = Math.max(fixedUntilMs, kept.at(-1)?.fromMs ?? 0);
    const spanMs = (timetable.programme.kind === 'schedule' ? setup.schedule.hours : CONSTELLATION_HOURS) * MS_PER_HOUR;
    const toMs = fromMs + spanMs;
    try {
      const start = old ? this.#startAfter(old, kept.at(-1), fromMs) : this.#startNow();
      const { travel } = antenna.measure();
      if (travel) timetable.longestTurnDeg = travel.maxDeg - travel.minDeg;
      const keptIds = kept.map(({ targetId }) => targetId);
      const span = {
        fromMs,
        toMs,
        keptIds,
        travel,
        isAwaited: !old,
        isTransmitRequested: this.#wasTransmitRequested,
        ...start,
      };
      const { programme } = timetable;
      const inSpan = programme.kind === 'schedule' ? { ...programme, ...entriesIn(programme, span) } : programme;
      const fresh = await planner.planContacts(inSpan, span);
      // In a crowded sky the planner first answers with the opening minutes alone, so that plan is extended at once.
      const renewAtMs = fresh.toMs < toMs ? nowMs : fromMs + spanMs / 2;
      return { type: 'PLANNED', plan: old ? splicePlans(old, kept, fresh) : this.#keepingPresent(fresh), renewAtMs };
    } catch (error) {
      return { type: 'NOT_PLANNED', reason: messageOf(error) };
    }
  }

  /**
   * A fresh plan that goes on with the pass under way keeps that contact whole. Between two beams the plan's own first
   * contact is some way off, and the mount would otherwise park.
   */
  #keepingPresent(fresh: ContactPlan): ContactPlan {
    const { plan, contact } = this.present();
    const [first] = fresh.contacts;
    if (!plan || !contact || !first || contact.fromMs > fresh.fromMs || contact.toMs <= fresh.fromMs) return fresh;
    return isSamePass(contact, first, fresh.fromMs) ? splicePlans(plan, [contact], fresh) : fresh;
  }

  #onGrid(utcMs: number, round: (steps: number) => number): number {
    return this.timetable.programme.kind === 'schedule' ? onGrid(utcMs, round) : utcMs;
  }

  #startNow(): Partial<PlanSpan> {
    const { antenna } = this.parts;
    const isOnTarget = ['waiting', 'tracking', 'searching'].includes(antenna.state);
    const holdingId = isOnTarget ? targetOf(antenna.orders.goal)?.id : undefined;
    return { holdingId, servedEntry: this.parts.activeEntry?.(), azimuthDeg: trueAzimuthDeg(antenna.measure()) };
  }

  /** Works out how the mount will stand at `utcMs`, if `last` is its last contact by then. */
  #startAfter(plan: ContactPlan, last: Contact | undefined, utcMs: number): Partial<PlanSpan> {
    if (!last) return {};
    const { antenna, clock, rules, resolver } = this.parts;
    const holdingId = last.toMs >= utcMs ? last.targetId : undefined;
    const data = plan.targets.get(last.targetId)!;
    if (data.kind === 'feed') return { holdingId };
    const measurement = antenna.measure();
    const { observer, attitude } = measurement.vantage ?? rules;
    const { azimuthDeg } = observer.look(resolver.goalFor(data, last).target, Math.min(utcMs, last.toMs));
    const isAhead = last.wrap !== undefined && last.wrap.atMs > clock.utcMs();
    const mountDeg = isAhead ? last.wrap!.mountDeg : measurement.azimuthDeg;
    const servedEntry = last.entry;
    return { holdingId, servedEntry, azimuthDeg: unwrappedNear(azimuthDeg, mountDeg + attitude.headingDeg) };
  }
}
