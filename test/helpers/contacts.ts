// Makes bookings for a station in virtual time, and reads its contacts, events and records.
import { formatTime } from '../../src/geometry/time.js';
import { T0 } from './sky.js';

export const DAY_S = 86_400;
/** A rule for the satellite that passes high over the site at T0. */
export const HIGH = { name: 'high', targets: '90001', transmit: true };

export const at = (seconds) => formatTime(T0 + seconds * 1000);

/** The times are in seconds from T0. */
export const booking = (name, fromS, toS, more = {}) => ({
  name,
  target: 'geo:9E',
  from: at(fromS),
  to: at(toS),
  ...more,
});

export async function contactsOf({ station, storage }, entry) {
  const contacts = await station.contacts();
  await storage.idle();
  return contacts.filter((contact) => contact.entry === (entry ?? contact.entry));
}

export const eventsOf = ({ events }, codes) => events.filter(({ code }) => codes.test(code));

export async function recordsOf({ storage }) {
  await storage.idle();
  return (await storage.records.history.read()).records;
}
