// A list of coming passes. Each can be booked with one click, and says beforehand what it would clash with.
import type { Booking } from '../../contract/entries.js';
import type { PassesReport } from '../../contract/reports.js';
import type { StreamedSchedule } from '../../contract/stream.js';
import { describeTransmission, describeVolume, explainTxOff } from '../../contract/words.js';
import { type Desk, MAX_NAME_CHARACTERS } from '../desk.js';
import { List, When } from '../parts/layout.js';
import { OrderButton } from '../parts/order-button.js';
import { dayAndTime, duration, figure } from '../words.js';
import { plannedContacts } from './contacts.js';

type Pass = PassesReport['passes'][number];

const BOOKING_PRIORITY = 1000;
const MOST_CLASHES_NAMED = 3;
/** A list is asked for again every ten minutes, so its end falls behind the look-ahead by that much. */
const LOOK_AHEAD_SLACK_MS = 660_000;

interface Props {
  desk: Desk;
  passes: Pass[];
  /** Whether a booking made here asks to transmit. */
  transmit: boolean;
  short?: boolean;
  empty?: string;
}

/** Says that a list of passes is not whole, if it is not. `untilMs` is how far ahead the viewer has asked to look. */
export function PassListEnd({
  report,
  untilMs = -Infinity,
}: {
  report: PassesReport | null | undefined;
  untilMs?: number;
}) {
  const { completeUntil, omitted = 0 } = report ?? {};
  if (!completeUntil || (omitted === 0 && Date.parse(completeUntil) >= untilMs - LOOK_AHEAD_SLACK_MS)) return null;
  return (
    <p id="more-passes" class="dim">
      {omitted > 0 && `${omitted} more passes are not listed. `}Passes that rise after {dayAndTime(completeUntil)} UTC
      may be missing. Choose one satellite under Passes to see further.
    </p>
  );
}

export function PassList({ desk, passes, transmit, short, empty = 'No pass is in sight' }: Props) {
  const coming = passes.filter(({ los }) => !(Date.parse(los) < desk.nowMs));
  return (
    <List id="passes" label="Coming passes" empty={empty} short={short}>
      {coming.map((pass) => (
        <PassRow
          key={`${pass.targetId} ${pass.los.slice(0, 16)}`}
          desk={desk}
          pass={pass}
          transmit={transmit}
          isNext={coming.find(({ targetId }) => targetId === pass.targetId) === pass}
        />
      ))}
    </List>
  );
}

function PassRow({ desk, pass, transmit, isNext }: { desk: Desk; pass: Pass; transmit: boolean; isNext: boolean }) {
  const { schedule } = desk.station;
  const { targetId, name, aos, los, maxElevationDeg, mutedBy, transmitSeconds = 0 } = pass;
  const booked = schedule?.bookings?.find((booking) => booking.target === targetId && overlaps(booking, pass));
  const clashes = clashesOf(pass, schedule);
  const subject = `${name} at ${dayAndTime(aos)}`;
  const booking = { name: bookingName(pass), target: targetId, from: aos, to: los, priority: BOOKING_PRIORITY };
  return (
    <li>
      <div>
        <b>{name}</b> <When time={aos} />
        <p class="dim">
          Peak {figure(maxElevationDeg, 0, '°')}, {usableWords(pass)}
          {describeVolume(pass) && `, ${describeVolume(pass)}`}
          {booked && '. '}
          {booked && <b>{bookedWords(booked, pass, desk)}</b>}
        </p>
        {mutedBy && (
          <p class="warning">
            {transmitSeconds > 0 ? `Transmission for only ${duration(transmitSeconds)}` : 'No transmission'}:{' '}
            {explainTxOff(mutedBy, { targetId }).cause}
          </p>
        )}
        {clashes.length > 0 && <p class="warning">Clashes with {clashes.join(', ')}</p>}
      </div>
      <div class="row">
        {/* `track` follows a target from its next pass on, so a later one can only be booked. */}
        {isNext && (
          <OrderButton desk={desk} label={`Track ${name}`} command={{ type: 'track', target: targetId }}>
            Track
          </OrderButton>
        )}
        <OrderButton
          desk={desk}
          label={`${booked ? 'Cancel' : 'Book'} ${subject}`}
          command={booked ? { type: 'cancel', name: booked.name } : { type: 'book', ...booking, transmit }}
          caution={transmit && !booked}
        >
          {booked ? 'Cancel' : 'Book'}
        </OrderButton>
      </div>
    </li>
  );
}

/** The usable time of a target that stays up is only that of the search, so it is given with the search's end. */
function usableWords({ aos, los, usableSeconds, staysUp }: Pass): string {
  if (!staysUp) return `usable ${duration(usableSeconds)}`;
  const isThroughout = usableSeconds >= (Date.parse(los) - Date.parse(aos)) / 1000 - 1;
  return `stays up, usable ${isThroughout ? 'throughout' : `${duration(usableSeconds)} until ${dayAndTime(los)} UTC`}`;
}

/** Whether a booking will transmit is the station's forecast for its contact, and not what the booking asks. */
function bookedWords({ name, transmit }: Booking, pass: Pass, { station: { schedule, state } }: Desk): string {
  if (!transmit) return 'Booked';
  const leg = plannedContacts(schedule).find((one) => one.entry === name && overlaps(one, pass));
  if (leg && (!leg.transmit || leg.mutedBy)) return `Booked. ${describeTransmission(leg, duration)}`;
  const isDisarmed = !leg && state?.control !== 'operator' && schedule?.disarmed?.includes(name);
  return isDisarmed ? 'Booked. Silent: a restart has disarmed it' : 'Booked, to transmit';
}

/**
 * The name includes the target's id, because a booking replaces any other of the same name, and the objects of one
 * launch often share a name.
 */
function bookingName({ targetId, name, aos }: Pass): string {
  const tail = ` ${targetId === name ? '' : `${targetId.slice(-20)} `}${dayAndTime(aos).slice(0, -3)}`;
  return name.slice(0, MAX_NAME_CHARACTERS - tail.length) + tail;
}

function overlaps({ from, to }: { from: string; to: string }, { aos, los }: Pass): boolean {
  return Date.parse(from) < Date.parse(los) && Date.parse(to) > Date.parse(aos);
}

/**
 * Lists what a pass would clash with. Bookings are checked too, since those beyond the plan's end are not contacts yet.
 */
function clashesOf(pass: Pass, schedule: StreamedSchedule | null | undefined): string[] {
  const contacts = plannedContacts(schedule).filter((leg) => leg.targetId !== pass.targetId && overlaps(leg, pass));
  const bookings = (schedule?.bookings ?? []).filter(
    (booking) =>
      booking.target !== pass.targetId &&
      overlaps(booking, pass) &&
      !plannedContacts(schedule).some(({ entry }) => entry === booking.name),
  );
  const named = contacts.map(({ name, entry }) => (entry.startsWith(name) ? entry : `${name} (${entry})`));
  const all = [...new Set([...named, ...bookings.map(({ name }) => name)])];
  const more = all.length > MOST_CLASHES_NAMED ? [`${all.length - MOST_CLASHES_NAMED} more`] : [];
  return [...all.slice(0, MOST_CLASHES_NAMED), ...more];
}
