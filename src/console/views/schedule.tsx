// The view of the schedule: its plan, its rules and bookings, and the forms that add to them.
import type { Booking, Rule } from '../../contract/entries.js';
import { describeLateness } from '../../contract/words.js';
import type { Desk } from '../desk.js';
import { Field, type Fields, Form, Tick } from '../parts/forms.js';
import { Card, List, When } from '../parts/layout.js';
import { OrderButton } from '../parts/order-button.js';
import { duration, LOCAL_ZONE, TypingError } from '../words.js';
import { Contacts } from './contacts.js';

const MAX_PRIORITY = 1e6;
const MINUTES_A_DAY = 1440;
const MOST_LISTED = 200;

export function ScheduleView({ desk }: { desk: Desk }) {
  const { schedule } = desk.station;
  const leftOut = (schedule?.onRelease ?? schedule)?.leftOut?.filter(({ to }) => !(Date.parse(to) < desk.nowMs)) ?? [];
  const toCome = schedule?.bookings?.filter(({ to }) => !(Date.parse(to) < desk.nowMs)) ?? [];
  const bookings = toCome.sort((a, b) => Date.parse(a.from) - Date.parse(b.from));
  const omitted = (schedule?.onRelease ?? schedule)?.omitted?.leftOut ?? 0;
  const noBooking = schedule?.bookings
    ? 'There is no booking. Book a pass under Passes, or any time here'
    : 'The bookings are not known here';
  return (
    <>
      <div class="span-5 stack">
        <Card title="Plan">
          <Contacts desk={desk} />
        </Card>
        <Card title="Left out">
          <List id="left-out" label="Passes left out" empty="None" short>
            {leftOut.map(({ name, entry, from, reason }, index) => (
              <li key={index}>
                <div>
                  <b>{name}</b> <When time={from} />
                  <p class="dim">
                    {entry}: {reason}
                  </p>
                </div>
              </li>
            ))}
          </List>
          {omitted > 0 && (
            <p class="dim">{omitted} more passes are left out. The command katrack schedule lists them all.</p>
          )}
        </Card>
      </div>
      <div class="span-7 stack">
        <Card title="Rules">
          <List id="rules" label="Rules" empty="There is no rule">
            {(schedule?.rules ?? []).map((rule) => (
              <EntryRow key={rule.name} desk={desk} entry={rule} details={describeRule(rule)} />
            ))}
          </List>
          <RuleForm desk={desk} />
        </Card>
        <Card title="Bookings">
          <List id="bookings" label="Bookings" empty={noBooking}>
            {bookings.slice(0, MOST_LISTED).map((booking) => (
              <EntryRow key={booking.name} desk={desk} entry={booking} details={describeBooking(booking)} />
            ))}
          </List>
          {bookings.length > MOST_LISTED && (
            <p class="dim">{bookings.length - MOST_LISTED} later bookings are not shown.</p>
          )}
          <BookingForm desk={desk} />
        </Card>
      </div>
    </>
  );
}

function EntryRow({ desk, entry, details }: { desk: Desk; entry: Rule | Booking; details: string }) {
  const { name, priority, transmit, profile } = entry;
  const { configured = [], disarmed = [] } = desk.station.schedule ?? {};
  const mode = disarmed.includes(name) ? 'disarmed by a restart' : 'transmits';
  return (
    <li>
      <div>
        <b>{name}</b> {'from' in entry && <When time={entry.from} />}
        <p class="dim">
          {details}, {profile !== undefined && `profile ${profile}, `}priority {priority},{' '}
          {transmit ? <b class="warning">{mode}</b> : 'silent'}
        </p>
      </div>
      {configured.includes(name) ? (
        <span class="dim">In the station file</span>
      ) : (
        <OrderButton desk={desk} label={`Cancel ${name}`} command={{ type: 'cancel', name }}>
          Cancel
        </OrderButton>
      )}
    </li>
  );
}

function describeRule({ targets, maskDeg, minUsableS, windows, timeZone }: Rule): string {
  const named = targets.slice(0, 5).join(', ') + (targets.length > 5 ? ` and ${targets.length - 5} more` : '');
  const times = windows.map(({ cron, minutes }) => {
    const [, minute, hour] = /^(\d+) (\d+) \* \* \*$/.exec(cron) ?? [];
    const start = hour ? `daily at ${hour.padStart(2, '0')}:${minute!.padStart(2, '0')}` : `at "${cron}"`;
    return `${start} ${timeZone}${minutes ? ` for ${minutes} min` : ''}`;
  });
  const limits = [maskDeg > 0 && `above ${maskDeg}°`, minUsableS > 0 && `usable for ${minUsableS} s or more`];
  return [named, ...limits, ...times].filter(Boolean).join(', ');
}

function describeBooking({ target, from, to, firm, offsetS }: Booking): string {
  const length = `for ${duration((Date.parse(to) - Date.parse(from)) / 1000)}`;
  return [target, length, firm && 'firm', offsetS && describeLateness(offsetS)].filter(Boolean).join(', ');
}

function RuleForm({ desk }: { desk: Desk }) {
  const send = (fields: Fields): void =>
    desk.order({
      type: 'rule',
      name: fields.text('name'),
      targets: fields.list('targets'),
      priority: fields.number('priority', 0.001, MAX_PRIORITY),
      maskDeg: fields.number('maskDeg', 0, 89),
      minUsableS: fields.number('minUsableS', 0, 86_400),
      transmit: fields.isTicked('transmit'),
      windows: windowsIn(fields),
      timeZone: fields.text('timeZone'),
    });
  return (
    <fieldset disabled={!desk.canCommand}>
      <legend>Add a rule, or replace the one of that name</legend>
      <Form id="rule" onSend={send}>
        <Field label="Name" name="name" />
        <Field label="Targets" name="targets" hint="25544, ONEWEB*" />
        <Field label="Priority" name="priority" start="1" numeric />
        <Field label="Above °" name="maskDeg" start="0" numeric />
        <Field label="Least usable, s" name="minUsableS" start="0" numeric />
        <Field label="Only daily from" name="start" type="time" optional />
        <Field label="For minutes" name="minutes" numeric optional />
        <Field label="In the time zone" name="timeZone" start={LOCAL_ZONE} />
        <Tick label="Transmit" name="transmit" />
        <button>Save the rule</button>
      </Form>
    </fieldset>
  );
}

function windowsIn(fields: Fields): Rule['windows'] {
  const start = fields.text('start');
  if (!start && !fields.text('minutes')) return [];
  if (!start) throw new TypingError('Give the time from which those minutes run, or leave them out');
  const [hour, minute] = start.split(':').map(Number);
  return [{ cron: `${minute} ${hour} * * *`, minutes: fields.number('minutes', 1, MINUTES_A_DAY) }];
}

function BookingForm({ desk }: { desk: Desk }) {
  const send = (fields: Fields): void => {
    const fromMs = Date.parse(`${fields.text('from')}Z`);
    const toMs = fromMs + 60_000 * fields.number('minutes', 0.1, 31 * MINUTES_A_DAY);
    if (Number.isNaN(new Date(toMs).getTime())) throw new TypingError('From is not a date and a time');
    desk.order({
      type: 'book',
      name: fields.text('name'),
      target: fields.text('target'),
      from: new Date(fromMs).toISOString(),
      to: new Date(toMs).toISOString(),
      priority: fields.number('priority', 0.001, MAX_PRIORITY),
      transmit: fields.isTicked('transmit'),
      ...(fields.isTicked('firm') && { firm: true }),
    });
  };
  return (
    <fieldset disabled={!desk.canCommand}>
      <legend>Book a target for a time</legend>
      <Form id="booking" onSend={send}>
        <Field label="Name" name="name" />
        <Field label="Target" name="target" hint="geo:9E" />
        <Field label="From, in UTC" name="from" type="datetime-local" />
        <Field label="For minutes" name="minutes" start="15" numeric />
        <Field label="Priority" name="priority" start="1000" numeric />
        <Tick label="Transmit" name="transmit" />
        <Tick label="Firm" name="firm" />
        <button>Book</button>
      </Form>
    </fieldset>
  );
}
