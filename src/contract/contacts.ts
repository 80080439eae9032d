// A contact as programs see it: one visit to one target for a rule or a booking, with an id and a status.
import * as z from 'zod';
import { dataVolume, targetFields, time } from './fields.js';

export const CONTACT_STATUSES = ['scheduled', 'displaced', 'active', 'completed', 'failed', 'cancelled'] as const;

export const contactSchema = z.object({
  id: z
    .string()
    .describe('The id of the contact. It stays the same through new plans and restarts, and is safe in a file name.'),
  entry: z.string().describe('The name of the rule or booking that asks for the contact.'),
  ...targetFields,
  from: time.describe('When the contact begins.'),
  to: time.describe('When the contact ends, or ended.'),
  status: z.enum(CONTACT_STATUSES).describe('How the contact stands.'),
  usableSeconds: z.number().describe('The usable time: as forecast until the contact is over, and then as delivered.'),
  transmitSeconds: z
    .number()
    .describe('The time with the transmit line on: as forecast until the contact is over, and then as delivered.'),
  reason: z
    .string()
    .nullable()
    .describe(
      'Why the contact ended, or lost its time. For a contact that is not over, it is what keeps the station from serving it, or from transmitting in it, as things stand.',
    ),
  plannedUsableSeconds: z.number().describe('The usable time that was last forecast.'),
  displacedBy: z.string().optional().describe('The name of the entry that has taken all or part of its time.'),
  firm: z.literal(true).optional().describe('The contact is of a firm booking.'),
  profile: z.string().optional().describe("The name of the entry's profile."),
  ...dataVolume,
});

export type ContactReport = z.output<typeof contactSchema>;
export type ContactStatus = ContactReport['status'];
