// A contact has an id and a status, keeps both through new plans and restarts, and tells of each change.
import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { contactSchema } from '../../../src/contract/index.js';
import { at, booking, contactsOf, DAY_S, eventsOf, HIGH, recordsOf } from '../../helpers/contacts.js';
import { readJournal, shutDown } from '../../helpers/journal.js';
import { T0 } from '../../helpers/sky.js';
import { idleStation } from '../../helpers/station.js';

const CALL = booking('call', -250, -190, { transmit: true });

test('a booking becomes a contact that is prepared, started and completed under one id', async () => {
  const site = await idleStation({ schedule: { prepareS: 20 } });
  await site.command('book', CALL);
  const [scheduled] = await contactsOf(site);
  expect(contactSchema.strict().parse(scheduled)).toMatchObject({
    ...{ entry: 'call', targetId: 'geo:9E', from: CALL.from, to: CALL.to },
    ...{ status: 'scheduled', usableSeconds: 60, transmitSeconds: 60, reason: null },
  });
  const { id } = scheduled;
  await site.run(60);
  expect([(await contactsOf(site))[0].status, site.station.state().contact]).toEqual(['active', { id, entry: 'call' }]);
  await site.run(60);
  expect(await contactsOf(site)).toMatchObject([{ id, status: 'completed', usableSeconds: 60, reason: 'ended' }]);

  const named = { contactId: id, targetId: 'geo:9E', entry: 'call' };
  expect(eventsOf(site, /^CONTACT_/)).toMatchObject([
    { code: 'CONTACT_SCHEDULED', ...named },
    { code: 'CONTACT_PREPARE', ...named, time: at(-270) },
    { code: 'CONTACT_START', ...named, time: CALL.from },
    { code: 'CONTACT_END', ...named, time: CALL.to, reason: 'ended' },
  ]);
  expect(await recordsOf(site)).toMatchObject([{ entry: 'call', contactId: id, plannedUsableSeconds: 60 }]);
  const edges = await readJournal(site.dataDir, { kinds: ['transmit'] });
  expect(edges).toMatchObject([true, false].map((on) => ({ on, entry: 'call', contactId: id })));
});

test.each([
  ['cancel', ({ command }) => command('cancel', { name: 'call' }), 'cancelled', 'cancelled'],
  [
    'skip',
    ({ command, station }) => command('skip', { contactId: station.state().contact.id }),
    'cancelled',
    'skipped',
  ],
  [
    'another target',
    ({ command }) => command('book', { ...CALL, target: 'geo:30W', transmit: false }),
    'cancelled',
    'replaced',
  ],
  ['stop', ({ command }) => command('stop'), 'failed', 'stop'],
  ['lockout', ({ command }) => command('lockout', { name: 'ann' }), 'failed', 'lockout'],
  ['order', ({ command }) => command('park'), 'failed', 'operator'],
  ['fault', ({ simulator }) => simulator.setEmergencyStop(true), 'failed', 'fault'],
  ['shutdown', shutDown, 'failed', 'shutdown'],
  [
    'firm rival',
    ({ command }) => command('book', booking('f', -228, 0, { target: 'geo:30W', firm: true })),
    'displaced',
    'displaced',
  ],
])('a contact that meets a %s ends once, with its reason', async (_what, upset, status, reason) => {
  const site = await idleStation();
  await site.command('book', CALL);
  await site.run(60);
  const { id } = site.station.state().contact;
  await upset(site);
  await site.run(1);
  expect(site.simulator.transmitting).toBe(false);
  await site.run(60);
  const ends = eventsOf(site, /^CONTACT_END/).filter(({ contactId }) => contactId === id);
  expect(ends).toMatchObject([{ status, reason, usableSeconds: expect.closeTo(20, -0.4) }]);
  expect(eventsOf(site, /^PASS_(STARTED|ENDED)/).slice(0, 2)).toMatchObject([
    { code: 'PASS_STARTED' },
    { code: 'PASS_ENDED' },
  ]);
});

test('a crash ends the contact and the pass at the next start, once, and the rest is a new contact', async () => {
  const first = await idleStation();
  await first.command('book', booking('call', -250, 600));
  await first.run(120);
  const { id } = first.station.state().contact;
  const { dataDir } = first;
  const second = await idleStation({ dataDir, startMs: T0 - 100_000 });
  await second.run(30);
  expect(eventsOf(second, /_END/)).toMatchObject([
    { code: 'PASS_ENDED', reason: 'station-down', targetId: 'geo:9E' },
    { code: 'CONTACT_END', reason: 'station-down', contactId: id, entry: 'call', status: 'failed' },
  ]);
  const [cut, rest] = await contactsOf(second);
  expect(cut).toMatchObject({ id, status: 'failed', usableSeconds: expect.toSatisfy((s) => s >= 50 && s <= 80) });
  expect(rest).toMatchObject({ status: 'active', entry: 'call' });
  await shutDown(second);
  const third = await idleStation({ dataDir, startMs: T0 + 700_000 });
  expect(eventsOf(third, /_END/)).toEqual([]);
  expect((await contactsOf(third)).map(({ reason }) => reason)).toEqual(['station-down', 'shutdown']);
  const life = (await readJournal(dataDir)).map(({ code }) => code).filter((code) => /^STATION_|UNCLEAN/.test(code));
  expect(life).toEqual(['STATION_STARTED', 'STATION_STARTED', 'UNCLEAN_EXIT', 'STATION_STOPPED', 'STATION_STARTED']);
});

test('ids and statuses outlast a crash that comes before the contacts are saved, and a day later they are gone', async () => {
  const first = await idleStation();
  for (const days of [0, 1, 9])
    await first.command('book', booking(`day ${days}`, days * DAY_S - 270, days * DAY_S - 260));
  await first.command('cancel', { name: 'day 9' });
  await first.run(40);
  const before = await contactsOf(first);
  const { dataDir } = first;
  expect(await contactsOf(await idleStation({ dataDir, startMs: T0 - 200_000 }))).toEqual(before);
  const later = await idleStation({ dataDir, startMs: T0 + 1000 * (DAY_S + 60) });
  expect((await contactsOf(later))[0]).toMatchObject({ entry: 'day 1', status: 'failed', reason: 'station-down' });
});

test('the contacts that an earlier release stored get ids, and those that it had served are not missed', async () => {
  const first = await idleStation();
  await shutDown(first);
  const old = (fromS) => ({
    targetId: '1',
    name: 'A',
    entry: 'a',
    fromMs: T0 + 1000 * fromS,
    toMs: T0 + 1000 * (fromS + 9),
    usableSeconds: 9,
  });
  writeFileSync(
    `${first.dataDir}/journal/contacts.json`,
    JSON.stringify({ version: 1, contacts: [old(-2e9), old(-100)] }),
  );
  const site = await idleStation({ dataDir: first.dataDir, startMs: T0 });
  expect(await contactsOf(site)).toMatchObject([{ id: expect.any(String), status: 'failed', reason: 'station-down' }]);
  expect(await recordsOf(site)).toMatchObject([{ missed: 'station-down', from: at(-100) }]);
});

describe.each([
  ['within the plan', 0],
  ['20 days ahead', 20 * DAY_S],
])('%s', (_when, aheadS) => {
  const ahead = (name, fromS, toS, more) => booking(name, aheadS + fromS, aheadS + toS, more);
  const WEST = { target: 'geo:30W' };

  test('the owner of a displaced contact is told, and again when it has its time back', async () => {
    const site = await idleStation();
    await site.command('book', ahead('first', 0, 100));
    const [{ id }] = await contactsOf(site);
    const { notes } = await site.command('book', ahead('second', -30, 130, { ...WEST, priority: 2000 }));
    expect(notes).toEqual([expect.stringMatching(/^It displaces Geostationary slot 9E \(first\)/)]);
    expect(await contactsOf(site, 'first')).toMatchObject([
      { id, status: 'displaced', displacedBy: 'second', usableSeconds: 0 },
    ]);
    await site.command('cancel', { name: 'second' });
    expect(await contactsOf(site, 'first')).toMatchObject([
      { id, status: 'scheduled', usableSeconds: 100, reason: null },
    ]);
    await site.command('book', ahead('third', 60, 200, { ...WEST, firm: true }));
    await contactsOf(site);
    const told = eventsOf(site, /^CONTACT_/).filter(({ contactId }) => contactId === id);
    expect(told.map(({ code }) => code.slice('CONTACT_'.length))).toEqual([
      'SCHEDULED',
      'DISPLACED',
      'SCHEDULED',
      'CHANGED',
    ]);
    expect(told.at(-1).displacedBy).toBe('third');
  });

  test('a firm booking keeps all its time from any priority, and only another firm one is refused', async () => {
    const site = await idleStation({ rules: [{ name: 'greedy', targets: 'geo:30W', priority: 1e6 }] });
    const firm = ahead('firm', 1, 100, { firm: true, priority: 0.001 });
    expect((await site.command('book', firm)).ok).toBe(true);
    const later = await site.command('book', ahead('later', 20, 80, { ...WEST, priority: 1e6 }));
    expect(later).toMatchObject({
      ok: true,
      notes: [expect.stringMatching(/left out: the time is reserved for Geostationary slot 9E \(firm/)],
    });
    expect(await contactsOf(site, 'firm')).toMatchObject([
      { from: firm.from, to: firm.to, usableSeconds: 99, firm: true },
    ]);
    expect(await contactsOf(site, 'later')).toMatchObject([{ status: 'displaced', displacedBy: 'firm' }]);

    const codeOf = async (...args) => (await site.command('book', ahead('other', ...args))).code;
    expect(await codeOf(99, 200, { firm: true })).toBe('CONFLICT');
    expect(await codeOf(101, 200, { firm: true, ...WEST })).toBe('CONFLICT');
    expect(await codeOf(120, 200, { firm: true, ...WEST })).toBeUndefined();
    expect(await codeOf(100, 200, { firm: true })).toBeUndefined();
    expect((await site.command('book', { ...firm, transmit: true })).ok).toBe(true);
  });
});

test('a clash is found on the last day of a long booking', async () => {
  const site = await idleStation();
  await site.command('book', booking('short', 3 * DAY_S, 3 * DAY_S + 60, { firm: true, target: 'geo:30W' }));
  const long = booking('long', 0, 3 * DAY_S + 600);
  expect(await site.command('book', { ...long, firm: true })).toMatchObject({
    code: 'CONFLICT',
    error: expect.stringContaining('"short"'),
  });
  expect((await site.command('book', long)).notes).toEqual([
    expect.stringMatching(/yields the rest to Geostationary slot 30W \(short\)/),
  ]);
  const contacts = await contactsOf(site, 'long');
  expect([contacts.length, contacts[0].from, contacts[1].to]).toEqual([2, long.from, long.to]);
});

test('of two firm bookings that are sent at once for one time, one is refused', async () => {
  const { station } = await idleStation();
  const send = (name, source) =>
    station.execute({ id: name, type: 'book', ...booking(name, 0, 60, { firm: true }) }, { source });
  const replies = await Promise.all([send('a', 'mqtt'), send('b', 'http')]);
  expect(replies.map(({ code }) => code)).toEqual([undefined, 'CONFLICT']);
});

test.each([
  [{ target: 'geo:170W' }, /not above the mask/],
  [{ target: 'geo:50E' }, /never usable: in a hole between beams/],
  [{ target: '90001', from: at(900), to: at(1000) }, /not above the mask/],
])('a firm booking of %j has no pass, and an ordinary one is taken with a note', async (fields, cause) => {
  const { command } = await idleStation();
  expect(await command('book', booking('x', 0, 60, { ...fields, firm: true }))).toMatchObject({
    code: 'NO_PASS',
    error: expect.stringMatching(cause),
  });
  expect(await command('book', booking('x', 0, 60, fields))).toMatchObject({
    ok: true,
    notes: [expect.stringMatching(cause)],
  });
});

test('a dry run gets the reply of the real command, and changes nothing', async () => {
  const site = await idleStation();
  await site.command('book', booking('old', 0, 100));
  await site.command('park');
  const snapshot = async () => [
    await contactsOf(site),
    readFileSync(`${site.dataDir}/schedule.json`, 'utf8'),
    eventsOf(site, /^(CONTACT|SCHEDULE)_/),
  ];
  const before = await snapshot();
  const rival = booking('new', 0, 100, { target: 'geo:30W', firm: true });
  const { notes } = await site.command('book', { ...rival, dryRun: true });
  expect((await site.command('book', { ...rival, name: 'old', replace: false, dryRun: true })).code).toBe('NAME_TAKEN');
  expect(await snapshot()).toEqual(before);
  expect([notes.length, (await site.command('book', rival)).notes]).toEqual([2, notes]);
});

test('`replace: false` refuses a name that is in use, and takes one whose booking is over', async () => {
  const { command, run } = await idleStation({ rules: [HIGH] });
  await command('book', booking('call', -280, -270));
  const codeOf = async (type, fields) => (await command(type, { ...fields, replace: false })).code;
  expect(await codeOf('book', booking('high', 0, 9))).toBe('NAME_TAKEN');
  expect(await codeOf('rule', { name: 'call', targets: 'moon' })).toBe('NAME_TAKEN');
  await run(25);
  expect(await codeOf('rule', { name: 'call', targets: 'moon' })).toBeUndefined();
});

test('one pass of a rule is skipped by itself, through a restart, until the skip is taken back', async () => {
  const parts = { rules: [HIGH], startMs: T0 - 900_000, schedule: { hours: 24 } };
  const first = await idleStation(parts);
  const [next, ...later] = await contactsOf(first);
  expect(later.length).toBeGreaterThan(0);
  for (let click = 0; click < 2; click++) expect((await first.command('skip', { contactId: next.id })).ok).toBe(true);
  expect((await first.command('skip', { contactId: 'none' })).error).toMatch(/no contact "none"/);
  const site = await idleStation({ ...parts, dataDir: first.dataDir });
  expect(await contactsOf(site)).toMatchObject([
    { id: next.id, status: 'cancelled', reason: 'skipped' },
    ...later.map(({ id }) => ({ id })),
  ]);
  await site.run(800, () => expect(site.station.state().target).toBeNull(), 5000);
  await site.command('skip', { contactId: next.id, undo: true });
  // The satellite is between two beams at first.
  await site.run(60);
  expect(site.station.state()).toMatchObject({ target: { id: '90001' }, contact: { entry: 'high' } });
});

test('the skip of a firm contact cannot be taken back once another firm booking has its time', async () => {
  const site = await idleStation();
  await site.command('book', booking('first', 0, 600, { firm: true }));
  const [{ id: contactId }] = await contactsOf(site);
  await site.command('skip', { contactId });
  expect((await site.command('book', booking('second', 0, 600, { firm: true, target: 'geo:30W' }))).ok).toBe(true);
  expect(await site.command('skip', { contactId, undo: true })).toMatchObject({ ok: false, code: 'CONFLICT' });
  expect(await contactsOf(site, 'second')).toMatchObject([{ status: 'scheduled', usableSeconds: 600 }]);
  await site.command('cancel', { name: 'second' });
  expect((await site.command('skip', { contactId, undo: true })).ok).toBe(true);
});

test.each([
  ['a release', 'release', {}],
  ['a rule that wants the hole', 'rule', { name: 'slot', targets: 'geo:9E', priority: 1e6 }],
])('a firm contact stays whole through %s, between two beams', async (_what, type, fields) => {
  const site = await idleStation();
  await site.command('book', booking('pass', -280, 280, { target: '90001', firm: true }));
  // The satellite is in no beam from 162 s to 111 s before its peak.
  await site.run(135);
  await site.command(type, fields);
  await site.run(70);
  expect(await contactsOf(site, 'pass')).toMatchObject([{ status: 'active' }]);
  expect(eventsOf(site, /^CONTACT_END/)).toEqual([]);
});

test('a displaced contact names the entry that has its time now', async () => {
  const site = await idleStation();
  await site.command('book', booking('firm', 0, 600, { firm: true }));
  await site.command('book', booking('long', -100, 900, { target: 'geo:30W', priority: 1e6 }));
  await site.command('book', booking('short', 120, 240, { target: 'geo:20E' }));
  expect(await contactsOf(site, 'short')).toMatchObject([{ displacedBy: 'firm' }]);
  await site.command('cancel', { name: 'firm' });
  expect(await contactsOf(site, 'short')).toMatchObject([{ status: 'displaced', displacedBy: 'long' }]);
});

test('a firm booking that opens before the mount can be there is warned of', async () => {
  const { command } = await idleStation();
  const { notes } = await command('book', booking('call', -285, -200, { firm: true }));
  expect(notes).toEqual([expect.stringContaining('may still be turning')]);
});

test('a skip arms no entry that a restart has disarmed', async () => {
  const first = await idleStation({ schedule: { hours: 24 } });
  await first.command('rule', HIGH);
  const site = await idleStation({ dataDir: first.dataDir, schedule: { hours: 24 } });
  await site.command('skip', { contactId: (await contactsOf(site)).at(-1).id });
  expect(site.station.state().disarmed).toEqual({ count: 1, names: ['high'] });
});

test('a contact that an operator keeps from starting fails, and says beforehand that it will', async () => {
  const site = await idleStation();
  await site.command('stop');
  await site.command('book', CALL);
  expect(await contactsOf(site)).toMatchObject([{ status: 'scheduled', reason: 'stop' }]);
  await site.run(110);
  expect(eventsOf(site, /^CONTACT_/).map(({ code }) => code)).toEqual(['CONTACT_SCHEDULED', 'CONTACT_FAILED']);
  expect(await contactsOf(site)).toMatchObject([
    { status: 'failed', reason: 'stop', usableSeconds: 0, plannedUsableSeconds: 60 },
  ]);
});

test('a contact that is released late keeps its id, and its first part is recorded as missed', async () => {
  const site = await idleStation();
  await site.command('book', booking('call', -280, -100));
  const [{ id }] = await contactsOf(site);
  await site.command('park');
  await site.run(70);
  await site.command('release');
  await site.run(130);
  expect(await contactsOf(site)).toMatchObject([{ id, status: 'completed' }]);
  expect(await recordsOf(site)).toMatchObject([
    { contactId: id, missed: 'operator' },
    { contactId: id, outcome: 'left' },
  ]);
});

test('a rule for a group announces no contact before it is prepared, and leaves none behind when it is cancelled', async () => {
  const site = await idleStation({ startMs: T0 - 3_600_000 });
  await site.command('rule', { name: 'all', targets: 'MADE-UP H*' });
  expect((await contactsOf(site)).length).toBeGreaterThan(1);
  await site.command('cancel', { name: 'all' });
  expect([await contactsOf(site), eventsOf(site, /^CONTACT_/)]).toEqual([[], []]);
});
