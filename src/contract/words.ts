// What reports mean, in an operator's words. It imports only types, so that the page can bundle it.
import type { ContactReport } from './contacts.js';
import type { JournalEntry } from './journal.js';
import type { PassRecord, ScheduleReport } from './reports.js';
import type { ConfigChange, StationState } from './state.js';
import type { TxOffReason } from './telemetry.js';

export interface Explanation {
  cause: string;
  remedy: string;
}

const WAIT = 'This clears by itself';

/** Each cause and each remedy is shown as a sentence of its own. explanations/transmit-off.ts has the longer texts. */
const TX_OFF_REASONS: Record<TxOffReason, [cause: string, remedy: string]> = {
  'locked-out': ['The station is locked out', 'Each person who set a lock must send unlock with its name'],
  fault: ['A fault is latched', 'Correct the cause of the fault, then send reset'],
  'not-requested': [
    'Transmit is off because nobody has requested it',
    'Request transmit, or book a pass that transmits',
  ],
  'no-permit': ['No permit from the control centre is running', 'Grant a permit'],
  offline: ['The broker has been out of reach for too long', 'Restore the link to the broker'],
  'duplicate-id': ['Another station has the same id', 'Give one of the two stations another station.id'],
  'carrier-refused': [
    "The station has refused the modem's carrier",
    "Correct what the modem's problem names, such as its frequency or bandwidth",
  ],
  'modem-muted': [
    'The modem has turned its transmitter off',
    'This clears when the modem turns its transmitter on again',
  ],
  updating: ['A reload of the station file is being applied', WAIT],
  'ephemeris-removed': [
    "The target's orbit data have been removed",
    'Load the orbit data again, or track another target',
  ],
  'data-lost': [
    'The data folder is not the one that the station file names',
    'Mount the data folder and restart the station, or accept the loss',
  ],
  'alignment-lost': ['The stored alignment is lost', 'Align the platform again, or accept the loss'],
  'schedule-lost': ['The stored rules and bookings are lost', 'Send the rules and bookings again, or accept the loss'],
  'ephemeris-lost': ['Stored orbit data are lost', 'Send or download the orbit data again, or accept the loss'],
  'clock-untrusted': ["The station's clock is not known to be right", 'Restore NTP or GPS, or confirm the clock'],
  interrupted: ['The link to the drive is interrupted', "If this lasts, check the drive's cable"],
  'not-homed': [
    'The mount has not found home, so its position is unknown',
    'Let the mount finish homing, or send home',
  ],
  'rotator-tilted': [
    'The rotator reports an elevation at which the panels are not level',
    "Check the rotator's elevation axis, and hardware.rotator.elevationDeg",
  ],
  'pose-unknown': [
    "The platform's heading, tilt or position is stale, or has jumped",
    'If this lasts, check the compass and the GPS',
  ],
  'awaiting-spot': [
    'The spot beam or its polarisation is not yet set',
    "If this lasts, check the station's position, and spots in the station file",
  ],
  'no-target': ['The antenna has no target or direction to transmit to', 'Track a target'],
  'coarse-steering': [
    'The rotctld client steers in steps that are too coarse for the beam',
    "Lower the client's tolerance",
  ],
  'receive-only': [
    'The target is the Sun or the Moon, or the station only receives',
    'Track another target, or run katrack check to see what the hardware lacks',
  ],
  'stale-ephemeris': ['The orbit data are too old', 'Load fresh elements'],
  'below-mask': ['The target is below the elevation mask', 'Wait for the target to rise'],
  'below-horizon': ['The target is behind the horizon profile', 'Wait for the target to clear the horizon'],
  slewing: ['The mount has not yet reached the target', WAIT],
  switching: ['The RF switch has not yet settled on its beam', WAIT],
  searching: ['The mount is searching for the signal', 'If this lasts, check the receiver and the orbit data'],
  'correction-limit': [
    "The closed loop's correction has reached its bound",
    'Align the platform, or load fresh elements',
  ],
  'no-signal': [
    'The downlink is not heard, or its level has fallen suddenly',
    'If this lasts, check the receiver, and look for something that blocks the path',
  ],
  'keep-out': [
    'A lobe of the antenna would enter a keep-out',
    'Wait for the target to move on, or track another target',
  ],
  'off-beam': [
    'The target is in a hole between beams or beyond the end stops, or the mount is not yet on it',
    'Wait while the mount or the target is moving. If both stand still, choose another target',
  ],
  'low-margin': ['The link margin is below its minimum', 'Wait until the target is higher'],
  'off-axis': [
    'Transmitting would break the off-axis EIRP mask',
    'Lower the real power or widen the carrier, then update the station file and restart',
  ],
};

/** The facts that tell apart the causes of a reason that has several. The telemetry has them all. */
export interface TxOffFacts {
  targetId?: string | null;
  beyondEndStops?: boolean;
}

const BODIES = new Map([
  ['sun', 'the Sun'],
  ['moon', 'the Moon'],
]);

function explainReceiveOnly(targetId: string | null): Explanation {
  const body = BODIES.get(targetId ?? '');
  if (body) return { cause: `The station never transmits to ${body}`, remedy: 'Track another target' };
  return { cause: 'The station only receives', remedy: 'Run katrack check to see what the hardware lacks' };
}

/** Puts a `txOffReason` into words. A reason that only a newer station knows is returned unchanged, with no remedy. */
export function explainTxOff(reason: string, { targetId, beyondEndStops }: TxOffFacts = {}): Explanation {
  if (reason === 'receive-only' && targetId !== undefined) return explainReceiveOnly(targetId);
  if (reason === 'off-beam' && beyondEndStops) {
    const remedy = 'Choose another target. Waiting helps only if the target moves or the platform turns';
    return { cause: "The target is beyond the mount's end stops", remedy };
  }
  const [cause, remedy] = Object.hasOwn(TX_OFF_REASONS, reason) ? TX_OFF_REASONS[reason as TxOffReason] : [reason, ''];
  return { cause, remedy };
}

/** Ends a text with a full stop, unless it already ends as a sentence does. */
export const sentence = (text: string): string => (/[.?!]$/.test(text) ? text : `${text}.`);

export const MOVES_BY_ITSELF = 'The mount will move by itself';
export const STOP_BEFORE_NEARING = 'Send stop or lockout before going near it';

/** This takes the place of the fault's own remedy, which would send a person to a mount that is about to move. */
export function describeRetry({ attempt, attempts }: NonNullable<StationState['retry']>): string {
  return `${MOVES_BY_ITSELF}, for attempt ${attempt} of ${attempts} to recover. ${STOP_BEFORE_NEARING}`;
}

/** What to do about the latched fault. The text is empty if there is none. */
export function faultRemedy({ fault, retry }: Pick<StationState, 'fault' | 'retry'>): string {
  return retry ? describeRetry(retry) : (fault?.mend ?? '');
}

export const restartAdvice = (keys: string[]): string => `Restart the station for ${keys.join(', ')} to take effect`;

export function adviceOnChange({ needsReload, needsRestart, problem }: ConfigChange): string {
  if (problem !== null) return `The station file has changed, and the station would not restart on it: ${problem}`;
  return [
    'The station file has changed',
    needsReload.length > 0 && `Send reload for ${needsReload.join(', ')} to take effect`,
    needsRestart.length > 0 && restartAdvice(needsRestart),
  ]
    .filter(Boolean)
    .join('. ');
}

/** Names some things, and says how many more there are if `count` is larger. */
export function listed(names: readonly string[], count = names.length): string {
  return names.join(', ') + (count > names.length ? ` and ${count - names.length} more` : '');
}

export function describeDisarmed({ count, names }: NonNullable<StationState['disarmed']>): string {
  const pronoun = count === 1 ? 'it' : 'them';
  return `A restart has disarmed ${listed(names, count)}. The schedule does not transmit for ${pronoun} until release is sent`;
}

const CONTACT_REASONS: Record<string, string> = {
  ended: 'It ran to its planned end',
  'nothing-usable': 'None of its time was usable',
  cancelled: 'Its rule or booking was cancelled',
  skipped: 'An operator skipped it',
  replaced: 'Its rule or booking was replaced by one that does not ask for it',
  replanned: 'Its rule or booking has another contact in that time',
  unusable: 'The plan no longer finds usable time for it that the mount can reach',
  disarmed: 'A restart has disarmed it, so it does not transmit until release is sent',
  stop: 'The station is stopped',
  lockout: 'The station is locked out',
  operator: 'An operator has the mount',
  modem: 'The modem has the mount',
  fault: 'The station has a fault',
  shutdown: 'The station was shut down',
  'station-down': 'The station was not running',
};

/** Puts a contact's `reason` into words. Any other reason is a `txOffReason`, or the state that the station was in. */
export function describeContactReason(contact: Pick<ContactReport, 'reason' | 'displacedBy' | 'targetId'>): string {
  const { reason, displacedBy, targetId } = contact;
  if (reason === null) return '';
  if (reason === 'displaced') return `Its time went to ${displacedBy ?? 'another entry'}`;
  if (Object.hasOwn(CONTACT_REASONS, reason)) return CONTACT_REASONS[reason]!;
  return Object.hasOwn(TX_OFF_REASONS, reason)
    ? explainTxOff(reason, { targetId }).cause
    : `The station's state was ${reason}`;
}

/** Says whether a planned contact will transmit, and why not. `duration` puts seconds into words. */
export function describeTransmission(
  leg: ScheduleReport['legs'][number],
  duration: (seconds: number) => string,
): string {
  const { targetId, transmit, transmitSeconds = 0, mutedBy, disarmed } = leg;
  if (disarmed) return 'Silent: a restart has disarmed it';
  if (!mutedBy) return transmit ? 'Transmits' : 'Silent';
  const extent = transmit ? `Transmits for only ${duration(transmitSeconds)}` : 'Will not transmit';
  return `${extent}. ${explainTxOff(mutedBy, { targetId }).cause}`;
}

/** Sums up the data that a pass or a contact carries. The text is empty without a bit rate. */
export function describeVolume({
  receiveMegabytes,
  transmitMegabytes,
}: Pick<ContactReport, 'receiveMegabytes' | 'transmitMegabytes'>): string {
  const size = (megabytes: number): string =>
    `${megabytes < 10 ? Number(megabytes.toPrecision(2)) : Math.round(megabytes)} MB`;
  const parts = [
    receiveMegabytes !== undefined && `${size(receiveMegabytes)} down`,
    transmitMegabytes !== undefined && `${size(transmitMegabytes)} up`,
  ];
  return parts.filter(Boolean).join(', ');
}

export function describeOutcome({ outcome, missed, interrupted, faults }: PassRecord): string {
  if (interrupted) return 'cut by a crash';
  return [missed ? `missed: ${missed}` : outcome, ...faults].join(' ');
}

/** Lists the seconds that a pass lost, largest first. Time in which nobody asked to transmit does not count as lost. */
export function lossesOf({ lostSeconds = {}, mutedSeconds = {} }: PassRecord): (readonly [string, number])[] {
  const muted = Object.entries(mutedSeconds).filter(([reason]) => reason !== 'not-requested');
  return [...Object.entries(lostSeconds), ...muted.map(([reason, seconds]) => [`muted ${reason}`, seconds] as const)]
    .filter(([, seconds]) => seconds >= 0.5)
    .sort(([, a], [, b]) => b - a);
}

/** Formats a number with its sign. A number that rounds to zero gets no sign. */
export function signed(value: number, decimals: number): string {
  const size = Math.abs(value).toFixed(decimals);
  if (Number(size) === 0) return size;
  return `${value < 0 ? '-' : '+'}${size}`;
}

export function describeLateness(lateS: number): string {
  const size = Math.abs(lateS).toFixed(1);
  return Number(size) === 0 ? 'on time' : `${size} s ${lateS < 0 ? 'early' : 'late'}`;
}

/** Sums up the signal of a pass. The text is empty if no receiver reported. */
export function describeSignal(record: PassRecord): string {
  const { meanLevelDb, minLevelDb, maxLevelDb, lockedSeconds = 0, unlockedSeconds = 0, offsetDeg, lateS } = record;
  const knownSeconds = lockedSeconds + unlockedSeconds;
  // The share is rounded down, so that 100% means that the lock was never lost.
  const lockedPercent = Math.floor(100 * (lockedSeconds / knownSeconds));
  return [
    meanLevelDb !== undefined && `level ${meanLevelDb} dB (${minLevelDb} to ${maxLevelDb})`,
    knownSeconds > 0 && `locked ${lockedPercent}%`,
    offsetDeg !== undefined && `offset ${signed(offsetDeg, 2)}°`,
    lateS && describeLateness(lateS),
  ]
    .filter(Boolean)
    .join(', ');
}

const PEAKING = {
  idle: 'idle, with nothing to peak on',
  unheard: 'no level arrives, so the mount follows the ephemeris',
  peaking: 'peaking on the signal',
  resting: 'on the peak, and resting',
  probing: 'trying the neighbouring beam',
  faded: 'the signal has faded, so the correction is held',
  lost: 'the signal is lost',
  searching: 'searching for the signal, with transmit off',
};

/** The values of `peaking` in the telemetry. */
export type PeakingName = keyof typeof PEAKING;

/** Puts a value of `peaking` into words. A value that only a newer station knows is returned unchanged. */
export const describePeaking = (peaking: string): string =>
  Object.hasOwn(PEAKING, peaking) ? PEAKING[peaking as PeakingName] : peaking;

/** A command that is not yet answered is entered in the journal with this code. Its answer replaces that entry. */
export const UNANSWERED = 'UNANSWERED';

type EntryOf<Kind extends JournalEntry['kind']> = Extract<JournalEntry, { kind: Kind }>;

export function describeEntry(entry: JournalEntry): string {
  if (entry.kind === 'event') return `${entry.severity} ${entry.code}: ${entry.message}`;
  return entry.kind === 'command' ? describeCommand(entry) : describeTransmit(entry);
}

function describeCommand({ type, fields, source, peer, ok, error, code, count }: EntryOf<'command'>): string {
  const what = fields === undefined ? type : `${type} ${JSON.stringify(fields)}`;
  const refusal = code === UNANSWERED ? error : `refused, ${error ?? code}`;
  return `${count ? `${count} × ` : ''}${what} from ${source} ${peer ?? ''}`.trimEnd() + `: ${ok ? 'ok' : refusal}`;
}

function describeTransmit(entry: EntryOf<'transmit'>): string {
  const { targetId, targetName, spot } = entry;
  const fixed = (value: number | null, decimals: number): string => value?.toFixed(decimals) ?? '-';
  const why = [entry.reason, entry.fault, entry.timeUnknown && 'at an unknown time after this'].filter(Boolean);
  const keyed = entry.continues ? 'still on' : 'on';
  const isNamed = targetName !== null && targetName !== targetId;
  return [
    `${entry.on ? keyed : `off (${why.join(', ')})`} for ${entry.requestedBy}`,
    entry.entry !== undefined && `entry ${entry.entry}`,
    targetId !== null && `to ${isNamed ? `${targetName} (${targetId})` : targetId}`,
    `azimuth ${fixed(entry.azimuthDeg, 1)}°, elevation ${fixed(entry.elevationDeg, 1)}°, beam ${entry.beam ?? '-'}`,
    `at ${fixed(entry.latitudeDeg, 5)},${fixed(entry.longitudeDeg, 5)},${fixed(entry.altitudeM, 0)}`,
    `${entry.frequencyGhz} GHz, ${entry.powerW} W`,
    spot && `spot ${spot.name}, ${spot.fromGhz} to ${spot.toGhz} GHz, ${spot.polarisation}-hand`,
  ]
    .filter(Boolean)
    .join(', ');
}
