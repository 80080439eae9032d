// What each code of a refused command means. A running station does not load this.
import type { ErrorCode } from '../../support/errors.js';

export const REFUSAL_EXPLANATIONS: Record<ErrorCode, { meaning: string; when: string; remedy: string }> = {
  BUSY: {
    meaning: 'Too many commands are waiting already.',
    when: '16 commands wait for their targets to be looked up, 16 wait to change what is stored, or 200 wait in all. A `reload` also gets this code while the station starts or shuts down, and the HTTP server and the monitor give it at their own limits.',
    remedy: 'Wait for the earlier replies, and send the command again with a new id.',
  },
  CLOCK_WRONG: {
    meaning: "A `trust-time` was not accepted, because there is evidence against the station's clock.",
    when: "The `time` of the command is more than 2 s from the station's clock, which also ends any trust in the clock; or a GPS or NMEA receiver disagrees with the clock.",
    remedy:
      "Set the host's clock, or repair the receiver, and send `trust-time` again. A receiver that has been silent for a minute can be overruled.",
  },
  CONFLICT: {
    meaning: 'A firm booking cannot have all its usable time.',
    when: 'It overlaps another firm booking, or leaves the mount too little time to turn from one to the other. The error names the other booking.',
    remedy: 'Choose another time, or cancel the other booking. `dryRun: true` tries a booking without making it.',
  },
  DAMAGED_FILE: {
    meaning: 'A stored file that the command depends on is damaged or missing.',
    when: 'Above all, a command would move the mount or transmit while the data folder lacks the mark that `dataMark` names. The right folder may hold a stop or a lockout.',
    remedy: 'Mount the data folder and restart the station. Send `accept-loss` only if that folder is gone for good.',
  },
  EXPIRED: {
    meaning: 'The command came too late to be obeyed.',
    when: "Its `expires` had passed by the station's clock when it arrived or when its turn came, or an outage of the MQTT link held it back.",
    remedy:
      "Send the command again if you still want it. If every command expires, compare the sender's clock with the station's.",
  },
  FAULT_LATCHED: {
    meaning: 'A fault is latched, so the station cannot move or transmit.',
    when: 'A command would move the mount or transmit during a fault, or `reset` came while the emergency stop is pressed.',
    remedy:
      'Apply the remedy that the error gives, and send `reset`. If the fault is to be retried, you may also wait.',
  },
  FILE_ERROR: {
    meaning: 'The station could not write or read a file.',
    when: 'A command that must be stored before its reply, such as `rule` or `book`, meets a disk that is full, read-only or no longer mounted.',
    remedy: 'Free some space, or repair or mount the disk, and send the command again with a new id.',
  },
  ID_REUSED: {
    meaning: 'The id of the command was already used for a different command.',
    when: 'One of the last 1000 commands had the same `id` and other fields.',
    remedy: 'Give each command a new id.',
  },
  INTERNAL_ERROR: {
    meaning: 'The station met an error that it did not expect.',
    when: 'Carrying out the command threw an error that no other code covers.',
    remedy: 'Check the state to see whether the command acted, and report the error with the log.',
  },
  INVALID_INPUT: {
    meaning: 'The command is malformed, or asks for something that cannot be done.',
    when: 'The message is not JSON, or a field is missing, unknown or out of range. It is also the code for a lock or an entry that does not exist, an ephemeris that cannot be read, and a station file that cannot be reloaded.',
    remedy: 'Correct what the error names, and send the command with a new id.',
  },
  LOCKED_OUT: {
    meaning: 'A lockout stands, so nothing may move or transmit.',
    when: 'An order, `reset` or `release` comes while at least one lock stands. The error names the locks.',
    remedy: 'Each person who set a lock sends `unlock` with its name, once they are clear of the mount.',
  },
  NAME_TAKEN: {
    meaning: 'A rule or booking has this name already.',
    when: 'A `book` or a `rule` has `replace: false`.',
    remedy: 'Choose another name, or leave `replace` out to replace that entry.',
  },
  NO_PASS: {
    meaning: 'The target of a `track` or of a firm booking is known, but there is no pass to follow.',
    when: 'The target does not rise above `tracking.maskDeg` in the next 7 days, or its ephemeris runs out before it does. For a firm booking, the target is never usable between `from` and `to`.',
    remedy: "Track another target, or check the station's position and the span of the ephemeris.",
  },
  NO_POSITION: {
    meaning: 'The target is known, but has no position at the time that the command needs.',
    when: 'The time is outside the span of its ephemeris, or its elements cannot be propagated that far, as for a satellite that has decayed.',
    remedy: 'Load an ephemeris that covers that time.',
  },
  NOT_STORED: {
    meaning: 'A `lockout` **has stopped the station**, but the lock is not on the disk, so a restart may lift it.',
    when: 'The disk did not take the lock within 5 s, or the data folder is the wrong one. The code is also given when 100 locks stand already, so that this lock was not added.',
    remedy:
      'Cut the power before anyone goes near the mount. Then repair the disk, or lift the locks that are no longer needed.',
  },
  PERMIT_REVOKED: {
    meaning: 'A program tried to renew a permit that has been revoked.',
    when: 'A `permit` with `renew: true` comes while a revocation stands. A station that may have forgotten a revocation, because of a lost file or a read-only disk, also takes its permit as revoked.',
    remedy: 'A person must grant a permit, by sending `permit` without `renew`.',
  },
  RATE_LIMITED: {
    meaning: 'Commands are arriving too fast.',
    when: 'More than 50 commands a second have arrived, after a burst of 200. The HTTP server and the rotctld server have limits of their own, and the HTTP server also gives this code after too many wrong tokens.',
    remedy: 'Send fewer commands, and send this one again.',
  },
  SHUTTING_DOWN: {
    meaning: 'The station, or the monitor that relays the command, is ending.',
    when: 'A command that would move the mount, transmit or lift a lock comes during the shutdown. From the monitor, it means that the monitor ended before the station replied.',
    remedy:
      'Send the command again once the station is online. After a safety command, assume that the antenna may still be transmitting.',
  },
  STOPPED: {
    meaning: 'A rotctld client may not move a station that someone else has stopped.',
    when: 'A rotctld client sends anything but a stop while a stop from MQTT, HTTP or the command line stands. The client sees `RPRT -9`, and the journal has this code.',
    remedy: 'An operator lifts the stop with an order or with `release`.',
  },
  SUPERSEDED: {
    meaning: 'Another command outranked this one, so it was not obeyed.',
    when: 'A later `point`, `park`, `home`, `stop` or `release` cancelled the command while its target was being looked up. Or the command would undo a safety command that may have been sent after it.',
    remedy:
      'Find out who sent the other command and why. Then send this one again, with a new id, if you still want it.',
  },
  UNKNOWN_FORMAT_VERSION: {
    meaning: 'A stored file has a format that this release does not know.',
    when: 'The station reads a file of its data folder that another release of katrack wrote, as after a rollback.',
    remedy: 'Run the release that wrote the file, or give the file up with `accept-loss`.',
  },
  UNKNOWN_TARGET: {
    meaning: 'The station cannot tell which target the command means.',
    when: 'No object in the catalogue fits the name, number or pattern, or several objects fit where one is needed.',
    remedy: 'Use the catalogue number, or a name that the error suggests, or load an ephemeris that has the target.',
  },
  UNREACHABLE: {
    meaning: 'No reply came from the station, so **the command may or may not have acted**.',
    when: 'The monitor or `katrack send` could not reach the broker or the station, or the station did not reply in time. A station never gives this code itself.',
    remedy:
      'Restore the link, and check the state. After a safety command, assume that the antenna is still transmitting until the station replies.',
  },
};
