// An operator's whole day by clicks alone, in real Chromium, on the built `katrack run`.
// With KATRACK_SHOTS set to a folder, it leaves a picture of each step there.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import { expect, onTestFinished, test } from 'vitest';
import {
  accessibilityViolations,
  DESKTOP,
  launchChromium,
  openPage,
  PHONE,
  watchControls,
} from '../helpers/browser.js';
import { projectPath, scratchFolder, stationYaml } from '../helpers/files.js';
import { eventually, startKatrackWith, UNBUNDLED } from '../helpers/processes.js';
import { orbit } from '../helpers/sky.js';
import { ommOf } from '../helpers/write-elements.js';

/** The page must show these as text, and a spreadsheet must not run the first. */
const NAME = '=WREN <img src=x onerror=alert(1)>';
const RULE = '"><script>alert(1)</script>';
const TOKEN = 'a-long-made-up-token';

/** SIGUSR2 presses the simulator's emergency stop for a moment. */
const EMERGENCY_STOP = `
  import { isMainThread } from 'node:worker_threads';
  import { Simulator } from '${pathToFileURL(projectPath('dist/src/simulator/simulator.js'))}';
  const { get } = Object.getOwnPropertyDescriptor(Simulator.prototype, 'azimuthDeg');
  let simulator;
  Object.defineProperty(Simulator.prototype, 'azimuthDeg', { get() { simulator = this; return get.call(this); } });
  if (isMainThread) process.on('SIGUSR2', () => {
    simulator.setEmergencyStop(true);
    setTimeout(() => simulator.setEmergencyStop(false), 300);
  });`;

const yamlWith = (more = '') =>
  stationYaml(`web: { port: 0, token: { file: token } }
transmit: { permitRequired: true }
axis: { maxSpeedDegS: 60, maxAccelerationDegS2: 120 }
simulator: { world: { beacons: [geo:9E] } }
ephemerides: { sources: [sats.json] }
${more}`);

function omm(id, name, shape) {
  return { ...ommOf({ ...orbit(shape), id }), OBJECT_NAME: name };
}

async function beginDay(screen, viewport) {
  const scratch = scratchFolder(onTestFinished);
  // A high orbit at its peak stays in one beam for minutes, so the pace of the test does not matter.
  const wren = omm('90001', NAME, { peakMs: Date.now(), altitudeKm: 8000, missKm: 2170 });
  const lark = omm('90002', 'LARK', { peakMs: Date.now() + 20 * 60_000, altitudeKm: 700, missKm: 300 });
  scratch.write('sats.json', JSON.stringify([wren, lark]));
  scratch.write('token', TOKEN);
  mkdirSync(join(scratch.folder, 'data'));
  scratch.write('data/alignment.json', '{"vers');
  const file = scratch.write('station.yaml', yamlWith());
  const station = startKatrackWith(
    onTestFinished,
    { preload: EMERGENCY_STOP, env: UNBUNDLED },
    'run',
    '--config',
    file,
  );
  const url = await eventually(() => station.logs().find(({ page }) => page)?.page);
  const opened = await openPage(await launchChromium(onTestFinished), url, viewport, { timezoneId: 'Asia/Kolkata' });
  const { page, shows, scrollsSideways } = opened;
  return {
    ...opened,
    station,
    file,
    go: (view) => page.getByRole('link', { name: view, exact: true }).click(),
    press: (name, within = 'body') => page.locator(within).getByRole('button', { name }).first().click(),
    async fill(form, fields) {
      for (const [name, text] of Object.entries(fields)) await page.fill(`${form} [name=${name}]`, text);
    },
    async confirm(words) {
      await shows('#confirm[open]', words);
      await page.click('#confirmed');
    },
    async audit(step) {
      const { KATRACK_SHOTS: folder } = process.env;
      if (folder) await page.evaluate('scrollTo(0, 0)');
      if (folder) await page.screenshot({ path: join(folder, `${screen}-${step}.png`), fullPage: true });
      expect(await accessibilityViolations(page), step).toEqual([]);
      expect(await scrollsSideways(), step).toBe(false);
      expect(await page.locator('img, body script').count(), step).toBe(0);
    },
  };
}

async function logIn({ page, shows, press, fill, confirm, audit }) {
  await shows('#state', 'idle');
  await shows('#lost', 'alignment.json');
  await audit('locked');
  await fill('#unlock', { token: 'guess' });
  await press('Use token');
  await shows('#reply.error', 'That token is wrong');
  await fill('#unlock', { token: TOKEN });
  await press('Use token');
  await press('Accept the loss');
  await page.locator('#lost').waitFor({ state: 'detached' });
  await fill('#permit', { minutes: '30' });
  await press('Grant');
  await confirm('grant a permit for 30 min');
  await shows('#permit-left', /29 min/);
}

async function findAndBook({ page, shows, go, press, confirm, audit }) {
  await go('Passes');
  await shows('#passes', 'LARK');
  await shows('#passes', 'GMT+5:30');
  await page.fill('#search', 'wren');
  await shows('#matches', '1 found, of 2');
  await press(`Passes of ${NAME}`);
  await shows('h2', `Passes of ${NAME}`);
  await page.selectOption('#hours', '48');
  await page.locator('#passes li').nth(2).waitFor();
  // A later pass can only be booked, since tracking would take the one before it.
  expect(
    await page
      .locator('#passes')
      .getByRole('button', { name: /^Track/ })
      .count(),
  ).toBe(1);
  await page.check('#book-transmit');
  await press(/^Book/, '#passes');
  await confirm('radiate in its passes');
  await shows('#passes', 'Booked, to transmit');

  await page.uncheck('#book-transmit');
  await press('All satellites');
  await page.selectOption('#hours', '1');
  await shows('#passes li:has-text("LARK")', `Clashes with ${NAME.slice(0, 20)}`);
  await press(/^Book LARK/);
  await shows('#reply.warning', /It displaces .*WREN|is left out: .*WREN/);
  await audit('passes');
  await press(/^Cancel LARK/);
  await shows('#reply', 'Accepted: cancel LARK');
}

async function watchAndStop({ page, shows, go, press, confirm, audit }) {
  await go('Now');
  await shows('#tx', /^ON$/);
  await shows('#doing', `Tracking ${NAME}, for the schedule`);
  await page.locator('#gain .pointing[d*=L]').waitFor({ state: 'attached' });
  await audit('transmitting');
  await page.click('#revoke');
  await shows('#situation', /off.*No permit.*Grant a permit/);
  await press('Grant');
  await confirm('permit');
  await shows('#tx', /^ON$/);

  await page.click('#stop');
  await shows('#tx', /^off$/);
  await shows('#overridden', 'suspended');
  await shows('#legs', NAME);
  await shows('#remedy', 'release the mount to the schedule');
  await page.click('#release');
  await shows('#confirm[open]', 'entries that transmit');
  await audit('confirming');
  await page.click('#cancel');
  await shows('#control', 'operator');
  await page.click('#release');
  await confirm('release');
  await shows('#tx', /^ON$/);
}

async function recoverFromFault({ page, shows, station, confirm, audit }) {
  station.child.kill('SIGUSR2');
  await shows('#fault h2', /^Fault: EMERGENCY_STOP$/);
  await shows('#situation', /off.*Halted by the fault.*Make the area safe/);
  await audit('fault');
  await page.click('#reset');
  await confirm('reset the fault');
  await shows('#tx', /^ON$/);
  await page.click('#withdraw');
  await shows('#reply', 'Accepted: withdraw transmit');
  await shows('#tx', /^off$/);
}

async function steerByHand({ page, shows, press, fill, confirm }) {
  await fill('#point', { azimuthDeg: '12o', elevationDeg: '33,5' });
  await press('Point');
  await shows('#point .error', 'Azimuth ° must be a number');
  await fill('#point', { azimuthDeg: '120,5' });
  await press('Point');
  await shows('#target', '120.5° / 33.5°');
  await page.click('#request');
  await confirm('request transmit');
  await shows('#tx', /^ON$/);
  // With a request standing, a new direction radiates too.
  await press('Point');
  await shows('#confirm[open]', 'Transmission is requested');
  await page.click('#dialog-stop');
  await shows('#state', 'idle');
  await shows('#tx', /^off$/);

  // This comes first, since the list then shows the passes of the operator's target alone.
  await press('Track LARK');
  await shows('#target', 'LARK');
  await fill('#track', { query: 'geo:9E' });
  await press('Track', '#track');
  await shows('#doing', 'slot 9E');
  await fill('#constellation', { targets: 'lark, *wren*' });
  await press('Keep the link up');
  await shows('#pass', 'Constellation mode, through lark, *wren*');
  for (const order of ['home', 'park']) {
    await page.click(`#${order}`);
    await shows('#reply', `Accepted: ${order}`);
  }
}

async function editSchedule({ page, shows, go, press, fill, confirm, audit }) {
  await go('Schedule');
  const limits = { priority: '1,000', maskDeg: '10', minUsableS: '30' };
  await fill('#rule', { name: RULE, targets: 'LARK', ...limits, start: '06:30', minutes: '1440', timeZone: 'UTC' });
  await press('Save the rule');
  await shows('#rule .error', 'is 1,000 1 or 1000');
  await fill('#rule', { priority: '2,5' });
  await page.check('#rule [name=transmit]');
  await press('Save the rule');
  await confirm(RULE);
  await shows('#rules', 'LARK, above 10°, usable for 30 s or more, daily at 06:30 UTC for 1440 min, priority 2.5');

  const from = new Date(Date.now() + 3 * 3_600_000).toISOString().slice(0, 16);
  await fill('#booking', { name: 'call', target: 'geo:9E', from, minutes: '20', priority: '5000' });
  await page.check('#booking [name=transmit]');
  await page.check('#booking [name=firm]');
  await press('Book', '#booking');
  await confirm('book call');
  await shows('#bookings', /geo:9E, for .*, firm/);
  await shows('#bookings', `${from.slice(5).replace('T', ' ')}:00 UTC`);
  await shows('#legs', 'by call');
  await audit('schedule');
  await press('Cancel call');
  await press(`Cancel ${RULE}`);
  await shows('#rules', 'There is no rule');
}

async function keepHouse({ page, shows, file, go, press, fill, confirm, audit }) {
  await go('Setup');
  const rook = JSON.stringify(omm('90003', 'ROOK', { peakMs: Date.now() }));
  await page.setInputFiles('#file', { name: 'rook.json.gz', mimeType: 'application/gzip', buffer: gzipSync(rook) });
  await shows('#catalogue-size', '3 objects');
  const dataTransfer = await page.evaluateHandle(() => {
    const dropped = new globalThis.DataTransfer();
    dropped.items.add(new File(['Dear operator'], 'letter.txt'));
    return dropped;
  });
  await page.dispatchEvent('#drop', 'drop', { dataTransfer });
  await shows('#reply.error', 'letter.txt: not a TLE');
  await page.click('#dismiss');

  await fill('#align', { targets: 'geo:9E' });
  await press('Turn and align');
  await shows('#alignment', 'Scanning');
  writeFileSync(file, yamlWith('horizon: [[0, 8], [180, 20]]\ntracking: { maskDeg: 7 }'));
  await shows('#changed', /reload for horizon.*Restart the station for tracking.maskDeg/);
  await audit('setup');
  await page.click('#stop');
  await press('Remove rook.json.gz');
  await shows('#catalogue-size', '2 objects');
  await page.click('#refresh');
  await page.click('#trust-time');
  await shows('#reply', "Accepted: confirm the station's clock");
  await page.click('#reload-changed');
  await confirm('reload');
  await shows('#reply', 'Reloaded horizon');
  await page.click('#reload');
  await confirm('reload');
  await shows('#reply', 'Nothing that reloads has changed');
}

async function readRecord({ page, shows, go, press, audit }) {
  await go('Record');
  await shows('#history', 'fault EMERGENCY_STOP');
  await page.locator('#history li:has-text("EMERGENCY_STOP")').getByRole('button').click();
  for (const mark of ['.planned[d*=L]', '.target'])
    await page.locator(`#trace ${mark}`).first().waitFor({ state: 'attached' });
  await page.click('#more-journal');
  await shows('#journal', 'command permit');
  await page.selectOption('#kind', 'transmit');
  await shows('#journal li:first-child', 'transmit off (not-requested)');
  await audit('record');
  const exported = async (name) => {
    const [download] = await Promise.all([page.waitForEvent('download'), page.click(`#export-${name}`)]);
    return parse(readFileSync(await download.path()), { columns: true });
  };
  expect((await exported('history')).at(-1)).toMatchObject({ targetId: '90001', name: `'${NAME}`, outcome: 'left' });
  expect((await exported('journal')).at(-1)).toMatchObject({ kind: 'transmit', on: 'true', requestedBy: 'schedule' });
  await page.fill('#day', '2020-01-01');
  await shows('#history', 'No pass is on record');

  await press('Night');
  await go('Now');
  await audit('night');
}

async function workOnTheMount({ page, shows, press, fill, confirm, audit }) {
  await fill('#lockout', { name: 'Ann', note: RULE });
  await press('Lock out');
  await shows('#lockouts', RULE);
  await audit('locked-out');
  await press('Unlock Ann');
  await confirm('lift the lock of Ann');
  await page.locator('#lockouts').waitFor({ state: 'detached' });
}

test.each([
  ['desktop', DESKTOP],
  ['phone', PHONE],
])('a whole day on a %s', { timeout: 400_000 }, async (screen, viewport) => {
  const day = await beginDay(screen, viewport);
  const controls = await watchControls(day.page);
  const tasks = [logIn, findAndBook, watchAndStop, recoverFromFault, steerByHand, editSchedule, keepHouse, readRecord];
  for (const task of [...tasks, workOnTheMount]) await task(day);
  const { shown, unused } = await controls();
  expect([shown.length > 60, unused]).toEqual([true, []]);
  // Chromium logs the refusal of the wrong token.
  expect(day.problems).toEqual([expect.stringContaining('401')]);

  await day.station.end('SIGKILL');
  await day.shows('#situation', /unknown.*may be transmitting/);
  await day.audit('lost');
});
