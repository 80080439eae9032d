// What each event means, when the station raises it, and what to do. Only the reference's generator imports this.
import type { EVENTS } from '../events.js';

interface EventExplanation {
  meaning: string;
  when: string;
  remedy?: string;
}

/** The compiler asks for a remedy for every event that is a warning or an error. */
type EventExplanations = {
  [Code in keyof typeof EVENTS]: (typeof EVENTS)[Code] extends 'info' ? EventExplanation : Required<EventExplanation>;
};

export const EVENT_EXPLANATIONS: EventExplanations = {
  ALIGN_FAILED: {
    meaning: 'An alignment ended with no result. The attitude that was in force before stays in force.',
    when: 'No level arrived, no satellite stood out of the noise, the levels did not fit the pattern, or the satellites disagreed. Another order, a stop or a fault also ends an alignment in this way. The message gives the cause.',
    remedy:
      'Check that the receiver is tuned to the satellite and that its level reaches the station, and send `align` again.',
  },
  ALIGNED: {
    meaning:
      'An alignment has measured the heading of the platform, and with three or more satellites also its pitch and roll.',
    when: 'The result is in force and has been stored. It is in the message, and in `alignment` in the state.',
  },
  BAD_INPUT: {
    meaning: 'The station ignored a pose, a target position, a signal level, or a line from the modem.',
    when: "The input was malformed, or was dated more than 0.25 s ahead of the station's clock, or the modem sent a line that is unknown or unreadable. In a flood of bad inputs, only some raise this event.",
    remedy: "Correct the program or the modem that sent it. If the message is about a time, set the sender's clock.",
  },
  BAD_RECORD: {
    meaning: 'The station skipped a record of an ephemeris file, and uses the rest of the file.',
    when: 'A source was read, and one of its records is malformed. After 20 such events from one reading, one more event counts the rest.',
    remedy: 'Run `katrack check` to list every bad record, and correct or replace the file.',
  },
  BROKER_BACK: {
    meaning: 'The station hears its broker again, so the broker no longer holds transmit off.',
    when: 'The broker answers after `BROKER_LOST`.',
  },
  BROKER_LOST: {
    meaning:
      'The station has muted because no stop could reach it through the broker. Tracking goes on, and the transmit request stands.',
    when: "The station has not heard the broker for `transmit.maxOfflineS`. A broker that refuses the station's state or availability counts as unheard. Without that key, this event is never raised.",
    remedy: 'Restore the network or the broker. Transmission then returns by itself.',
  },
  CLIENT_LOST: {
    meaning: 'The station has withdrawn the transmit request, because the rotctld client that steered it has gone.',
    when: 'While transmit was requested, the client that gave the last direction closed its connection, or sent nothing for 10 s.',
    remedy:
      'Connect the client again, and request transmit once it steers. To hold a direction with no client, use `point`.',
  },
  CLOCK_STEPPED: {
    meaning:
      "The host's clock has jumped. The station plans its pass again, and forgets the poses and target positions that it had.",
    when: 'The clock stepped by more than 0.1 s. A step of more than 2 s also ends the trust in the clock, until a time source confirms the new time.',
    remedy:
      'One step after a boot is normal on a Pi. If steps recur, look for two programs that set the clock, or for a bad time server.',
  },
  CLOCK_TRUSTED: {
    meaning: 'The station trusts its clock, so it may track, transmit and download.',
    when: "A time source has put the clock within 2 s, and no other disagrees. The message names the source: the kernel's NTP status, a GPS or NMEA receiver, or an operator.",
  },
  CLOCK_UNTRUSTED: {
    meaning: 'The station does not trust its clock, so it neither tracks a satellite nor transmits.',
    when: 'The station has just started and no time source has confirmed the clock yet, the clock has stepped by more than 2 s, a time source disagrees, or the clock has gone unconfirmed for too long. With `clock.trust` set to `always`, this event is never raised.',
    remedy:
      'Follow the message, which names the cause. Restore NTP or GPS, or check the time yourself and send `trust-time`.',
  },
  COARSE_STEERING: {
    meaning: 'A rotctld client moves the antenna in steps that are too large for the beam, so transmit is off.',
    when: "One of the client's last three steps is more than a quarter of the beam's width.",
    remedy: "Set the client's tolerance or threshold to the figure in the message.",
  },
  CONFIG_CHANGED: {
    meaning: 'The station file on the disk differs from the one in force.',
    when: 'The station file, or a file that it names such as the horizon or the antenna design, was saved with a change. The station looks every 2 s.',
    remedy:
      'Follow the message: send `reload`, restart the station, or correct the file. A file with an error would make the next start fail.',
  },
  CONFIG_RELOADED: {
    meaning: 'The station has read its station file again, and the keys that can be reloaded are in force.',
    when: 'A `reload` has succeeded. The message lists the keys that changed.',
  },
  CONTACT_CANCELLED: {
    meaning: 'A contact that had not started is no longer wanted.',
    when: 'Its entry was cancelled or replaced, it was skipped, or its entry now has another contact in that time.',
  },
  CONTACT_CHANGED: {
    meaning: 'A contact keeps its id, but begins or ends at another time.',
    when: 'A new plan has moved its start or its end by 5 s or more. `displacedBy` names the entry that has taken part of its time, if one has.',
  },
  CONTACT_DISPLACED: {
    meaning: 'A contact that had not started has lost all its time.',
    when: 'Another entry has taken the time, and `displacedBy` names it. With the reason `unusable`, it is the target that is no longer usable then, as after new elements or a new keep-out.',
    remedy: 'Book another time, or send the booking again with `firm: true`.',
  },
  CONTACT_END: {
    meaning:
      'A contact that had started has ended. `status` and `reason` say how, and `usableSeconds` and `transmitSeconds` say what it delivered.',
    when: 'Each `CONTACT_START` is followed by exactly one of these. After a crash or a power cut, the next start of the station raises it, with the reason `station-down`.',
  },
  CONTACT_FAILED: {
    meaning: 'The time of a contact has passed, and the contact never started.',
    when: 'Something kept the schedule from the mount, and `reason` says what. `PASS_MISSED` follows once the record is stored.',
    remedy: 'Remove the cause. After an order or a stop, send `release`.',
  },
  CONTACT_PREPARE: {
    meaning: 'A contact is about to start.',
    when: 'The contact begins within `schedule.prepareS`, and the schedule has the mount. This always comes before `CONTACT_START`, if need be at the same moment.',
  },
  CONTACT_SCHEDULED: {
    meaning: 'A contact is in the plan, or is back in it.',
    when: 'A plan has a new contact of a booking, or of a rule for one target, or a displaced contact has its time back. The contacts of a rule for a group are not announced before `CONTACT_PREPARE`.',
  },
  CONTACT_START: {
    meaning: 'A contact has started.',
    when: 'Its time has come, and the schedule has sent the mount to its target. The mount may still be turning.',
  },
  CORRECTION_AT_LIMIT: {
    meaning: 'The closed loop has pulled the beam as far from the ephemeris as it may, so transmit is off.',
    when: 'The correction has reached `tracking.maxOffsetDeg` or `tracking.maxLateS`.',
    remedy:
      'Align the platform, load fresh elements, or look for a neighbouring satellite on the same frequency that pulls the beam.',
  },
  DISK: {
    meaning:
      'The station cannot write to its data folder, or a stored file is lost. Tracking goes on, unless the whole data folder is the wrong one.',
    when: 'A write has failed, the check of each minute has found less than 10 MB free, or a stored file is damaged or missing. A disk that fails sets `diskAlarm` in the state. A lost file that bars transmission is listed in `lost`.',
    remedy:
      'Free some space, or repair or mount the disk; the station tries a failed write again every 5 s. For a lost file, follow the message: replace the file, or send `accept-loss`.',
  },
  DOUBTFUL_RECORD: {
    meaning: 'The station has read an ephemeris file, but a part of it may not mean what its author meant.',
    when: 'The text encoding of a name had to be guessed, the creation date of an OEM file cannot be read, or the rows of a Horizons table are too far apart to track from.',
    remedy: 'Read the message, which says what the station assumed, and correct the file if that is wrong.',
  },
  DOWNLOAD_FAILED: {
    meaning: 'A download of ephemerides has failed. The station keeps the last good download, and asks again later.',
    when: 'The server could not be reached or was busy, or what it sent is not an ephemeris or seems to be cut off. A server that stays unreachable raises this event only once.',
    remedy: 'The message says when the next attempt follows. If the failures last, check the network and the address.',
  },
  DOWNLOAD_STOPPED: {
    meaning:
      'A server has refused a download, and the station no longer asks it. The last good download stays in use, and grows old.',
    when: 'A server gave an answer that asking again would not change, such as 403 or 404. For CelesTrak that is any answer but 200, and it stops every address of the host, as does a login that Space-Track refuses. The event is raised again at each start.',
    remedy: 'Correct the cause that the message quotes, then send `refresh` or run `katrack fetch`.',
  },
  DOWNLOAD_WAITS: {
    meaning: 'An operator asked for a download, but the server may not be asked yet.',
    when: 'A `refresh` came within two hours of the last request to that address, or before the time that a busy server asked for.',
    remedy: 'Wait until the time in the message. To load elements sooner, send them with `ephemeris`.',
  },
  DUPLICATE_GONE: {
    meaning: "No other station on the broker uses this station's id any more, so that no longer holds transmit off.",
    when: 'About 15 s have passed since the duplicate station left the broker.',
  },
  DUPLICATE_ID: {
    meaning:
      'Two stations on the broker have the same id, so each would obey the commands for the other. Both stations mute.',
    when: 'The station has seen a state under its id that it did not publish, or another client keeps taking over its connection. A cloned SD card is the usual cause.',
    remedy:
      'Give one of the two another `station.id`, and restart it. Send any recent stop again, because until this event a command reached only one of them.',
  },
  EPHEMERIS_LOADED: {
    meaning: 'The station has read new ephemerides into its catalogue.',
    when: 'A file, a download or a sent ephemeris was read for the first time or has changed. The message names the source and counts its objects.',
  },
  EPHEMERIS_REMOVED: {
    meaning:
      'The ephemeris of the present target is no longer in the catalogue, so transmit is off. The mount goes on following it.',
    when: 'An `ephemeris` command removed it, a `reload` dropped its source, or its source no longer lists the target.',
    remedy: 'Load an ephemeris for the target again, or track another target.',
  },
  EPHEMERIS_REVISED: {
    meaning: 'The station follows its present target by a newer ephemeris, and plans the pass again.',
    when: 'A source has given better data for the target while the station was following it.',
  },
  EVENTS_DROPPED: {
    meaning: 'Some lines of the journal or of the pass history are lost.',
    when: 'The disk took no write for so long that the lines which waited in memory overflowed, or the station passed over a damaged line in a stored file.',
    remedy: 'Check the disk. The lost lines cannot be recovered; `katrack journal` names each damaged file and line.',
  },
  HOMED: {
    meaning: 'The station knows where the mount points.',
    when: 'The mount has found its home switch, or a rotator has given its position. That follows a start, `home`, `reset` and a retry.',
  },
  HOOK_DONE: {
    meaning: 'A hook has done its work.',
    when: 'Its program has exited with status 0, or its address has answered with a status from 200 to 299.',
  },
  HOOK_FAILED: {
    meaning: 'A hook has failed, or did not run. The station goes on as if it had no such hook.',
    when: 'Its program could not be started, exited with another status than 0, or met its time limit; its address did not accept the post; or 200 runs of the hook were waiting already.',
    remedy:
      "Read the program's last output in the message. A hook is not tried again, so do its work by hand if that matters.",
  },
  LATE_COMMAND: {
    meaning:
      'The station refused an MQTT command with `EXPIRED`, because it came too late to be what its sender still wants.',
    when: 'The broker stored the command while the station was away, or the link delayed it by more than 5 s. A safety command is obeyed however late it comes.',
    remedy: 'Send the command again if you still want it.',
  },
  LINK_INTERRUPTED: {
    meaning:
      'The station cannot be sure where the mount is, so it has muted and braked. It keeps its order and the transmit request.',
    when: 'The host stood still for more than 0.5 s, or the drive stopped answering. `LINK_RESTORED` follows if the drive answers within 3 s, and otherwise the fault `LINK_LOST` or `ROTATOR_LOST`.',
    remedy: "If this recurs, check the drive's cable and power, and look for whatever overloads the host.",
  },
  LINK_RESTORED: {
    meaning: 'The drive answers again and has kept its position, so the station takes up its order.',
    when: 'The drive has answered within 3 s of `LINK_INTERRUPTED`.',
  },
  LOCKED_OUT: {
    meaning: 'A person has locked the station out. Nothing moves or transmits until every lock is lifted.',
    when: 'A `lockout` has added a lock. The message gives its name and its note.',
    remedy: 'When the work is done, the person who set the lock sends `unlock` with its name.',
  },
  LOSS_CLEARED: {
    meaning: 'A stored file that was lost no longer bars transmission.',
    when: 'The file has been replaced, or an operator has sent `accept-loss` for it.',
  },
  MODEM_CONNECTED: {
    meaning: 'A modem speaks OpenAMIP to the station.',
    when: 'A modem has connected, or a silent modem is heard again.',
  },
  MODEM_LOST: {
    meaning: 'The modem has gone, and has no clearance to transmit.',
    when: 'The modem has missed three keep-alives of `openamip.keepAliveS`, or its connection has closed.',
    remedy: 'Check the modem and its network. A modem that has the mount keeps it for `openamip.releaseAfterS`.',
  },
  MODEM_OVERRIDDEN: {
    meaning: 'The modem wants a satellite, but an operator has the mount and outranks the modem.',
    when: "The modem names a satellite while an operator's order or stop stands.",
    remedy: 'Send `release` to give the modem the mount.',
  },
  MODEM_PROBLEM: {
    meaning: 'The station has refused something that the modem asked for.',
    when: "The modem's satellite cannot be followed; its carrier, satellite or skew is not fit to transmit with; or the station has closed its connection, as when it breaks a limit.",
    remedy:
      'Follow the message, or `modem.problem` in the state. The station looks up a satellite that it could not follow again every 30 s.',
  },
  MODEM_RELEASED: {
    meaning: 'The schedule has taken the mount back from the modem.',
    when: 'The modem had the mount, and has stayed away for `openamip.releaseAfterS`.',
  },
  NMEA_SENTENCES: {
    meaning: 'This lists which NMEA sentences arrive, how often, and why any of them is not used.',
    when: 'On a moving platform with `platform.nmea`, the list has changed. It is reviewed every 5 s, and after the first sentences it is raised at most once a minute.',
  },
  NO_PASS: {
    meaning: 'The station has given up its target.',
    when: 'The target does not rise above the mask in the next 7 days, its ephemeris has run out, or it could not be found again after a restart or a retry.',
    remedy: 'Load fresh elements and send `track` again, or track another target.',
  },
  NO_SPOT: {
    meaning: 'The station is outside every spot beam of `spots`. That does not stop transmission.',
    when: 'The position is first known to be outside every spot, or a vehicle has left the last spot.',
    remedy:
      "If the station should be covered, check its position and the spots' centres and radii with `katrack spots`.",
  },
  NOT_DOWNLOADED: {
    meaning: 'An address in `ephemerides.sources` has given no elements yet.',
    when: 'The station starts with no stored download for that address. It downloads once its clock is trusted.',
  },
  PARKED: {
    meaning: 'The mount has reached `axis.parkAzimuthDeg`.',
    when: 'An operator sent `park`, or the schedule parked the mount for a long gap.',
  },
  PASS_ENDED: {
    meaning: 'The mount no longer follows the pass. `reason` is `set` if it was followed to its end.',
    when: 'Each `PASS_STARTED` is followed by exactly one of these. The other reasons are `left`, `stop`, `fault`, `clock-untrusted`, `shutdown`, and `station-down`, which the next start gives after a crash.',
  },
  PASS_MISSED: {
    meaning: 'The antenna never came to a contact that the schedule had planned.',
    when: 'The contact ended while an operator or the modem had the mount, a fault was latched, the clock was not trusted, or the station was down. The message and `missed` in the pass record give the cause.',
    remedy: 'Remove the cause. After an order or a stop, send `release`, or the schedule goes on missing its contacts.',
  },
  PASS_PLANNED: {
    meaning:
      'The station has planned a pass of its target. The message gives its times, its peak and its usable seconds.',
    when: 'The station takes a new target, the last pass has ended, or a change such as a step of the clock calls for a new plan.',
  },
  PASS_STARTED: {
    meaning: 'The mount is on its target, and tracks it.',
    when: 'The mount is in place and the target has risen. The schedule is often on a target some time before `CONTACT_START`.',
  },
  PERMIT_ENDED: {
    meaning: 'The permit to transmit has ended, so transmit is off. Tracking goes on, and the transmit request stands.',
    when: 'On a station with `transmit.permitRequired`, the running permit ran out or was revoked.',
    remedy: 'Send `permit`. If a program should have renewed the permit, check that program and its link.',
  },
  POSE_UNKNOWN: {
    meaning: 'The heading, tilt or position of a moving platform is not known, so transmit is off.',
    when: 'A part of `platform.live` has not come yet, has stopped, comes too seldom or jumps, for much of 5 s. The event is raised at most once a minute.',
    remedy: 'Check the sensor that the message names. For an NMEA sensor, `NMEA_SENTENCES` says what arrives.',
  },
  RADIO_CONNECTED: {
    meaning: 'The station tunes the radio through rigctld.',
    when: 'The radio works for the first time, or again after `RADIO_LOST`.',
  },
  RADIO_LOST: {
    meaning: 'The radio is not being tuned for Doppler. That does not mute the transmitter.',
    when: 'rigctld is absent, cannot reach the radio, or has been silent for 5 s.',
    remedy: 'Check rigctld and the radio. The station tries again every second.',
  },
  RADIO_PROBLEM: {
    meaning: 'The radio is connected, but cannot do all that the station asks. That does not mute the transmitter.',
    when: "The radio is too slow for `rigctld.maxErrorHz`, rounds too coarsely, refuses a frequency or split operation, or gives no level; or the receive carrier lies outside the spot's band. Each problem is raised once, and again only after a day without it.",
    remedy: 'Change the key that the message names.',
  },
  RECOVERY_FAILED: {
    meaning: 'A fault of a kind that is usually retried stays latched, and waits for a person.',
    when: 'The attempts of `recovery.attempts` are used up, or the fault came while a stop stands.',
    remedy: "Apply the fault's remedy, stand clear of the mount, and send `reset`.",
  },
  RESET: {
    meaning: 'The latched fault is cleared, and the mount moves to find home.',
    when: 'An operator sent `reset`.',
  },
  RESUMED: {
    meaning: "The station takes up the operator's last `track`, `point` or `constellation` again.",
    when: 'The station starts, and that order stood when it last ran.',
  },
  RETAINED_COMMAND: {
    meaning: 'The station ignored a command that the broker has retained.',
    when: 'A command was published with the retain flag. A retained safety command acts once, and is ignored from then on. Any other retained command is ignored.',
    remedy: 'Clear it with `mosquitto_pub -t katrack/ID/command -r -n`, and publish commands without the retain flag.',
  },
  RETRY_PLANNED: {
    meaning: 'The station is going to retry a fault. **The mount will move by itself.**',
    when: 'A fault that can pass has latched, and `recovery.attempts` has an attempt left. The message gives the least wait. The attempt also waits for a drive that does not answer, and then starts as soon as the drive does.',
    remedy: 'Keep clear of the mount. Send `stop` or `lockout` to cancel the retry.',
  },
  RETRYING: {
    meaning:
      'The station has cleared a fault by itself. The mount homes, and then takes up the work that the fault cut short.',
    when: 'The wait of `RETRY_PLANNED` is over, and the drive answers.',
  },
  SCHEDULE_OVERRIDDEN: {
    meaning: 'A rule or booking was stored, but the schedule does not have the mount and so will not run it.',
    when: 'A `rule` or `book` is accepted while an operator or the modem has the mount.',
    remedy: 'If an operator has the mount, send `release`. A modem gives the mount back only once it has gone.',
  },
  SCHEDULE_PROBLEM: {
    meaning: 'The schedule, or a constellation, cannot do all that was asked of it.',
    when: 'A new plan has a problem that the last plan did not have: a target is unknown or has no position, or a transmit rule will mute a contact that asks to transmit. It is also raised when no plan could be made.',
    remedy: 'Follow the message. `katrack schedule` lists every problem of the present plan.',
  },
  SEARCH_FAILED: {
    meaning: 'A whole sweep of the search has not found the signal. The search goes on, with transmit off.',
    when: 'The first sweep after `SIGNAL_LOST` has tried every place within `tracking.maxOffsetDeg` and `tracking.maxLateS`.',
    remedy:
      "Check the receiver's tuning and `tracking.minLevelDb`. Then align the platform, load fresh elements, or raise those two bounds.",
  },
  SENSOR_LOST: {
    meaning: 'The connection to the NMEA source or to gpsd has failed.',
    when: 'The port or the socket of `platform.nmea` or `platform.gpsd` cannot be opened, or has closed.',
    remedy: "Check the sensor's cable, power and address. The station connects again by itself.",
  },
  SIGNAL_FOUND: {
    meaning: 'The search has found the signal, and the station peaks on it.',
    when: 'The receiver hears the signal again after `SIGNAL_LOST`.',
  },
  SIGNAL_LOST: {
    meaning: 'The signal is not where it should be, so the station searches for it, with transmit off.',
    when: 'With `tracking.closedLoop`, the receiver has stayed unlocked, or under `tracking.minLevelDb`, while the beam should be on the target.',
    remedy: 'Wait for `SIGNAL_FOUND`. If the signal is lost often, look for something that blocks the path.',
  },
  SOURCE_FAILED: {
    meaning: 'The station could not read a source of ephemerides. It keeps whatever it last read from that source.',
    when: 'A file or folder of `ephemerides.sources` is missing or malformed, or a stored download or sent ephemeris cannot be read.',
    remedy: 'Restore or correct the file that the message names, and send `refresh`. Send a lost ephemeris again.',
  },
  SPOT_CHANGED: {
    meaning:
      'Another spot beam serves the station. The message and `spot` in the state give its band and polarisation.',
    when: 'The position is first known to be in a spot of `spots`, or a vehicle has moved into another spot.',
  },
  STALE_EPHEMERIS: {
    meaning: 'The elements of the present target are old, so the pointing may be off.',
    when: 'Their epoch is more than `ephemerides.warnAgeDays` from now. The event is raised once more past `ephemerides.maxAgeDays`, where transmit goes off.',
    remedy: 'Load fresh elements. If they should have been downloaded, look for `DOWNLOAD_STOPPED` in the journal.',
  },
  STATION_STARTED: {
    meaning: 'The station has started.',
    when: 'Each run raises this once.',
  },
  STATION_STOPPED: {
    meaning: 'The station has shut down cleanly.',
    when: 'The mount is still, and the last record is stored. A run that ends without this event is followed by `UNCLEAN_EXIT`.',
  },
  SUN_OUTAGE: {
    meaning: 'The Sun will be in the beam together with the target, and its noise may drown the downlink.',
    when: 'A pass has been planned in which the Sun comes within 3 dB of the peak of the beam. The message gives the times.',
    remedy: 'Expect a weak downlink between those times. The Sun by itself does not stop transmission.',
  },
  TOPIC_REFUSED: {
    meaning:
      "The broker refuses one of the station's topics. If that is `state`, `availability` or `command`, the station counts as offline.",
    when: 'The broker first refuses a report or a subscription on that topic.',
    remedy: "Check that `mqtt.username` fits `station.id`, and correct the broker's access control list.",
  },
  TRANSMIT_DISARMED: {
    meaning: 'Something that had asked to transmit no longer may, until an operator confirms it.',
    when: 'After a restart without `transmit.resume`, the rules and bookings that were sent as commands run without transmitting; after a start on a disk that takes no write, all entries do. The event is also raised when a rotctld client takes over the mount, because a client does not inherit a transmit request.',
    remedy: 'After a restart, send `release`. For a rotctld client, send `transmit` again while it steers.',
  },
  UNCLEAN_EXIT: {
    meaning: 'The last run of the station did not end in an orderly way.',
    when: 'The station starts, and its journal shows that it was killed, crashed or lost power. The message says when it was last known to run.',
    remedy: 'Read the system log for that time, and check the power supply.',
  },
  UNLOCKED: {
    meaning: 'A lock has been lifted. After the last lock, the station stays stopped until an order or `release`.',
    when: 'An operator sent `unlock`. The message lists the locks that still stand.',
  },
};
