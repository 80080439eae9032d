// What each command does, in words, and whether it may make the antenna radiate.
import type { Command, SafetyCommand } from '../contract/commands.js';
import type { StreamedSchedule, StreamedState } from '../contract/stream.js';
import { duration } from './words.js';

type WithoutId<Each> = Each extends unknown ? Omit<Each, 'id'> : never;

/** A command before it is given an id. */
export type PageCommand = WithoutId<Command>;

export function isSafetyCommand(command: PageCommand): command is SafetyCommand {
  if (command.type === 'transmit') return !command.enabled;
  if (command.type === 'permit') return command.seconds === 0;
  return command.type === 'stop' || command.type === 'lockout';
}

const MOVING_TYPES: PageCommand['type'][] = [
  'point',
  'track',
  'constellation',
  'align',
  'park',
  'home',
  'release',
  'reset',
];

/**
 * Whether the command can move the mount or key the transmitter. The station refuses such a command under a lockout.
 */
export function movesOrKeys(command: PageCommand): boolean {
  return command.type === 'transmit' ? command.enabled : MOVING_TYPES.includes(command.type);
}

export function describeCommand(command: PageCommand): string {
  switch (command.type) {
    case 'point':
      return `point at azimuth ${command.azimuthDeg}°, elevation ${command.elevationDeg}°`;
    case 'track':
      return `track ${command.target}`;
    case 'constellation':
      return `keep the link up through ${command.targets.join(', ')}`;
    case 'transmit':
      return command.enabled ? 'request transmit' : 'withdraw transmit';
    case 'permit':
      return command.seconds > 0 ? `grant a permit for ${duration(command.seconds)}` : 'revoke the permit';
    case 'lockout':
      return `lock out as ${command.name}`;
    case 'unlock':
      return `lift the lock of ${command.name}`;
    case 'align':
      return `align by ${command.targets.join(', ')}`;
    case 'release':
      return 'release the mount to the schedule';
    case 'reset':
      return 'reset the fault';
    case 'trust-time':
      return "confirm the station's clock";
    case 'rule':
      return `save the rule ${command.name}`;
    case 'book':
      return `book ${command.name}`;
    case 'cancel':
      return `cancel ${command.name}`;
    case 'skip':
      return command.undo ? `take back the skip of ${command.contactId}` : `skip the contact ${command.contactId}`;
    case 'ephemeris':
      return `${command.content === null ? 'remove' : 'load'} ${command.name}`;
    case 'refresh':
      return 'refresh the sources';
    case 'reload':
      return 'reload the station file';
    case 'accept-loss':
      return `accept the loss of ${command.file}`;
    case 'stop':
    case 'park':
    case 'home':
      return command.type;
  }
}

/** What the page knows of the station. For a part that is left out, the page assumes the most dangerous case. */
export interface Knowledge {
  state?: StreamedState | null;
  schedule?: StreamedSchedule | null;
}

const UNKNOWN = 'The page does not know whether transmission is requested.';
const REQUESTED = 'Transmission is requested, so the antenna will radiate as soon as it can.';
const SCHEDULED = 'The schedule has entries that transmit, so the antenna may radiate at once.';

/** Why the command may start a transmission, or undefined if it cannot. */
export function dangerOf(command: PageCommand, { state, schedule }: Knowledge): string | undefined {
  const entries = schedule?.rules && schedule.bookings && [...schedule.rules, ...schedule.bookings];
  const bySchedule = !entries || entries.some(({ transmit }) => transmit) ? SCHEDULED : undefined;
  const byRequest = state?.transmitRequested ? REQUESTED : undefined;
  switch (command.type) {
    case 'transmit':
      return command.enabled ? 'The antenna will radiate whenever it is on a target, until you withdraw.' : undefined;
    case 'permit':
      return command.seconds > 0 ? 'While the permit runs, any request to transmit is obeyed.' : undefined;
    case 'rule':
    case 'book':
      return command.transmit
        ? 'The antenna will radiate in its passes, whether or not anyone is watching.'
        : undefined;
    case 'unlock':
      return 'That person may still be working on the mount, which the next order can move and key.';
    case 'release':
      return bySchedule;
    case 'skip':
      return command.undo ? bySchedule : undefined;
    case 'reload':
      return 'The station file may hold rules that transmit, or may lift a keep-out.';
    case 'track':
    case 'point':
    case 'constellation':
      return state ? byRequest : UNKNOWN;
    // Each of these commands may remove the one thing that keeps a standing transmit request from keying.
    case 'reset':
    case 'trust-time':
    case 'accept-loss':
    case 'ephemeris':
      return state ? (byRequest ?? (state.control === 'schedule' ? bySchedule : undefined)) : UNKNOWN;
    case 'stop':
    case 'lockout':
    case 'park':
    case 'home':
    case 'align':
    case 'cancel':
    case 'refresh':
      return undefined;
  }
}
