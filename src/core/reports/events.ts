// Puts the notices of the two statecharts into words, as events.
import { CLIENT_SILENCE_MS } from '../../../state-machines/supervisor/vocabulary/orders.js';
import type { Notice as SupervisorNotice } from '../../../state-machines/supervisor/types.js';
import type { EventCode } from '../../contract/events.js';
import { describeFault, type Fault } from '../../contract/faults.js';
import { describeLoss } from '../../contract/losses.js';
import { MOVES_BY_ITSELF, STOP_BEFORE_NEARING } from '../../contract/words.js';
import { type Goal, type PointingPlan, targetOf } from '../control/orders.js';
import { formatTime, totalSeconds } from '../../geometry/time.js';
import { quote } from '../../support/errors.js';
import { round } from '../../support/numbers.js';
import type { AntennaNotice } from '../control/controller.js';

export type Notice = AntennaNotice | SupervisorNotice;

type WordedEvent = [code: EventCode, message: string];

/** How notices are put into words, by their type. A notice that has no wording raises no event. */
export type Wording = { [Type in Notice['type']]?: (notice: Notice & { type: Type }) => WordedEvent | undefined };

export function eventOf(notice: Notice, wording: Wording): WordedEvent | undefined {
  const word = wording[notice.type] as ((notice: Notice) => WordedEvent | undefined) | undefined;
  return word?.(notice);
}

/** The wording of the core's own notices. Each feature words its own. */
export function coreEvents(drive: { homed: string }): Wording {
  return {
    homed: () => ['HOMED', drive.homed],
    parked: () => ['PARKED', 'Parked'],
    reset: () => ['RESET', 'The fault was reset'],
    planned: ({ goal, plan }) => ['PASS_PLANNED', `${nameOf(goal)}: ${plan ? describePlan(plan) : ''}`],
    revised: ({ goal }) => ['EPHEMERIS_REVISED', `${nameOf(goal)} is now followed by a newer ephemeris`],
    noPass: ({ reason }) => ['NO_PASS', `Stopped following: ${reason}`],
    CLOCK_STEPPED: ({ stepMs }) => ['CLOCK_STEPPED', `The clock stepped by ${round(stepMs / 1000, 1)} s`],
    fault: ({ fault }) => faultEvent(fault),
    emergencyStop: ({ latched }) => (latched === 'EMERGENCY_STOP' ? undefined : faultEvent({ code: 'EMERGENCY_STOP' })),
    interrupted({ stallMs }) {
      const cause = stallMs ? `The host stalled for ${round(stallMs / 1000, 1)} s` : 'The drive went silent';
      return ['LINK_INTERRUPTED', `${cause}. Muted until the drive proves the position`];
    },
    restored: () => ['LINK_RESTORED', 'The drive answers, and has kept the position'],
    retryPlanned: ({ attempt, attempts, inMs }) => [
      'RETRY_PLANNED',
      `Attempt ${attempt} of ${attempts} to recover follows no sooner than ${inMs / 1000} s from now, once the drive answers. ` +
        `${MOVES_BY_ITSELF}. ${STOP_BEFORE_NEARING}`,
    ],
    retried: () => ['RETRYING', 'Homing again, to take up the work that the fault cut short'],
    noRetryLeft: () => ['RECOVERY_FAILED', 'The fault is not retried again. Mend it, then send reset'],
    lockedOut({ lockout }) {
      const { name, note } = lockout;
      const lock = note === null ? quote(name) : `${quote(name)} (${note})`;
      return ['LOCKED_OUT', `The station is locked out by ${lock}. Nothing moves or transmits until it is unlocked`];
    },
    unlocked({ remaining, name }) {
      const next =
        remaining.length > 0
          ? `These locks still stand: ${remaining.map(quote).join(', ')}`
          : 'No lock stands, and the station stays stopped until an order or release';
      return ['UNLOCKED', `The lock ${quote(name)} is lifted. ${next}`];
    },
    requestNotInherited: () => [
      'TRANSMIT_DISARMED',
      'A rotctld client has taken over the mount, so the transmit request is withdrawn. Request it again for that client',
    ],
    permitEnded: () => ['PERMIT_ENDED', 'The permit has ended. Nothing is transmitted until permit is sent'],
    brokerLost: ({ afterMs }) => [
      'BROKER_LOST',
      `The broker has not been heard for ${afterMs / 1000} s. Muted until it is`,
    ],
    brokerBack: () => ['BROKER_BACK', 'The broker is heard again'],
    duplicateGone: () => ['DUPLICATE_GONE', 'No other station uses this id any more'],
    clientLost({ how }) {
      const what = how === 'closed' ? 'closed its connection' : `been silent for ${CLIENT_SILENCE_MS / 1000} s`;
      return ['CLIENT_LOST', `The rotctld client that steered has ${what}, so the transmit request is withdrawn`];
    },
    coarseSteering({ stepDeg, toleranceDeg }) {
      const problem = `The rotctld client steers in steps of ${stepDeg.toFixed(1)}°, too coarse to transmit by`;
      return ['COARSE_STEERING', `${problem}. Set its tolerance to ${toleranceDeg}° or less`];
    },
    lost({ loss }) {
      const { message, mend } = describeLoss(loss);
      return ['DISK', `${message}. ${mend}`];
    },
    lossCleared: ({ loss }) => ['LOSS_CLEARED', `The loss of ${loss.file} no longer bars transmission`],
    resumed: ({ order }) => ['RESUMED', `Resumed the last command: ${Object.values(order).join(' ')}`],
    notResumed: ({ reason }) => ['NO_PASS', `Could not resume: ${reason}`],
    clockUntrusted: ({ reason, remedy }) => [
      'CLOCK_UNTRUSTED',
      `No tracking or transmitting by this clock: ${reason}. ${remedy}`,
    ],
    clockTrusted: ({ timeSource }) => ['CLOCK_TRUSTED', `The clock is trusted, by ${timeSource}`],
  };
}

function faultEvent(fault: Fault): WordedEvent {
  const { code, message, mend } = describeFault(fault);
  return [code, `${message}. ${mend}`];
}

function nameOf(goal: Goal | undefined): string {
  return targetOf(goal)?.name ?? 'the target';
}

function describePlan({ aosMs, losMs, endMs, maxElevationDeg, usable }: PointingPlan): string {
  const span = `up from ${formatTime(aosMs)}${losMs === null ? '' : ` to ${formatTime(losMs)}`}`;
  const plannedS = Math.round((endMs - aosMs) / 1000);
  const share = `usable for ${Math.round(totalSeconds(usable))} s of ${endMs === losMs ? '' : 'the first '}${plannedS} s`;
  return `${span}, peak ${maxElevationDeg.toFixed(1)}°, ${share}`;
}
