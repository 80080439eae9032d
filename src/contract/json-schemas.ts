// The contract's validators as JSON Schemas, for programs in other languages.
import * as z from 'zod';
import { TEXT_OR } from '../support/schema.js';
import * as contract from './index.js';

/** By the name of each one's schema file. */
export const PAYLOADS = {
  command: contract.commandSchema,
  'input-pose': contract.INPUTS.pose,
  'input-target': contract.INPUTS.target,
  'input-signal': contract.INPUTS.signal,
  reply: contract.replySchema,
  state: contract.stateSchema,
  telemetry: contract.telemetrySchema,
  event: contract.eventSchema,
  schedule: contract.scheduleSchema,
  contact: contract.contactSchema,
  handover: contract.handoverSchema,
  record: contract.recordSchema,
  sky: contract.skySchema,
  passes: contract.passesSchema,
  trace: contract.traceSchema,
  journal: contract.journalEntrySchema,
};

export function jsonSchemaOf(
  validator: z.ZodType,
  target: 'draft-7' | 'draft-2020-12' = 'draft-7',
): Record<string, unknown> {
  return z.toJSONSchema(validator, {
    io: 'input',
    target,
    override: ({ zodSchema, jsonSchema }) => {
      const inner = TEXT_OR.get(zodSchema);
      if (inner)
        Object.assign(jsonSchema, { anyOf: [{ type: 'string' }, { ...jsonSchemaOf(inner), $schema: undefined }] });
      // zod drops the default of whatever transforms its input, even one that is stated as metadata.
      const statedDefault = z.globalRegistry.get(zodSchema)?.default;
      if (statedDefault !== undefined) jsonSchema.default = statedDefault;
      // A time's pattern is a page long, and its format says the same.
      if (jsonSchema.format === 'date-time') delete jsonSchema.pattern;
      // A key is required exactly if its validator refuses its absence.
      if (zodSchema instanceof z.ZodObject) {
        const shape = Object.entries(zodSchema.shape as Record<string, z.ZodType>);
        jsonSchema.required = shape.filter(([, value]) => !value.safeParse(undefined).success).map(([key]) => key);
      }
    },
  });
}
