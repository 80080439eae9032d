// The station file's `hooks` section.
import { accessSync, constants } from 'node:fs';
import { delimiter, resolve } from 'node:path';
import * as z from 'zod';
import { EVENTS } from '../../contract/events.js';
import { FAULTS } from '../../contract/faults.js';
import { quote } from '../../support/errors.js';
import { numberIn, section } from '../../support/schema.js';
import { secretSchema } from '../../support/secret.js';
import { suggestion } from '../../support/suggest.js';

const MAX_HOOKS = 20;
/** A hook on one of these would be set off by its own result, for ever. */
const OF_HOOKS = ['HOOK_DONE', 'HOOK_FAILED'];
const CODES = [...Object.keys(EVENTS), ...Object.keys(FAULTS)].filter((code) => !OF_HOOKS.includes(code));

const codes = z
  .union([z.string().transform((code) => [code]), z.array(z.string()).min(1, 'must name at least one event')], {
    error: 'must be the code of an event, such as CONTACT_START, or a list of codes',
  })
  .transform((given, context) =>
    given.map((typed) => {
      const code = typed.trim().toUpperCase();
      if (OF_HOOKS.includes(code)) context.addIssue(`cannot be ${code}, which hooks raise themselves`);
      else if (!CODES.includes(code))
        context.addIssue(`names the unknown event ${quote(typed)}; ${suggestion(code, CODES)}`);
      return code;
    }),
  )
  .meta({ title: 'code, or list of codes' });

const word = z.union([z.string().regex(/^[^\0]*$/, 'must be plain text'), z.number().transform(String)], {
  error: 'must be text; put it in quotes',
});

const hookSchema = section({
  on: codes.describe(
    'The code of the event or fault that sets the hook off, such as `CONTACT_START`, or a list of codes.',
  ),
  run: z
    .array(word, {
      error: 'must be a list of the program and its arguments, such as [python3, record.py]; there is no shell',
    })
    .refine(([program]) => Boolean(program), 'must begin with a program')
    .optional()
    .meta({ title: 'list of words' })
    .describe(
      "The program and its arguments. It runs without a shell, in the station file's folder, and gets the event as JSON on standard input.",
    ),
  url: z
    .string()
    .refine((url) => /^https?:\/\//i.test(url) && URL.canParse(url), 'must be an http:// or https:// address')
    .optional()
    .describe('The address to which the event is posted as JSON, in place of `run`.'),
  token: secretSchema.optional().describe('The token that goes with each post, as `Authorization: Bearer TOKEN`.'),
  timeoutS: numberIn(0.1, 86_400)
    .default(30)
    .describe('The station ends the program and all that it has started, or gives up the post, after this long.'),
})
  .refine(({ run, url }) => (run === undefined) !== (url === undefined), 'must have either run or url')
  .refine(({ url, token }) => token === undefined || url !== undefined, { path: ['token'], error: 'needs url' });

export type Hook = z.output<typeof hookSchema>;

export const hookKeys = {
  hooks: z
    .array(hookSchema)
    .max(MAX_HOOKS, `must hold at most ${MAX_HOOKS} hooks`)
    .optional()
    .describe('Each hook runs a program, or posts to an address, when the station raises an event.'),
};

/** Warns of each program that cannot be found. A program may be installed later, so that is no error. */
export function hookWarnings(hooks: readonly Hook[] = [], folder: string): string[] {
  return hooks.flatMap(({ run: [program] = [] }) => {
    if (program === undefined) return [];
    const places = program.includes('/') ? [''] : (process.env.PATH ?? '').split(delimiter);
    if (places.some((place) => isExecutable(resolve(folder, place, program)))) return [];
    return `hooks: the program ${quote(program)} cannot be run; ${remedyFor(program, folder)}`;
  });
}

function remedyFor(program: string, folder: string): string {
  if (isExecutable(resolve(folder, program))) return `write it as ${quote(`./${program}`)}`;
  return /\s/.test(program) ? 'give each argument as an item of its own' : 'check its path, and that it may be run';
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}
