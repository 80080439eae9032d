// Checks, at the end of a scenario, that every start has exactly one end: in the journal, and among the hooks that ran.
import { demandTruth, type SaidEntry, type SaidEvent } from './reports.js';

const PAIRS = [
  { start: 'PASS_STARTED', end: 'PASS_ENDED', subjectOf: (event: SaidEvent) => event.targetId },
  { start: 'CONTACT_START', end: 'CONTACT_END', subjectOf: (event: SaidEvent) => event.contactId },
];

/** The entries are oldest first, and the station has been stopped. */
export function checkPairs(entries: readonly SaidEntry[]): void {
  const events = entries.filter((entry) => entry.kind === 'event');
  for (const { start, end, subjectOf } of PAIRS) {
    let open: SaidEvent | undefined;
    for (const event of events) {
      if (event.code === start) {
        demandTruth(!open, () => `the journal has no ${end} for ${subjectOf(open!)} before the next ${start}`);
        open = event;
      } else if (event.code === end) {
        demandTruth(
          open !== undefined && subjectOf(open) === subjectOf(event),
          () => `the journal has a ${end} for ${subjectOf(event)} without its ${start}`,
        );
        open = undefined;
      }
    }
    demandTruth(!open, () => `the journal has no ${end} for ${subjectOf(open!)}`);
  }
  const prepared = new Set<string | undefined>();
  const started = new Set<string | undefined>();
  for (const { code, contactId } of events) {
    if (code === 'CONTACT_PREPARE') prepared.add(contactId);
    if (code !== 'CONTACT_START') continue;
    demandTruth(prepared.has(contactId), () => `the contact ${contactId} started without being prepared`);
    demandTruth(!started.has(contactId), () => `the contact ${contactId} started twice`);
    started.add(contactId);
  }
}

/** `calls` are the events for which a hook has been run, in order. They must be of a station with hooks on both codes. */
export function checkHookPairs(calls: readonly SaidEvent[]): void {
  const lastCodes = new Map<string | undefined, string>();
  for (const { code, contactId } of calls) {
    if (code !== 'CONTACT_START' && code !== 'CONTACT_END') continue;
    const isLate = code === 'CONTACT_START' && lastCodes.get(contactId) === 'CONTACT_END';
    demandTruth(!isLate, () => `the hook for the start of the contact ${contactId} ran after that for its end`);
    lastCodes.set(contactId, code);
  }
  for (const [contactId, code] of lastCodes)
    demandTruth(
      code === 'CONTACT_END',
      () => `the hook for the start of the contact ${contactId} ran, but none for its end`,
    );
}
