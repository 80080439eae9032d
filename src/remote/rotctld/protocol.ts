// Hamlib's rotctld protocol, as captured from Hamlib 4.5.4.

/** Each command's letter, and how many arguments it takes. */
const COMMANDS = {
  get_pos: ['p', 0],
  set_pos: ['P', 2],
  stop: ['S', 0],
  park: ['K', 0],
  reset: ['R', 1],
  move: ['M', 2],
  get_info: ['_', 0],
  dump_state: ['', 0],
  quit: ['q', 0],
} as const;

type Name = keyof typeof COMMANDS;
const NAMES = Object.keys(COMMANDS) as Name[];
/** Hamlib's other commands, which are answered so that no client waits for ever. */
const NOT_OFFERED = /^([1sCvVuUxXwLlDdEeBAa]|\\(dump_caps|[gs]et_(status|conf|level|func|parm)|send_cmd))$/;

export const [OK, INVALID, REJECTED, NOT_AVAILABLE] = [0, -1, -9, -11];

export interface Request {
  name: Name | 'invalid' | 'not_offered';
  args: string[];
  /** Given for the extended response. */
  separator?: string;
}

/** Labels and values, or else just a code. */
export type Answer = number | [label: string, plain: string, extended?: string][];

/**
 * Takes one command off the front of what has arrived; undefined if it is not all there yet. Arguments end at any white
 * space, so a command may span lines and a line may hold several. `request` is missing where Hamlib says nothing.
 */
export function takeRequest(buffer: string): { request?: Request; rest: string } | undefined {
  const [head = '', prefix, word] = /^\s*([+;|,]?)(\\\w*|[a-z_]{2,}|\S)?/i.exec(buffer) ?? [];
  let rest = buffer.slice(head.length);
  if (word === undefined) return rest === '' && prefix ? undefined : head === '' ? undefined : { rest };
  if (word.startsWith('\\') && rest === '') return undefined;
  const separator = prefix === '+' ? '\n' : prefix || undefined;
  const name = word === 'Q' ? 'quit' : NAMES.find((known) => word === COMMANDS[known][0] || word === `\\${known}`);

  if (!name) {
    const end = rest.search(/[\r\n]/);
    if (end < 0) return undefined;
    const refusal = NOT_OFFERED.test(word) ? 'not_offered' : /^\w\w/.test(word) ? 'invalid' : undefined;
    return { request: refusal && { name: refusal, args: [] }, rest: rest.slice(end) };
  }
  const args: string[] = [];
  while (args.length < COMMANDS[name][1]) {
    const [whole, arg] = /^\s*(\S+)(?=\s)/.exec(rest) ?? [];
    if (!whole || !arg) return undefined;
    args.push(arg);
    rest = rest.slice(whole.length);
  }
  return { request: { name, args, separator }, rest };
}

export function formatAnswer({ name, args, separator }: Request, answer: Answer): string {
  const report = `RPRT ${typeof answer === 'number' ? answer : OK}`;
  const fields = typeof answer === 'number' ? [] : answer;
  if (separator === undefined) return `${fields.length > 0 ? fields.map(([, plain]) => plain).join('\n') : report}\n`;
  const labelled = fields.map(([label, plain, value = plain]) => (label ? `${label}: ${value}` : value));
  return `${[[`${name}:`, ...args].join(' '), ...labelled, report].join(separator)}\n`;
}
