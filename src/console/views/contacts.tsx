// The planned contacts. While someone else has the mount, they are the contacts that the schedule would serve if it
// were released.
import type { ScheduleReport } from '../../contract/reports.js';
import type { StreamedSchedule } from '../../contract/stream.js';
import { describeTransmission, describeVolume } from '../../contract/words.js';
import type { Desk } from '../desk.js';
import { List, When } from '../parts/layout.js';
import { OrderButton } from '../parts/order-button.js';
import { clockTime, duration } from '../words.js';

type Leg = ScheduleReport['legs'][number];

/** The schedule's own contacts, whoever has the mount. */
export function plannedContacts(schedule: StreamedSchedule | null | undefined): Leg[] {
  return (schedule?.onRelease ?? schedule)?.legs ?? [];
}

export function Contacts({ desk, short }: { desk: Desk; short?: boolean }) {
  const { state, schedule } = desk.station;
  const isOverridden = state !== undefined && state?.control !== 'schedule';
  const isModems = state?.control === 'modem';
  // The short list, which stands beside the sky plot, shows a constellation's contacts while the station follows one.
  const showsConstellation = Boolean(short && state?.constellation);
  const scheduled = isOverridden ? schedule?.onRelease : schedule;
  const plan = showsConstellation ? schedule : scheduled;
  const legs = plan?.legs.filter(({ to }) => !(Date.parse(to) < desk.nowMs)) ?? [];
  return (
    <>
      {isModems && (
        <p id="overridden" class="warning">
          The modem has the mount, so the schedule is suspended. Any order takes the mount from the modem.
        </p>
      )}
      {isOverridden && !isModems && !showsConstellation && (
        <p id="overridden" class="warning">
          An operator has the mount, so the schedule is suspended.{' '}
          {short ? (
            'Release to run it.'
          ) : (
            <OrderButton desk={desk} id="release" command={{ type: 'release' }}>
              Release to schedule
            </OrderButton>
          )}
        </p>
      )}
      {plan?.problems.slice(0, 10).map((problem) => (
        <p key={problem} class="warning">
          {problem}
        </p>
      ))}
      <List id="legs" label="Planned contacts" empty={whyEmpty(schedule, Boolean(plan?.plannedUntil))} short={short}>
        {legs.map((leg) => (
          <li key={`${leg.targetId} ${leg.from}`}>
            <div>
              <b>{leg.name}</b> <When time={leg.from} />
              <p class="dim">
                Until {clockTime(leg.to)} UTC, usable {duration(leg.usableSeconds)}, by {leg.entry}
                {describeVolume(leg) && `, ${describeVolume(leg)}`}
              </p>
              <p class={leg.transmit || leg.mutedBy ? 'warning' : 'dim'}>{describeTransmission(leg, duration)}</p>
            </div>
          </li>
        ))}
      </List>
      {plan?.omitted?.legs ? (
        <p id="more-legs" class="dim">
          {plan.omitted.legs} more contacts are planned. The command katrack contacts lists them all.
        </p>
      ) : null}
    </>
  );
}

function whyEmpty(schedule: StreamedSchedule | null | undefined, isPlanned: boolean): string {
  if (!schedule?.rules || !schedule.bookings) return 'No contact is known';
  if (schedule.rules.length + schedule.bookings.length === 0) return 'There is no rule or booking';
  return isPlanned ? 'No contact falls within the plan so far' : 'The rules and bookings are not planned yet';
}
