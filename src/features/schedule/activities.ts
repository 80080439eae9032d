// The schedule's work that the supervisor chart invokes. A station and `katrack simulate` both take it from here.
import type { CoreServices } from '../../core/plugin.js';
import type { Activities } from '../../core/supervisor.js';
import { type ExecutorParts, ScheduleExecutor } from './executor.js';

type ActivityParts = Pick<CoreServices, 'supervisor' | 'setup' | 'rules' | 'planner' | 'clock'>;

export function scheduleActivities(
  { supervisor, setup, rules, planner, clock }: ActivityParts,
  listeners: Pick<ExecutorParts, 'announce' | 'complain' | 'activeEntry'>,
): Partial<Activities> {
  const { antenna, resolver } = supervisor;
  return {
    lookUps: {
      async constellation({ targets }) {
        await planner.check(targets, clock.utcMs());
        return { type: 'CONSTELLATION', targets };
      },
    },
    runProgramme: (programme, report) =>
      new ScheduleExecutor(programme, { antenna, resolver, setup, rules, planner, clock, report, ...listeners }),
  };
}
