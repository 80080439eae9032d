// The one line that says what a station is doing, why it is not transmitting, and what to do about that.
import type { StreamedState } from '../contract/stream.js';
import { explainTxOff, faultRemedy } from '../contract/words.js';
import type { PlannedPass, StationReports } from './stream-client.js';
import { clockTime, duration, figure } from './words.js';

export interface Situation {
  /** Stale telemetry never reads as "off": someone may be about to walk up to the antenna. */
  tx: 'ON' | 'off' | 'unknown';
  doing: string;
  why: string;
  remedy: string;
}

export function situationOf(station: StationReports, staleness: string, nowMs: number): Situation {
  const { state, telemetry } = station;
  if (staleness || !telemetry) {
    const last = telemetry && `At ${clockTime(telemetry.time)} UTC it was last heard ${telemetry.tx ? 'ON' : 'off'}; `;
    return {
      tx: 'unknown',
      doing: staleness,
      why: `${last || 'The station is not heard; '}it may be transmitting`,
      remedy: 'Keep clear of the antenna',
    };
  }
  const doing = state ? doingOf(state, station, nowMs) : 'Its state is not known';
  if (telemetry.tx) return { tx: 'ON', doing, why: 'The antenna is radiating', remedy: '' };
  const { cause, remedy } = explainTxOff(telemetry.txOffReason ?? 'No reason is given', telemetry);
  if (state?.fault) return { tx: 'off', doing, why: state.fault.message, remedy: faultRemedy(state) };
  const planned =
    telemetry.txOffReason === 'not-requested' && state ? scheduledAdvice(state, station, nowMs) : undefined;
  return { tx: 'off', doing, why: cause, remedy, ...planned };
}

/**
 * The advice while no transmit request stands. The schedule or the modem may be about to make one, or be kept from
 * making it.
 */
function scheduledAdvice(
  { control, disarmed }: StreamedState,
  { schedule }: StationReports,
  nowMs: number,
): Partial<Situation> | undefined {
  if (control === 'modem')
    return { why: 'The modem has not asked to transmit, or may not', remedy: 'Keep clear of the antenna' };
  const plan = control === 'schedule' ? schedule : schedule?.onRelease;
  const next = plan?.legs.find(({ transmit, to }) => transmit && Date.parse(to) > nowMs);
  if (next && control !== 'schedule') return { remedy: 'Request transmit, or release the mount to the schedule' };
  if (next) {
    const why = `The schedule will transmit to ${next.name} in ${duration((Date.parse(next.from) - nowMs) / 1000)}`;
    return { why, remedy: 'Keep clear of the antenna' };
  }
  if (disarmed === undefined ? !schedule?.disarmed?.length : !disarmed) return undefined;
  return { why: 'A restart has disarmed the entries that transmit', remedy: 'Release to the schedule to arm them' };
}

function doingOf(state: StreamedState, { schedule }: StationReports, nowMs: number): string {
  const target = targetName(state);
  const owner = state.control === 'operator' ? '' : `, for the ${state.control}`;
  if (state.aligning) return `Aligning by ${state.aligning}`;
  switch (state.state) {
    case 'idle': {
      if (state.control === 'modem') return "Idle, in the modem's hands";
      const next = schedule?.legs.find(({ to }) => Date.parse(to) > nowMs);
      if (next) return `Idle until ${next.name} at ${clockTime(next.from)} UTC`;
      return state.control === 'schedule' ? 'Idle' : "Idle, in an operator's hands";
    }
    case 'tracking':
      return `Tracking ${target}${owner}`;
    case 'searching':
      return `Searching for the signal of ${target}${owner}`;
    case 'slewing':
      return `Slewing to ${target}${owner}`;
    case 'waiting':
      return `Waiting for ${target}${owner}${state.pass ? `; it ${countdown(state.pass, nowMs)}` : ''}`;
    case 'planning':
      return state.target ? `Planning the pass of ${target}` : 'Planning';
    case 'pointing':
      return `Pointing at ${target}`;
    case 'homing':
      return 'Finding home';
    case 'unhomed':
      return 'Stopped before it had found home';
    case 'awaiting-time':
      return 'Waiting for a clock that it can trust';
    case 'fault':
      return `${state.retry ? 'Waiting to retry after' : 'Halted by'} the fault ${state.fault?.code}`;
    default:
      return state.state.replace(/^./, (letter) => letter.toUpperCase()).replaceAll('-', ' ');
  }
}

export function targetName({ target, direction }: StreamedState): string {
  if (target) return target.name;
  if (direction) return `${figure(direction.azimuthDeg, 1, '°')} / ${figure(direction.elevationDeg, 1, '°')}`;
  return 'none';
}

export function countdown({ aos, los }: PlannedPass, nowMs: number): string {
  const timeUntil = (time: string): string => duration((Date.parse(time) - nowMs) / 1000);
  if (nowMs < Date.parse(aos)) return `rises in ${timeUntil(aos)}`;
  return los ? `sets in ${timeUntil(los)}` : 'stays up';
}
