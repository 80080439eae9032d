import { type Clock, every } from '../../control/clock.js';
import { trueAzimuthDeg } from '../../control/loop.js';
import type { Goal } from '../../control/signals.js';
import type { Ephemeris } from '../../ephemeris/records.js';
import { MS_PER_HOUR } from '../../geometry/time.js';
import { slewSeconds } from '../../planning/azimuth-trajectory.js';
import type { Leg } from '../../planning/schedule/legs.js';
import { Emitter } from '../../support/emitter.js';
import type { Controller } from '../controller.js';
import type { StationSetup } from '../setup.js';
import type { Programme, ContactPlan, ContactRequest } from '../../planning/schedule/contact-plan.js';

const BEAT_MS = 100;
const CONSTELLATION_HOURS = 1;
/** To plan the pass and settle, on top of the longest slew. */
const WAKE_MARGIN_MS = 15_000;
/** Time for the planner to answer. */
const PLANNING_MS = 5000;
const RETRY_MS = 60_000;

export interface ExecutorParts {
  controller: Controller;
  clock: Clock;
  setup: StationSetup;
  goalFor(ephemeris: Ephemeris): Goal;
  /** Plans off the control path. `done` gets nothing if that failed. */
  plan(programme: Programme, request: ContactRequest, done: (tour: ContactPlan | undefined) => void): void;
}

export interface Handover {
  leg: Leg;
  ephemeris: Ephemeris;
  /** The leg that is left for it, if the mount goes straight from one to the other. */
  from: Leg | undefined;
  leaveMs: number;
}

/** Carries out a programme: it goes to each leg's target in time, and parks in between. It commands as an operator would. */
export class ScheduleExecutor {
  programme: Programme | undefined;
  tour: ContactPlan | undefined;
  readonly replanned = new Emitter<void>();
  readonly announced = new Emitter<Handover>();
  #stopBeating: (() => void) | undefined;
  #serial = 0;
  #replanAtMs = Infinity;
  #announcedUntilMs = -Infinity;
  /** The leg that the mount was last sent to, or null if it was sent to park. */
  #sentTo: Leg | null | undefined;
  #transmitting = false;

  constructor(private readonly parts: ExecutorParts) {}

  /** Takes the mount, with a new or changed programme. */
  follow(programme: Programme): void {
    if (this.programme?.kind !== programme.kind) this.release();
    this.programme = programme;
    this.#stopBeating ??= every(this.parts.clock, BEAT_MS, () => this.#beat());
    this.replan(true);
  }

  /** Leaves the mount doing whatever it is doing, but takes back any transmit request of its own. */
  release(): void {
    this.#stopBeating?.();
    this.#request(false);
    this.#serial++;
    this.programme = this.tour = this.#stopBeating = this.#sentTo = undefined;
  }

  /** Unless `atOnce`, the handovers that are announced, or about to be, stand. */
  replan(atOnce = false): void {
    const { programme, parts } = this;
    if (!programme) return;
    const nowMs = parts.clock.utcMs();
    const old = atOnce ? undefined : this.tour;
    let fromMs = old ? nowMs + parts.setup.handover.announceS * 1000 + PLANNING_MS : nowMs;
    const kept = old?.legs.filter((leg, index) => leg.toMs > nowMs && this.#leaveMs(old.legs, index) <= fromMs) ?? [];
    fromMs = Math.max(fromMs, kept.at(-1)?.fromMs ?? 0);

    const { goal } = parts.controller.orders;
    const onTarget = parts.controller.mode === 'tracking' && goal?.kind === 'track' ? goal.target.id : undefined;
    const last = kept.at(-1);
    const start = old
      ? {
          holdingId: last && last.toMs >= fromMs ? last.targetId : undefined,
          azimuthDeg: last && this.#azimuthDeg(old, last, fromMs),
        }
      : { holdingId: onTarget, azimuthDeg: trueAzimuthDeg(parts.controller.measure()) };
    const spanMs = (programme.kind === 'schedule' ? parts.setup.schedule.hours : CONSTELLATION_HOURS) * MS_PER_HOUR;
    const serial = ++this.#serial;
    this.#replanAtMs = nowMs + RETRY_MS;
    parts.plan(programme, { fromMs, toMs: fromMs + spanMs, ...start }, (tour) => {
      if (serial !== this.#serial || !tour) return;
      this.tour = old ? spliced(old, kept, tour) : tour;
      this.#replanAtMs = fromMs + spanMs / 2;
      if (atOnce) this.#announcedUntilMs = -Infinity;
      this.replanned.emit();
      this.#beat();
    });
  }

  #azimuthDeg(tour: ContactPlan, leg: Leg, utcMs: number): number | undefined {
    const goal = this.parts.goalFor(tour.ephemerides.get(leg.targetId)!);
    return goal.kind === 'track'
      ? this.parts.controller.observer.look(goal.target, Math.min(utcMs, leg.toMs)).azimuthDeg
      : undefined;
  }

  /** When the mount sets off for a leg: as soon as the one before ends, or else just in time. */
  #leaveMs(legs: readonly Leg[], index: number): number {
    const { axis, schedule } = this.parts.setup;
    const [before, leg] = [legs[index - 1], legs[index]!];
    const wakeMs = leg.fromMs - slewSeconds(180, axis) * 1000 - WAKE_MARGIN_MS;
    if (!before) return wakeMs;
    const parks = this.programme?.kind === 'schedule' && leg.fromMs - before.toMs > schedule.parkAfterS * 1000;
    return parks ? Math.max(wakeMs, before.toMs) : before.toMs;
  }

  #beat(): void {
    const { controller, clock, setup } = this.parts;
    const nowMs = clock.utcMs();
    if (nowMs >= this.#replanAtMs) this.replan();
    const { tour, programme } = this;
    if (!tour || !programme) return;
    if (!controller.snapshot.matches({ mode: 'operating' })) {
      // A fault has dropped the goal and the request; both are given again after the reset.
      [this.#sentTo, this.#transmitting] = [undefined, false];
      return;
    }

    const index = tour.legs.findIndex((leg) => leg.toMs > nowMs);
    const due = tour.legs[index] && nowMs >= this.#leaveMs(tour.legs, index) ? tour.legs[index] : undefined;
    this.#announce(tour, index, nowMs);
    const transmit = !!due?.transmit && nowMs >= due.fromMs - setup.handover.reacquireS * 1000;
    // Off before the target changes and on after it, so that a request never applies to the wrong target.
    if (!transmit) this.#request(false);
    if (due) this.#goTo(due, tour);
    else if (programme.kind === 'schedule') this.#park(programme);
    if (transmit) this.#request(true);
  }

  #announce(tour: ContactPlan, current: number, nowMs: number): void {
    for (let index = current; index >= 0 && index < tour.legs.length; index++) {
      const [before, leg, leaveMs] = [tour.legs[index - 1], tour.legs[index]!, this.#leaveMs(tour.legs, index)];
      if (leaveMs > nowMs + this.parts.setup.handover.announceS * 1000) return;
      if (leg.fromMs <= this.#announcedUntilMs) continue;
      this.#announcedUntilMs = leg.fromMs;
      const from = before?.toMs === leaveMs ? before : undefined;
      if (leg.targetId === (from ?? this.#sentTo)?.targetId) continue;
      this.announced.emit({
        leg,
        from,
        leaveMs: Math.max(nowMs, leaveMs),
        ephemeris: tour.ephemerides.get(leg.targetId)!,
      });
    }
  }

  #goTo(leg: Leg, tour: ContactPlan): void {
    if (leg === this.#sentTo) return;
    this.#sentTo = leg;
    const { controller } = this.parts;
    const { goal } = controller.orders;
    if (goal?.kind === 'track' && goal.target.id === leg.targetId) return;
    controller.request({ type: 'GO', goal: this.parts.goalFor(tour.ephemerides.get(leg.targetId)!) });
  }

  /** A station that has never had a schedule stays where it is. */
  #park({ rules, bookings }: Programme & { kind: 'schedule' }): void {
    if (this.#sentTo === null || (!this.#sentTo && rules.length + bookings.length === 0)) return;
    this.#sentTo = null;
    this.parts.controller.request({ type: 'GO', goal: { kind: 'park' } });
  }

  #request(enabled: boolean): void {
    if (enabled === this.#transmitting) return;
    this.#transmitting = enabled;
    this.parts.controller.request({ type: 'TRANSMIT', enabled });
  }
}

/** The old legs up to where the new tour starts, then the new; a leg that runs through that moment stays one. */
function spliced(old: ContactPlan, kept: Leg[], tour: ContactPlan): ContactPlan {
  const head = kept.map((leg) => {
    const toMs = Math.min(leg.toMs, tour.fromMs);
    return { ...leg, toMs, usableSeconds: (leg.usableSeconds * (toMs - leg.fromMs)) / (leg.toMs - leg.fromMs) };
  });
  const [last, [next, ...rest]] = [head.at(-1), tour.legs];
  const continues = last && next?.targetId === last.targetId && next.wish === last.wish && next.fromMs === last.toMs;
  const joint = continues
    ? [{ ...next, fromMs: last.fromMs, usableSeconds: last.usableSeconds + next.usableSeconds }]
    : undefined;
  return {
    ...tour,
    legs: joint ? [...head.slice(0, -1), ...joint, ...rest] : [...head, ...tour.legs],
    ephemerides: new Map([
      ...head.map(({ targetId }) => [targetId, old.ephemerides.get(targetId)!] as const),
      ...tour.ephemerides,
    ]),
  };
}
