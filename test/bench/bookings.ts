// A full schedule: the memory of a running station with 2,000 bookings, and of 200 rules for a constellation against two.
import { setTimeout as sleep } from 'node:timers/promises';
import { ephemerisPath } from '../helpers/shared.js';
import { verdict, withCleanup } from './report.js';
import { benchStation, memoryOf } from './station.js';

const SOURCES = `ephemerides: { sources: [${ephemerisPath('omm/celestrak-oneweb-2026-04.json')}] }`;
const FROM_MS = Date.parse('2026-03-27T00:00Z');
const BOOKINGS = 2000;
/** Bookings come as fast as the station's limits allow: it takes 50 commands a second, and lets 16 wait. */
const BATCH = 10;
const BATCH_MS = 250;
/** The installed service has glibc return freed memory. */
const SERVICE_ENV = { MALLOC_TRIM_THRESHOLD_: '131072' };
const SLOTS = ['geo:9E', 'geo:30W', 'geo:13E'];

const time = (minutes) => new Date(FROM_MS + minutes * 60_000).toISOString();

/** The page's list of contacts is fetched too, since that plans every booking, however far ahead. */
async function contactsOf(station) {
  const { page } = station.logs().find((line) => line.page);
  return (await fetch(new URL('api/contacts', page))).json();
}

/** Each booking lasts 5 minutes, and one begins every 6 minutes for more than 8 days. */
const withBookings = (env) =>
  withCleanup(async (onEnd) => {
    const { station, operator } = await benchStation(onEnd, SOURCES, { utcMs: FROM_MS, env });
    await operator.inState('idle');
    const book = (index) => {
      const times = { from: time(10 + 6 * index), to: time(15 + 6 * index) };
      return operator.command('book', { name: `b${index}`, target: SLOTS[index % 3], firm: index % 2 === 0, ...times });
    };
    const beganMs = performance.now();
    const replies = [];
    while (replies.length < BOOKINGS) {
      const batch = Array.from({ length: BATCH }, (_, index) => book(replies.length + index));
      const [answered] = await Promise.all([Promise.all(batch), sleep(BATCH_MS)]);
      replies.push(...answered);
    }
    const planned = (await contactsOf(station)).filter(({ status }) => status === 'scheduled').length;
    const tookS = (performance.now() - beganMs) / 1000;
    await sleep(5000);
    return { accepted: replies.filter(({ ok }) => ok).length, planned, tookS, ...memoryOf(station) };
  });

const withRules = (count) =>
  withCleanup(async (onEnd) => {
    const rules = Array.from({ length: count }, (_, index) => ({
      name: `r${index}`,
      targets: 'ONEWEB*',
      priority: 1 + (index % 7),
      minUsableS: 10 + (index % 50),
    }));
    const settings = `${SOURCES}\nschedule: ${JSON.stringify({ rules })}`;
    const { station, operator } = await benchStation(onEnd, settings, { utcMs: FROM_MS });
    await operator.inState('tracking');
    await contactsOf(station);
    await sleep(5000);
    return memoryOf(station).peakMb;
  });

export async function run() {
  for (const [how, env] of [
    ['by hand', {}],
    ['as the service', SERVICE_ENV],
  ]) {
    const { accepted, planned, tookS, peakMb, residentMb } = await withBookings(env);
    const counts = `${accepted} accepted and ${planned} planned, in ${tookS.toFixed(0)} s`;
    verdict(`${BOOKINGS} bookings, run ${how}`, counts, accepted === BOOKINGS && planned === BOOKINGS);
    verdict(
      'their peak memory, under 120 MB',
      `${peakMb.toFixed(0)} MB, and ${residentMb.toFixed(0)} afterwards`,
      peakMb < 120,
    );
  }
  const twoMb = await withRules(2);
  const manyMb = await withRules(200);
  const ratio = `${(manyMb / twoMb).toFixed(2)} (${manyMb.toFixed(0)} MB against ${twoMb.toFixed(0)})`;
  verdict('peak memory of 200 rules for ONEWEB*, at most 1.25 times that of two', ratio, manyMb <= 1.25 * twoMb);
}
