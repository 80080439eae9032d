// journal/contacts.json: the schedule's contacts, as they stood at some line of the journal. The file is saved seldom, to
// spare an SD card, and the journal's events after that line tell the rest.
import { join } from 'node:path';
import * as z from 'zod';
import { JsonStore } from './json-store.js';

/** The states of the contact chart. */
const PHASES = [
  'scheduled',
  'prepared',
  'displaced',
  'active',
  'completed',
  'failed',
  'cancelled',
  'cutShort',
] as const;

/** An earlier release stored only the fields up to `usableSeconds`, for the contacts that were to come. */
const contactSchema = z.object({
  targetId: z.string(),
  name: z.string(),
  entry: z.string(),
  fromMs: z.number(),
  toMs: z.number(),
  usableSeconds: z.number(),
  id: z.string().optional(),
  phase: z.enum(PHASES).default('scheduled'),
  /** The forecast, if the entry is armed. */
  transmitSeconds: z.number().default(0),
  mutedBy: z.string().optional(),
  profile: z.string().optional(),
  firm: z.boolean().optional(),
  /** The whole pass, which `skip` drops. It is left out for a target that stays up. */
  pass: z.object({ fromMs: z.number(), toMs: z.number() }).optional(),
  /** A digest of the entry for which the contact was planned. */
  entryDigest: z.string().optional(),
  reason: z.string().optional(),
  displacedBy: z.string().optional(),
  /** When a contact that had started came to its end. `toMs` stays the end that was planned. */
  endedMs: z.number().optional(),
  delivered: z.object({ usableSeconds: z.number(), transmitSeconds: z.number() }).optional(),
});

const fileSchema = z.object({
  contacts: z.array(contactSchema),
  /** The last line of the journal that the contacts allow for. */
  seq: z.int().optional(),
});

export type StoredContact = z.output<typeof contactSchema>;
export type StoredContacts = z.output<typeof fileSchema>;

export class ContactStore extends JsonStore<StoredContacts> {
  constructor(folder: string) {
    super(join(folder, 'contacts.json'), { version: 1, parse: (stored) => fileSchema.safeParse(stored).data });
  }
}
