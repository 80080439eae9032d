// Joins the schedule to the core: its commands, its executor, its contacts, its reports and its cron job.
import type { StationApi, StationQueries } from '../../contract/index.js';
import { listed } from '../../contract/words.js';
import type { FeaturePlugin, FeatureSettings } from '../feature.js';
import { scheduleActivities } from './activities.js';
import { ContactKeeper } from './contacts/keeper.js';
import { ScheduleHandlers } from './handlers.js';
import { Plans } from './plans.js';
import { ScheduleReporter } from './reporter.js';
import type { scheduleKeys } from './settings.js';

export interface ScheduleOffers extends Pick<StationApi, 'schedule'>, Pick<StationQueries, 'contacts'> {
  /** Plans the contacts again. The handovers that have been announced stand. */
  replan(): void;
}

const DISARMED = 'After a restart these run without transmitting until release is sent';
const MAX_NAMED_IN_EVENT = 20;

export function schedulePlugin(settings: FeatureSettings<typeof scheduleKeys>): FeaturePlugin<ScheduleOffers> {
  return {
    join(core) {
      const plans = new Plans(core);
      const contacts = new ContactKeeper(core, plans);
      const handlers = new ScheduleHandlers(core, (contactId) => contacts.skipOf(contactId));
      const reporter = new ScheduleReporter(core, plans);
      const replan = (): void => core.supervisor.send({ type: 'REPLAN' });
      return {
        handlers: {
          constellation: (command) => core.queue(command),
          rule: (command) => handlers.addRule(command),
          book: (command) => handlers.book(command),
          skip: (command) => handlers.skip(command),
          cancel: ({ name }) => handlers.cancel(name),
        },
        acceptLoss: { 'schedule-lost': () => handlers.giveUp() },
        // The listeners hear after the executor's step, so that none can hold up a handover.
        activities: scheduleActivities(core, {
          announce: (handover) => queueMicrotask(() => reporter.announce(handover)),
          activeEntry: () => contacts.active?.entry,
          complain: (reason) => queueMicrotask(() => core.raise('SCHEDULE_PROBLEM', reason)),
        }),
        events: {
          disarmed: ({ names }) => [
            'TRANSMIT_DISARMED',
            `${DISARMED}: ${listed(names.slice(0, MAX_NAMED_IN_EVENT), names.length)}`,
          ],
        },
        state() {
          const { active } = contacts;
          return { disarmed: reporter.disarmed(), contact: active ? { id: active.id, entry: active.entry } : null };
        },
        contact: () => contacts.watch.served(),
        offers: { schedule: () => reporter.report(), contacts: () => contacts.list(), replan },
        serve: (host) => host.onCron(settings, ({ schedule }) => schedule.replan, replan),
        start: () => contacts.start(),
        stop() {
          plans.stop();
          contacts.stop();
          reporter.stop();
        },
      };
    },
  };
}
