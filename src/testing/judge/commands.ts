// The judge's own reading of a public command. It validates nothing, since a command counts only if its reply is ok.
import type { Direction } from './inputs.js';
import type { RuleSettings } from './settings.js';
import { aimWith } from './terms.js';

const MAX_NAME_CHARACTERS = 48;
const RESTARTS = ['track', 'constellation', 'point', 'align', 'park', 'home', 'reset', 'release', 'transmit'];

/** The commands that would undo each safety command, if they were obeyed after it. */
const UNDONE_BY: Record<string, string[]> = {
  stop: RESTARTS,
  lockout: [...RESTARTS, 'unlock'],
  transmit: ['transmit', 'release'],
  permit: ['permit', 'transmit', 'release'],
};

/** Every field that the judge reads of any command. Each has a harmless value in a command that lacks it. */
export interface Command extends RuleSettings {
  id: unknown;
  type: string;
  /** Whether it is a stop, a lockout, a transmit off or a revocation, which count whatever their reply. */
  makesSafe: boolean;
  expiresMs: number;
  enabled: boolean;
  seconds: number;
  renew: boolean;
  /** Each has the command's profile and offset in it. */
  targets: string[];
  /** A dry run changes nothing. */
  isDryRun: boolean;
  direction: Direction;
  fromMs: number;
  toMs: number;
  file: string;
  content: unknown;
}

const textOf = (value: unknown): string =>
  typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean' ? String(value).trim() : '';

/** A time without a zone is in UTC. It is NaN if there is no time. */
function timeOf(value: unknown): number {
  const text = textOf(value).toUpperCase().replace(' ', 'T');
  return Date.parse(/T[\d:.]+$/.test(text) ? `${text}Z` : text);
}

export function readCommand(payload: unknown): Command {
  const fields = (payload ?? {}) as Record<string, unknown>;
  const type = textOf(fields.type).toLowerCase();
  const isWithdrawal = (type === 'transmit' && fields.enabled === false) || (type === 'permit' && fields.seconds === 0);
  // A lockout is never refused for its name, which the station repairs in this way.
  const plainName = textOf(fields.name).replace(/\p{Cc}+/gu, ' ');
  const terms = { profile: textOf(fields.profile), offsetS: Number(fields.offsetS ?? 0) };
  return {
    id: fields.id,
    type,
    makesSafe: type === 'stop' || type === 'lockout' || isWithdrawal,
    expiresMs: timeOf(fields.expires),
    enabled: fields.enabled === true,
    seconds: Number(fields.seconds),
    renew: fields.renew === true,
    name: plainName.trim().slice(0, MAX_NAME_CHARACTERS).trim() || 'unnamed',
    targets: [fields.targets ?? fields.target ?? []].flat().map((query) => aimWith(textOf(query), terms)),
    direction: { azimuthDeg: Number(fields.azimuthDeg), elevationDeg: Number(fields.elevationDeg) },
    transmit: fields.transmit === true,
    windows: (fields.windows ?? []) as Command['windows'],
    timeZone: textOf(fields.timeZone) || 'UTC',
    fromMs: timeOf(fields.from),
    toMs: timeOf(fields.to),
    isDryRun: fields.dryRun === true,
    file: textOf(fields.file),
    content: fields.content,
  };
}

export const undoes = (command: Command, safetyType: string): boolean =>
  UNDONE_BY[safetyType]?.includes(command.type) === true;
