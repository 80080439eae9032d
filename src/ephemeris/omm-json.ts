import { InputError, messageOf } from '../support/errors.js';
import { printable } from '../support/text.js';
import { collectOmm } from './omm.js';
import type { Reading } from './records.js';

/** OMM as CelesTrak and Space-Track serve it: one object or a list, with numbers bare or quoted. */
export function readOmmJson(text: string, source: string): Reading {
  let parsed: unknown;
  try {
    parsed = JSON.parse(text);
  } catch (error) {
    throw new InputError(`${source}: the JSON is cut off or damaged (${printable(messageOf(error))}); get it again`);
  }
  const reading: Reading = { records: [], bad: [] };
  (Array.isArray(parsed) ? parsed : [parsed]).forEach((record: unknown, index) => {
    const fields = new Map<string, string>();
    for (const [key, value] of Object.entries(typeof record === 'object' ? (record ?? {}) : {})) {
      const field = typeof value === 'string' || typeof value === 'number' ? String(value).trim() : '';
      if (field) fields.set(key.trim().toUpperCase(), field);
    }
    collectOmm(reading, fields, () => `${source}, record ${index + 1}`);
  });
  return reading;
}
