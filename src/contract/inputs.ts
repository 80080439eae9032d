// The measurements that others stream to the station.
import * as z from 'zod';
import { numberIn, section } from '../support/schema.js';
import { entryName, isoTime } from './entries.js';
import { attitude, site } from './fields.js';

export const MAX_INPUT_BYTES = 1024;

/** What may be streamed to the station. Each may carry the `time` at which it was measured. */
export const INPUTS = {
  pose: section({ time: isoTime, ...attitude, ...site }).partial(),
  target: section({ time: isoTime.optional(), name: entryName, ...site }),
  signal: section({
    time: isoTime.optional(),
    levelDb: numberIn(-300, 300).optional(),
    locked: z.boolean().optional(),
  }).refine(({ levelDb, locked }) => (levelDb ?? locked) !== undefined, { path: ['levelDb'], error: 'is missing' }),
};

export type InputKind = keyof typeof INPUTS;

/** Who can report the received signal, the most trusted first. A modem hears only the carrier that it wants. */
export const SIGNAL_SOURCES = ['modem', 'mqtt', 'radio'] as const;

export type SignalSource = (typeof SIGNAL_SOURCES)[number];
