// Raises `PASS_STARTED` when the mount begins to follow a pass, and exactly one `PASS_ENDED` for it, however it ends.
import { controlModeOf } from '../../../state-machines/supervisor/chart.js';
import type { EventFields } from '../../contract/events.js';
import { type PointingPlan, targetOf } from '../../core/control/orders.js';
import type { CoreServices } from '../../core/plugin.js';
import { hasRunOut, isNextPass } from './pass-ending.js';

const ENDINGS = {
  set: 'has set',
  'followed-out': 'has been followed to the end of its usable time',
  left: 'is left before the end of its pass',
  fault: 'is left because of a fault',
  stop: 'is left because of a stop',
  shutdown: 'is left because the station shuts down',
  'clock-untrusted': 'is left because the clock is not trusted',
};

interface Followed {
  fields: EventFields;
  targetId: string;
  plan: PointingPlan;
  /** The schedule or a constellation has chosen the pass, and leaves it as soon as its usable time is over. */
  isPlanned: boolean;
}

export class PassEvents {
  #followed: Followed | undefined;

  constructor(private readonly core: CoreServices) {}

  /** This runs within the antenna chart's step, so that no pass is overlooked. The events are raised after that step. */
  onChange(): void {
    const { supervisor, clock } = this.core;
    const { goal, plan, aiming, clockTrusted, interrupted } = supervisor.antenna.orders;
    const target = goal?.kind === 'track' ? targetOf(goal) : undefined;
    const followed = this.#followed;
    if (followed) {
      const hasSet =
        !plan && !interrupted && followed.plan.endMs === followed.plan.losMs && clock.utcMs() >= followed.plan.endMs;
      if (target?.id !== followed.targetId || !clockTrusted || hasSet || isNextPass(plan, clock.utcMs()))
        this.#end(followed);
      else followed.plan = plan ?? followed.plan;
    }
    if (this.#followed || !target || !plan || !aiming) return;
    const started: Followed = {
      targetId: target.id,
      plan,
      isPlanned: false,
      fields: { targetId: target.id, targetName: target.name },
    };
    this.#followed = started;
    afterNotices(() => {
      const contact = this.core.contact();
      if (contact) Object.assign(started.fields, { entry: contact.entry, contactId: contact.id });
      started.isPlanned = supervisor.snapshot.context.contactPlan !== undefined;
      this.core.raise('PASS_STARTED', `Tracking ${target.name}`, started.fields);
    });
  }

  #end(followed: Followed): void {
    const utcMs = this.core.clock.utcMs();
    this.#followed = undefined;
    afterNotices(() => {
      const ending = this.#endingOf(followed, utcMs);
      const reason = ending === 'followed-out' ? 'set' : ending;
      this.core.raise('PASS_ENDED', `${followed.fields.targetName} ${ENDINGS[ending]}`, { ...followed.fields, reason });
    });
  }

  #endingOf({ plan, isPlanned }: Followed, utcMs: number): keyof typeof ENDINGS {
    const { snapshot, antenna } = this.core.supervisor;
    if (!antenna.orders.clockTrusted) return 'clock-untrusted';
    if (utcMs >= (plan.losMs ?? Infinity)) return 'set';
    if (snapshot.matches({ recovery: 'shutDown' })) return 'shutdown';
    if (antenna.orders.faulted) return 'fault';
    if (snapshot.context.stopped) return 'stop';
    const isOwnChoice = controlModeOf(snapshot) === 'schedule' || snapshot.context.order?.type === 'constellation';
    return isPlanned && isOwnChoice && hasRunOut(plan, utcMs) ? 'followed-out' : 'left';
  }
}

/** Runs an action after the events of the charts' present step, such as a fault's, which are one microtask away. */
function afterNotices(action: () => void): void {
  queueMicrotask(() => queueMicrotask(action));
}
