// The guards of the schedule, as the edits that remove each from the source.
import { ANTENNA, ORDER_IDS } from './edits.js';

const CHART = 'state-machines/schedule/chart.ts';
const TIMETABLE = 'src/features/schedule/timetable.ts';
const EXECUTOR = 'src/features/schedule/executor.ts';

export const SCHEDULE_GUARDS = {
  "the end of the schedule's request": [
    [EXECUTOR, 'if (!transmits) this.#transmitUntil(undefined);', ''],
    [EXECUTOR, 'this.#transmitUntil(endOfTransmission(plan.contacts, index))', 'this.#transmitUntil(Infinity)'],
    [ANTENNA, "event.goal.kind === 'park'", 'false'],
    [CHART, ", CONTACT_DUE: { guard: 'changesGoal', ...withdraw }", ''],
    ...ORDER_IDS,
  ],
  'muting a cancelled entry at once': [[CHART, 'changed.has(one) ?', 'false ?']],
  'not keying before a booking opens': [[TIMETABLE, 'Math.max(earlyMs, Date.parse(entry.from))', 'earlyMs']],
  'not keying before a window opens': [[TIMETABLE, 'entry.windows.length > 0 || ', '']],
};
