// Decides, from what was found on the disk, what a station may resume when it starts.
import type { Origin } from '../contract/fields.js';
import type { Loss } from '../contract/losses.js';
import type { Storage } from '../storage/storage.js';
import type { StationSetup } from './setup.js';
import type { Start } from './supervisor.js';

/**
 * `time` is the present time. It dates any stop or revocation that the station imposes on itself because it cannot know
 * what stood before the restart.
 */
export function startOf(storage: Storage, setup: StationSetup, lostEphemerides: Loss[], time: string): Start {
  const { found, schedule } = storage;
  const { resume } = found;
  const writable = found.unwritable === undefined;
  // If the disk cannot be written, a stop may not have been saved, so transmission is not resumed.
  const resumesTransmit = setup.transmit.resume && writable;
  // A lost alignment does not matter on a moving platform, because such a platform uses no alignment.
  const lost = found.lost.filter(({ kind }) => kind !== 'alignment-lost' || setup.platform.live.length === 0);
  return {
    resume: { ...resume, transmit: resume.transmit && resumesTransmit, ...haltsOf(found, setup, time) },
    entries: schedule.entries,
    disarmed: disarmedAtStart(schedule, resume, setup, writable),
    modemDisarmed: resume.modemDisarmed === true || !writable,
    attemptsUsed: resume.awaitsReset ? setup.recovery.attempts : resume.attemptsUsed,
    lost: [...lost, ...lostEphemerides],
  };
}

/**
 * Without `transmit.resume`, only the station file's own rules may transmit after a restart. If the disk cannot be
 * written, those rules are disarmed too.
 */
export function disarmedAtStart(
  schedule: Storage['schedule'],
  { disarmed }: Storage['found']['resume'],
  setup: StationSetup,
  isWritable: boolean,
): string[] {
  const { rules, bookings } = isWritable ? schedule.sent : schedule.entries;
  const unconfirmed =
    setup.transmit.resume && isWritable ? [] : [...rules, ...bookings].filter((entry) => entry.transmit);
  return [...new Set([...disarmed, ...unconfirmed.map(({ name }) => name)])];
}

/**
 * Works out the stop and the revocation that the station starts with. If one may have stood but its record is lost, the
 * station assumes that it did stand. A station with lockouts also starts stopped.
 */
function haltsOf(found: Storage['found'], setup: StationSetup, time: string): Partial<Start['resume']> {
  const { resume, forgotten, unwritable } = found;
  const own: Origin = { time, source: 'station' };
  const isOtherFolder = found.lost.some(({ kind }) => kind === 'data-lost');
  const mayBeRevoked = isOtherFolder || forgotten === 'all' || unwritable !== undefined;
  const permitRevoked = resume.permitRevoked ?? (mayBeRevoked ? own : undefined);
  const awaitsOrder = isOtherFolder || resume.awaitsOrder === true;
  const isStopped = awaitsOrder || forgotten !== undefined || resume.lockouts !== undefined;
  return {
    permitRevoked: setup.transmit.permitRequired ? permitRevoked : undefined,
    awaitsOrder,
    ...(isStopped && { control: 'operator', order: null, transmit: false, stopped: resume.stopped ?? own }),
  };
}
