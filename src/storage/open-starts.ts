// Knows which starts in the journal have no end yet, so that the next run can end what a crash has cut short.
import * as z from 'zod';
import { eventSchema, type StationEvent } from '../contract/events.js';

/** The code of the event that ends each kind of start. At most one of each kind is open at a time. */
export const END_OF = { PASS_STARTED: 'PASS_ENDED', CONTACT_START: 'CONTACT_END' } as const;

export const isStart = (code: string): code is keyof typeof END_OF => Object.hasOwn(END_OF, code);
export const isEnd = (code: string): boolean => Object.values<string>(END_OF).includes(code);

/** A hook that is stuck must not make the checkpoint grow without end. */
const MOST_UNHOOKED = 50;

export const openStartsSchema = z.object({
  /** The starts that have had no end. */
  started: z.array(eventSchema).optional(),
  /** The ends whose hooks are not known to have run. */
  unhooked: z.array(eventSchema).optional(),
});

export type OpenStarts = z.output<typeof openStartsSchema>;

/** Returns what is open after an event, or undefined if the event changes nothing. */
export function openAfter({ started = [], unhooked = [] }: OpenStarts, event: StationEvent): OpenStarts | undefined {
  if (isStart(event.code)) {
    // A contact's start has its forecast, but the end that a crash calls for must have only what was delivered.
    const progress = event.code === 'CONTACT_START' && { to: event.time, usableSeconds: 0, transmitSeconds: 0 };
    return { started: [...started.filter(({ code }) => code !== event.code), { ...event, ...progress }], unhooked };
  }
  if (!isEnd(event.code)) return undefined;
  return {
    started: started.filter(({ code }) => isStart(code) && END_OF[code] !== event.code),
    unhooked: [...unhooked, event].slice(-MOST_UNHOOKED),
  };
}
