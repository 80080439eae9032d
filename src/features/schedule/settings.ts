// The station file's `schedule` and `handover` sections.
import * as z from 'zod';
import { cronExpression, MAX_RULES, ruleSchema } from '../../contract/entries.js';
import { DEFAULT_SETUP } from '../../core/setup.js';
import { numberIn, optionalSection } from '../../support/schema.js';

const { handover, schedule } = DEFAULT_SETUP;

export const scheduleKeys = {
  handover: optionalSection({
    reacquireS: numberIn(0, 300)
      .default(handover.reacquireS)
      .describe(
        'The time that the modem needs after each slew. The transmit line may rise this long before a contact, but never before a booking opens, and not at all for a rule with windows or a mask of its own.',
      ),
    penaltyS: numberIn(0, 3600)
      .default(handover.penaltyS)
      .describe('The plan has a handover only if that gains more usable time than this.'),
    announceS: numberIn(1, 300)
      .default(handover.announceS)
      .describe('How long before a handover the station announces it.'),
    objective: z
      .enum(['time', 'availability'])
      .optional()
      .describe(
        'What constellation mode makes the most of. With `availability` it prefers high and near satellites, and needs `link.rain`. Without this key it is `time`, the usable time.',
      ),
  }).describe('This section says how the schedule and constellation mode change from one target to the next.'),
  schedule: optionalSection({
    rules: z
      .array(ruleSchema)
      .max(MAX_RULES)
      .refine(
        (rules) => new Set(rules.map(({ name }) => name)).size === rules.length,
        'must each have a name of their own',
      )
      .default([])
      .describe(
        'Each rule offers every pass of its targets to the plan, and needs a name of its own. No command can cancel or replace a rule of the station file. **A rule here with `transmit: true` transmits after a restart, unasked.** The exception is a start on a disk that the station cannot write, where a stop may not have been saved. The rule then does not transmit until an operator sends `release`.',
      ),
    hours: numberIn(1, 72).default(schedule.hours).describe('How far ahead the schedule plans.'),
    replan: cronExpression
      .default('5 * * * *')
      .describe(
        'When the schedule plans again, in UTC. It also plans again on each change of its entries, on each new ephemeris, and on each step of the clock.',
      ),
    prepareS: numberIn(0, 86_400)
      .default(schedule.prepareS)
      .describe('How long before each contact the station raises `CONTACT_PREPARE`.'),
    parkAfterS: numberIn(0, 86_400)
      .default(schedule.parkAfterS)
      .describe(
        'The mount parks through any gap between contacts that is longer than this, and leaves in time for the next contact.',
      ),
  }).describe('This section says what the station follows while no operator or modem has the mount.'),
};
