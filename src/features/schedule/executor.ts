// Carries out the schedule or a constellation. Ten times a second, the executor compares the time with the plan, and
// tells the schedule chart what has come due. The supervisor chart invokes the executor, and passes the schedule
// chart's requests on to the antenna chart.
import { type Actor, createActor } from 'xstate';
import { scheduleChart, type ScheduleEvent } from '../../../state-machines/schedule/chart.js';
import type { Activity, ExecutorRequest, Report } from '../../../state-machines/supervisor/types.js';
import { hasSameTerms } from '../../contract/entries.js';
import { targetOf, termsOfGoal } from '../../core/control/orders.js';
import type { ContactPlan, Programme, TargetData } from '../../planning/schedule/contact-plan.js';
import type { Contact } from '../../planning/schedule/contacts.js';
import { every } from '../../support/clock.js';
import { changesBetween, isBeyondPlan } from './changes.js';
import { type PlanRequestParts, PlanRequests } from './plan-requests.js';
import { endOfTransmission, Timetable } from './timetable.js';

const BEAT_MS = 100;

export interface Handover {
  contact: Contact;
  target: TargetData;
  /** The contact that is left for this one, if the mount goes straight from one to the other. */
  from: Contact | undefined;
  leaveMs: number;
}

export interface ExecutorParts extends PlanRequestParts {
  report: Report;
  announce: (handover: Handover) => void;
  complain: (reason: string) => void;
}

export class ScheduleExecutor implements Activity {
  readonly #timetable: Timetable;
  readonly #requests: PlanRequests;
  readonly #actor: Actor<typeof scheduleChart>;
  readonly #stopBeating: () => void;
  /** The start of the last contact that was announced. */
  #announcedUntilMs = -Infinity;

  constructor(
    programme: Programme,
    private readonly parts: ExecutorParts,
  ) {
    this.#timetable = new Timetable(programme, parts.setup);
    const requests = new PlanRequests(this.#timetable, parts, () => this.#actor.getSnapshot().context);
    this.#requests = requests;
    const onPlanned = (isFresh: boolean): void => {
      if (isFresh) this.#announcedUntilMs = -Infinity;
      this.#beat();
    };
    this.#actor = createActor(scheduleChart, { input: { makePlan: (old) => requests.ask(old), onPlanned } });
    this.#actor.on('*', (event) => (event.type === 'notPlanned' ? parts.complain(event.reason) : parts.report(event)));
    this.#actor.start();
    this.#stopBeating = every(parts.clock, BEAT_MS, () => this.#beat());
    this.#replan(true);
  }

  take(request: ExecutorRequest): void {
    if (request.type === 'FOLLOW') this.#follow(request.programme);
    else this.#replan(request.atOnce);
  }

  stop(): void {
    this.#stopBeating();
    this.#requests.stop();
    this.#actor.stop();
  }

  #follow(programme: Programme): void {
    const { clock, setup } = this.parts;
    const changes = changesBetween(this.#timetable.programme, programme);
    const { plan } = this.#actor.getSnapshot().context;
    this.#timetable.programme = programme;
    if (plan) {
      this.#send({ type: 'ENTRIES_CHANGED', contacts: plan.contacts.filter(changes.affects) });
      this.#beat();
    }
    if (isBeyondPlan(changes, setup, clock.utcMs())) return;
    this.#requests.noteEdit();
    this.#replan(true);
  }

  #replan(atOnce: boolean): void {
    this.#send({ type: 'REPLAN', atOnce, nowMs: this.parts.clock.utcMs() });
  }

  #beat(): void {
    const { antenna, clock } = this.parts;
    const nowMs = clock.utcMs();
    const { plan, renewAtMs } = this.#actor.getSnapshot().context;
    if (nowMs >= renewAtMs || this.#requests.isForOtherRequest()) this.#replan(false);
    // During a fault the plan is kept up to date for the reports, but no handover is announced and no goal is given.
    if (!plan || antenna.orders.faulted) return;

    const index = plan.contacts.findIndex((contact) => contact.toMs > nowMs);
    const next = plan.contacts[index];
    const due = next && nowMs >= this.#timetable.leaveMs(plan.contacts, index) ? next : undefined;
    if (next) this.#announce(plan, index, nowMs);
    // In constellation mode, it is the operator who requests transmission.
    const isScheduled = this.#timetable.programme.kind === 'schedule';
    const transmits = isScheduled && due?.transmit && nowMs >= this.#timetable.keyingStartMs(due);
    if (!transmits) this.#transmitUntil(undefined);
    if (due) this.#goTo(due, plan);
    else this.#park();
    if (transmits) this.#transmitUntil(endOfTransmission(plan.contacts, index));
  }

  #announce({ contacts, targets }: ContactPlan, current: number, nowMs: number): void {
    for (let index = current; index < contacts.length; index++) {
      const contact = contacts[index]!;
      const leaveMs = this.#timetable.leaveMs(contacts, index);
      if (leaveMs > nowMs + this.parts.setup.handover.announceS * 1000) return;
      if (contact.fromMs <= this.#announcedUntilMs) continue;
      this.#announcedUntilMs = contact.fromMs;
      const before = contacts[index - 1];
      const from = before?.toMs === leaveMs ? before : undefined;
      const leaving = from ?? this.#actor.getSnapshot().context.contact;
      if (leaving?.targetId === contact.targetId && hasSameTerms(leaving, contact)) continue;
      const target = targets.get(contact.targetId)!;
      this.parts.announce({ contact, target, from, leaveMs: Math.max(nowMs, leaveMs) });
    }
  }

  #goTo(contact: Contact, plan: ContactPlan): void {
    if (contact === this.#actor.getSnapshot().context.contact) return;
    const { antenna, resolver, clock } = this.parts;
    const { wrap, fromMs, targetId } = contact;
    const found = resolver.goalFor(plan.targets.get(targetId)!, contact);
    // A later contact with the same target may be in another wrap, and then needs a goal of its own.
    const mayUnwind = wrap !== undefined && fromMs > clock.utcMs();
    const { goal: present } = antenna.orders;
    const isFollowed =
      targetOf(present)?.id === found.target.id && hasSameTerms(termsOfGoal(present), contact) && !mayUnwind;
    const goal = found.kind === 'track' && wrap ? { ...found, wrap } : found;
    this.#send({ type: 'CONTACT_DUE', contact, goal: isFollowed ? undefined : goal });
  }

  /** A constellation does not park: the mount waits on its last satellite. */
  #park(): void {
    const { programme } = this.#timetable;
    const { mount } = this.#actor.getSnapshot().value;
    if (programme.kind !== 'schedule' || mount === 'parked') return;
    const isIdle = programme.rules.length + programme.bookings.length === 0 && !this.parts.antenna.orders.goal;
    // A station that has never had a schedule does not park, but stays where it is.
    if (!isIdle || mount !== 'unsent') this.#send({ type: 'PARK_DUE' });
  }

  #transmitUntil(untilMs: number | undefined): void {
    if (untilMs === this.#actor.getSnapshot().context.transmitUntilMs) return;
    this.#send(untilMs === undefined ? { type: 'TRANSMIT_NOT_DUE' } : { type: 'TRANSMIT_DUE', untilMs });
  }

  /**
   * Sends an event to the schedule chart, unless that chart has stopped. One of its requests can make the supervisor
   * stop this executor in the middle of a beat.
   */
  #send(event: ScheduleEvent): void {
    if (this.#actor.getSnapshot().status === 'active') this.#actor.send(event);
  }
}
