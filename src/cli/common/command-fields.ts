// Reads from the contract's schemas how the words of `katrack send` map onto each command's fields.
import type * as z from 'zod';
import { commandSchema } from '../../contract/index.js';

/** Every command has these fields, and none of them is given by its position. */
const ENVELOPE = ['id', 'type', 'expires'];
/** A command with more required fields than this needs their names, because a longer list is easy to get out of order. */
const MAX_POSITIONAL_FIELDS = 2;

export interface CommandFields {
  /** The fields that may be given without their names, in order. */
  positional: string[];
  /** The fields that need their names. */
  named: string[];
  /** The fields that stay text even where a word looks like a number, a time or a truth value. */
  text: string[];
}

export const isCommandType = (type: unknown): boolean =>
  commandSchema.options.some((each) => each.shape.type.value === type);

const accepts = (schema: z.ZodType, value: unknown): boolean => schema.safeParse(value).success;

/** A text field takes any word, and no list or null, so nothing is gained by reading its word as JSON. */
const isText = (schema: z.ZodType): boolean =>
  accepts(schema, 'on') && !accepts(schema, ['on']) && !accepts(schema, null);

/** An unknown type has no fields. The check of the whole command then refuses it, and suggests a near one. */
export function fieldsOf(type: string): CommandFields {
  const shape: Record<string, z.ZodType> =
    commandSchema.options.find((each) => each.shape.type.value === type)?.shape ?? {};
  const fields = Object.entries(shape).filter(([name]) => !ENVELOPE.includes(name));
  // An optional field needs its name, unless it is the command's only field.
  const unnamed = fields.filter(([, schema]) => fields.length === 1 || !accepts(schema, undefined));
  const positional = unnamed.length > MAX_POSITIONAL_FIELDS ? [] : unnamed.map(([name]) => name);
  return {
    positional,
    named: fields.map(([name]) => name).filter((name) => !positional.includes(name)),
    text: fields.filter(([, schema]) => isText(schema)).map(([name]) => name),
  };
}
