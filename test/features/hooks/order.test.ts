// When hooks run: in order, within a bound, and with an end for each start whatever befalls the station.
import { describe, expect, test } from 'vitest';
import { booking, eventsOf } from '../../helpers/contacts.js';
import { shutDown } from '../../helpers/journal.js';
import { T0 } from '../../helpers/sky.js';
import { hookedStation, pretendRunner } from './harness.js';

const PAIR = [
  { on: 'CONTACT_START', run: ['start'] },
  { on: 'CONTACT_END', run: ['end'] },
];
const CALL = booking('call', -280, -250, { transmit: true });

const isFor = (code) => (call) => call.event.code === code;

/** A station ten seconds into its contact. */
async function inContact(hooks, hangs) {
  const runner = pretendRunner(hangs);
  const site = await hookedStation(hooks, { hookRunner: runner, schedule: { prepareS: 5 } });
  await site.command('book', CALL);
  await site.run(20);
  return { ...site, runner, contactId: site.station.state().contact.id };
}

/** Starts a station on the data of one that is no longer run, as after a crash, and gives the events of its hooks. */
async function hookedAfter({ dataDir }, startS, hangs) {
  const runner = pretendRunner(hangs);
  const site = await hookedStation(PAIR, { hookRunner: runner, dataDir, startMs: T0 + startS * 1000 });
  await site.run(20);
  return runner.calls.map(({ event }) => event);
}

describe('the order', () => {
  test('is that of the events, from the first to the last of a run', async () => {
    const on = ['STATION_STARTED', 'CONTACT_PREPARE', 'CONTACT_START', 'CONTACT_END', 'STATION_STOPPED'];
    const site = await inContact([{ on, run: ['all'] }]);
    await site.run(30);
    await shutDown(site);
    expect(site.runner.codes()).toEqual(on);
    expect(site.results().map(({ code }) => code)).toEqual(on.map(() => 'HOOK_DONE'));
  });

  test("has an end wait a little for its start's hook, which may be the recorder itself", async () => {
    const site = await inContact(PAIR, isFor('CONTACT_START'));
    expect(site.simulator.transmitting).toBe(true);
    expect(await site.command('stop')).toMatchObject({ ok: true });
    await site.run(1);
    expect([site.simulator.transmitting, site.runner.codes()]).toEqual([false, ['CONTACT_START']]);
    await site.run(3);
    expect(site.runner.codes()).toEqual(['CONTACT_START', 'CONTACT_END']);
  });

  test('goes on after a runner has thrown', async () => {
    const site = await inContact(PAIR, () => {
      throw new Error('out of memory');
    });
    await site.run(30);
    expect(site.results().map(({ message }) => message)).toEqual([
      'For CONTACT_START, the hook start could not be run: out of memory',
      'For CONTACT_END, the hook end could not be run: out of memory',
    ]);
  });
});

test('a hook that hangs runs twice at once and keeps 200 waiting; more are dropped and counted, but never an end', async () => {
  const on = ['CONTACT_SCHEDULED', 'CONTACT_END'];
  const isSlow = ({ run }) => run[0] === 'slow';
  const site = await inContact(
    ['slow', 'quick'].map((program) => ({ on, run: [program] })),
    isSlow,
  );
  const eventsFor = (isWanted) => site.runner.calls.filter(isWanted).map(({ event }) => event);
  for (let count = 0; count < 210; count++) {
    site.station.raise('CONTACT_SCHEDULED', `Number ${count}`);
    await new Promise(setImmediate);
  }
  await site.run(30);
  const raised = eventsOf(site, /^CONTACT_(SCHEDULED|END)$/);
  expect(raised.map(({ code }) => code)).toEqual([...Array(211).fill(on[0]), on[1]]);
  expect(eventsFor(isSlow)).toEqual(raised.slice(0, 2));
  const drops = () => eventsOf(site, /^HOOK_FAILED/).map(({ message }) => message);
  expect(drops()).toEqual(['The hook slow could not keep up, and did not run for 1 event']);

  site.runner.release();
  await site.run(5);
  expect(eventsFor(isSlow)).toEqual([...raised.slice(0, 202), raised.at(-1)]);
  expect(eventsFor((call) => !isSlow(call))).toEqual(raised);
  expect(drops().slice(1)).toEqual(['The hook slow could not keep up, and did not run for 8 events']);
});

describe('a start has its end', () => {
  test('once after a crash during the contact', async () => {
    const site = await inContact(PAIR);
    const { contactId } = site;
    expect(site.runner.codes()).toEqual(['CONTACT_START']);
    expect(await hookedAfter(site, 0)).toMatchObject([
      { code: 'CONTACT_END', contactId, entry: 'call', targetId: 'geo:9E', reason: 'station-down' },
    ]);
    expect(await hookedAfter(site, 100)).toEqual([]);
  });

  test('before the start of what is left of the booking', async () => {
    const site = await inContact(PAIR);
    await site.command('book', booking('call', -280, 600));
    await site.run(1);
    const { id } = site.station.state().contact;
    expect(await hookedAfter(site, 0)).toMatchObject([
      { code: 'CONTACT_END', contactId: id },
      { code: 'CONTACT_START', entry: 'call', contactId: expect.not.stringContaining(id) },
    ]);
  });

  test("after crashes while the end's hook runs, until it has run to its end", async () => {
    const site = await inContact(PAIR, isFor('CONTACT_END'));
    await site.run(30);
    const ends = eventsOf(site, /^CONTACT_END/);
    expect(ends).toMatchObject([{ reason: 'ended' }]);
    expect(await hookedAfter(site, 0, isFor('CONTACT_END'))).toEqual(ends);
    expect(await hookedAfter(site, 100)).toEqual(ends);
    expect(await hookedAfter(site, 200)).toEqual([]);
  });

  test('and no second one, after a crash that follows the end', async () => {
    const site = await inContact(PAIR);
    await site.run(30);
    expect(site.runner.codes()).toEqual(['CONTACT_START', 'CONTACT_END']);
    expect(await hookedAfter(site, 0)).toEqual([]);
  });

  test("at a shutdown, also while the start's hook still runs", async () => {
    const site = await inContact(PAIR, isFor('CONTACT_START'));
    await shutDown(site);
    expect(site.runner.calls.at(-1).event).toMatchObject({ code: 'CONTACT_END', reason: 'shutdown' });
    expect(site.results().map(({ message }) => message)).toEqual([
      'For CONTACT_END, the hook end is done',
      'For CONTACT_START, the hook start was ended',
    ]);
    expect(await hookedAfter(site, 0)).toEqual([]);
  });

  test("at the next start, if the shutdown had to cut the end's hook short", async () => {
    const site = await inContact(PAIR, isFor('CONTACT_END'));
    await shutDown(site);
    expect(await hookedAfter(site, 0)).toMatchObject([{ contactId: site.contactId, reason: 'shutdown' }]);
  });
});
