// The actors that the supervisor chart invokes. An actor ends when the chart leaves the state that invoked it, and any
// event that the actor reports after that is dropped.
import { fromCallback } from 'xstate';
import { withDisarmed } from '../../src/contract/entries.js';
import type { Programme } from '../../src/planning/schedule/contact-plan.js';
import { messageOf } from '../../src/support/errors.js';
import type { Activity, ExecutorRequest, Report, SupervisorContext } from './types.js';

function activity(start: (context: SupervisorContext, report: Report) => Activity | undefined) {
  return fromCallback<ExecutorRequest, SupervisorContext>(({ input, sendBack, receive }) => {
    let ended = false;
    const running = start(input, (event) => {
      if (!ended) sendBack(event);
    });
    receive((request) => running?.take?.(request));
    return () => {
      ended = true;
      running?.stop();
    };
  });
}

/**
 * Returns the operator's constellation if there is one, or else the schedule with its disarmed entries set not to
 * transmit.
 */
export function programmeOf({ order, entries, disarmed }: SupervisorContext): Programme {
  if (order?.type === 'constellation') return { kind: 'constellation', targets: order.targets };
  return { kind: 'schedule', ...withDisarmed(entries, disarmed) };
}

export const actors = {
  scheduleExecutor: activity((context, report) => context.services.runProgramme(programmeOf(context), report)),
  alignmentRun: activity(({ services, beacons }, report) => services.align(beacons, report)),

  lookUp: activity(({ services, queue: [next] }, report) => {
    if (!next || next.command.type === 'transmit') return undefined;
    services.lookUp(next.command).then(
      (found) => report({ type: 'FOUND', found }),
      (error: unknown) => report({ type: 'NOT_FOUND', error }),
    );
    return undefined;
  }),

  findForModem: activity(({ services, modem: { query = '' } }, report) => {
    services.lookUp({ id: 0, type: 'track', target: query }).then(
      (found) => found.type === 'TRACK' && report({ type: 'MODEM_FOUND', goal: found.goal, plan: found.plan }),
      (error: unknown) => report({ type: 'MODEM_NOT_FOUND', reason: messageOf(error) }),
    );
    return undefined;
  }),

  findResumed: activity(({ services, order }, report) => {
    if (order?.type !== 'track') return undefined;
    services.findGoal(order.target, order).then(
      (goal) => report({ type: 'RESUMED', goal }),
      (error: unknown) => report({ type: 'NOT_RESUMED', reason: messageOf(error) }),
    );
    return undefined;
  }),
};
