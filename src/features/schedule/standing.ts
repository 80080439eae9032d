// Reads off the two statecharts what stands in the way of the schedule, and of its transmitting.
import { controlModeOf } from '../../../state-machines/supervisor/chart.js';
import type { CoreServices } from '../../core/plugin.js';
import { remembered } from '../../support/remembered.js';
import type { Standing } from './forecast.js';

type Parts = Pick<CoreServices, 'supervisor' | 'rules'>;

const NONE: ReadonlySet<string> = new Set();
const setOf = remembered((names: string[]): ReadonlySet<string> => new Set(names));

/** While an operator has the mount, the schedule runs only after `release`, which also arms every entry. */
export function scheduleStanding({ supervisor: { snapshot }, rules }: Parts): Standing {
  const { disarmed, lost, permitRevoked } = snapshot.context;
  return {
    disarmed: controlModeOf(snapshot) === 'operator' ? NONE : setOf(disarmed),
    lost,
    isPermitRevoked: permitRevoked !== undefined,
    profiles: rules.profiles,
  };
}

/** The standing of the plan that the mount follows, which may be a constellation's. */
export function planStanding(parts: Parts): Standing {
  const { snapshot, antenna } = parts.supervisor;
  const standing = scheduleStanding(parts);
  if (snapshot.context.order?.type !== 'constellation') return standing;
  return { ...standing, isTransmitRequested: antenna.orders.request !== undefined };
}

/** What keeps the antenna from a contact. */
export interface Hindrance {
  cause: 'shutdown' | 'lockout' | 'stop' | 'fault' | 'operator' | 'modem' | 'clock-untrusted';
  fault?: string;
}

/** It is undefined while the schedule has the mount, and can use it. */
export function hindranceOf({ supervisor: { snapshot, antenna } }: Parts): Hindrance | undefined {
  const { lockouts, stopped } = snapshot.context;
  const { fault } = antenna.snapshot.context;
  if (snapshot.matches({ recovery: 'shutDown' })) return { cause: 'shutdown' };
  if (fault) return { cause: 'fault', fault: fault.code };
  if (lockouts.length > 0) return { cause: 'lockout' };
  if (stopped) return { cause: 'stop' };
  const owner = controlModeOf(snapshot);
  if (owner !== 'schedule') return { cause: owner };
  return antenna.orders.clockTrusted ? undefined : { cause: 'clock-untrusted' };
}
