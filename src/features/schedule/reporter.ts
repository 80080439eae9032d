// Publishes the `schedule` and `handover` reports, and raises the problems of each new plan as events.
import { entriesByName, spanOf } from '../../contract/entries.js';
import type { ScheduleReport } from '../../contract/reports.js';
import type { StationState } from '../../contract/state.js';
import type { CoreServices } from '../../core/plugin.js';
import { formatTime } from '../../geometry/time.js';
import type { ContactPlan } from '../../planning/schedule/contact-plan.js';
import { Deferred } from '../../storage/background.js';
import type { Handover } from './executor.js';
import type { Plans } from './plans.js';
import { contactPlanReport, handoverReport } from './reports.js';
import { planStanding, scheduleStanding } from './standing.js';

const MAX_REPORTED_CONTACTS = 200;
const MAX_PROBLEM_EVENTS = 10;
const MAX_NAMED_IN_STATE = 10;
/** With more bookings than this the report is large, so it is published at most once in `LARGE_REPORT_MS`. */
const MANY_BOOKINGS = 200;
const LARGE_REPORT_MS = 2000;

export class ScheduleReporter {
  /** What the last report was made from. */
  #sources: unknown[] = [];
  #plan: ContactPlan | undefined;
  #problemKeys = new Set<string>();
  readonly #publishSoon: Deferred;

  constructor(
    private readonly core: CoreServices,
    private readonly plans: Plans,
  ) {
    const { clock, news, publisher } = core;
    this.#publishSoon = new Deferred(clock, LARGE_REPORT_MS, () => publisher.publish('schedule', this.report()));
    news.supervisorChanged.on(() => this.#onChange());
    plans.planned.on(() => this.#onChange());
    // A constellation's forecast depends on the transmit request, which the supervisor chart does not hold.
    publisher.on('state', ({ constellation }) => constellation && this.#onChange());
  }

  report(): ScheduleReport {
    const { core } = this;
    const { entries, contactPlan, disarmed } = core.supervisor.snapshot.context;
    const { preview } = this.plans;
    return {
      time: formatTime(core.clock.utcMs()),
      ...entries,
      ...contactPlanReport(contactPlan, planStanding(core), MAX_REPORTED_CONTACTS),
      configured: core.storage.schedule.configured.map(({ name }) => name),
      disarmed,
      ...(preview && { onRelease: contactPlanReport(preview, scheduleStanding(core), MAX_REPORTED_CONTACTS) }),
    };
  }

  /** A booking that is over has nothing left to transmit, so it does not count. */
  disarmed(): StationState['disarmed'] {
    const { supervisor, clock } = this.core;
    const { entries, disarmed } = supervisor.snapshot.context;
    const names = disarmed.filter((name) => {
      const entry = entriesByName(entries).get(name);
      return entry && ('targets' in entry || spanOf(entry).toMs > clock.utcMs());
    });
    return names.length > 0 ? { count: names.length, names: names.slice(0, MAX_NAMED_IN_STATE) } : null;
  }

  announce(handover: Handover): void {
    const { rules, platform, inputs, clock, publisher } = this.core;
    const report = handoverReport(handover, { rules, platform, inputs }, clock.utcMs());
    if (report) publisher.publish('handover', report);
  }

  stop(): void {
    this.#publishSoon.hurry();
  }

  #onChange(): void {
    const { contactPlan, entries, disarmed, lost } = this.core.supervisor.snapshot.context;
    const { isPermitRevoked, isTransmitRequested } = planStanding(this.core);
    const losses = lost.map(({ kind }) => kind).join();
    const sources = [
      contactPlan,
      entries,
      disarmed.length,
      this.plans.preview,
      losses,
      isPermitRevoked,
      isTransmitRequested,
    ];
    if (sources.every((source, index) => source === this.#sources[index])) return;
    this.#sources = sources;
    if (contactPlan && contactPlan !== this.#plan) this.#raiseProblems(contactPlan);
    this.#plan = contactPlan;
    this.#publishSoon.ask();
    if (entries.bookings.length <= MANY_BOOKINGS) this.#publishSoon.hurry();
  }

  /** Raises the plan's problems as events, except those that the previous plan also had. */
  #raiseProblems({ problems }: ContactPlan): void {
    const first = problems.slice(0, MAX_PROBLEM_EVENTS);
    for (const { key, message } of first) if (!this.#problemKeys.has(key)) this.core.raise('SCHEDULE_PROBLEM', message);
    this.#problemKeys = new Set(first.map(({ key }) => key));
  }
}
