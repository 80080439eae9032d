// The measurements that others stream to the station.
import { numberIn, section } from '../support/schema.js';
import { entryName, isoTime } from './entries.js';
import { attitude, site } from './fields.js';

export const MAX_INPUT_BYTES = 1024;

/** What may be streamed to the station. Each may carry the `time` at which it was measured. */
export const INPUTS = {
  pose: section({ time: isoTime, ...attitude, ...site }).partial(),
  target: section({ time: isoTime.optional(), name: entryName, ...site }),
  signal: section({ time: isoTime.optional(), levelDb: numberIn(-300, 300) }),
};

export type InputKind = keyof typeof INPUTS;
