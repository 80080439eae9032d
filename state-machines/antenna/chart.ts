import type { SnapshotFrom } from 'xstate';
import type { Orders } from '../../src/control/signals.js';
import { beam } from './beam.js';
import { mode } from './mode.js';
import { chart } from './setup.js';
import { transmit } from './transmit.js';

export const antennaChart = chart.createMachine({
  id: 'station',
  type: 'parallel',
  context: ({ input }) => input,
  on: { TRUST_CLOCK: { actions: 'keepTrust' } },
  states: { mode, beam, transmit },
});

export type AntennaSnapshot = SnapshotFrom<typeof antennaChart>;

export function ordersOf(snapshot: AntennaSnapshot): Orders {
  const { goal, plan, encoderZeroDeg, beam, clockTrusted } = snapshot.context;
  return {
    motion: (['home', 'approach', 'hold'] as const).find((tag) => snapshot.hasTag(tag)) ?? 'brake',
    goal,
    plan,
    encoderZeroDeg,
    beam,
    clockTrusted,
    switchSettled: snapshot.matches({ beam: 'connected' }),
    aiming: snapshot.hasTag('aiming'),
    faulted: snapshot.matches({ mode: 'fault' }),
    transmitRequested: snapshot.matches({ transmit: 'requested' }),
  };
}

/** The mode under the name that operators see. */
export function modeNameOf(snapshot: AntennaSnapshot) {
  const { mode } = snapshot.value;
  if (mode === 'shuttingDown') return 'shutting-down';
  if (mode === 'off') return mode;
  if ('fault' in mode) return 'fault';
  if (typeof mode.operating === 'string') return mode.operating;
  const { ready } = mode.operating;
  if (ready === 'awaitingTime') return 'awaiting-time';
  if (typeof ready === 'string') return ready === 'choosing' ? 'idle' : ready;
  if ('manual' in ready)
    return ready.manual === 'moving' ? 'slewing' : snapshot.context.goal?.kind === 'track' ? 'tracking' : 'pointing';
  return typeof ready.following === 'string' ? ready.following : 'tracking';
}
