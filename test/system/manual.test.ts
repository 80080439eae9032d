// Every shell example of the README and the manual, typed line by line in an empty folder, as a newcomer would.
import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, test } from 'vitest';
import { scratchFolder, stationYaml } from '../helpers/files.js';
import { blocksOf, filesOf, PAGES } from '../helpers/manual.js';
import { startMosquitto } from '../helpers/mosquitto.js';
import { background, CLI, eventually, freePort } from '../helpers/processes.js';

/** Each usual port is changed to a free one, so that nothing else on the machine is spoken to. */
async function openTerminal(onEnd) {
  const { folder } = scratchFolder(onEnd);
  mkdirSync(join(folder, '.bin'));
  symlinkSync(CLI, join(folder, '.bin/katrack'));
  const { url } = await startMosquitto(onEnd);
  const ports = { 1883: new URL(url).port };
  for (const usual of [8080, 8081, 4532, 4533, 5005]) ports[usual] = await freePort();
  const onFreePorts = (text) =>
    text
      .replace(/\b(1883|8080|8081|4532|4533|5005)\b/g, (port) => ports[port])
      .replace(/^mosquitto_[ps]ub/, `$& -h 127.0.0.1 -p ${ports[1883]}`);
  const options = { cwd: folder, env: { ...process.env, PATH: `${folder}/.bin:${process.env.PATH}`, no_proxy: '*' } };
  const file = join(folder, 'station.yaml');

  async function type(line) {
    if (existsSync(file)) writeFileSync(file, onFreePorts(readFileSync(file, 'utf8')));
    if (!line.endsWith('&')) return (await promisify(execFile)('bash', ['-c', onFreePorts(line)], options)).stdout;
    if (/^(rig|rot)ctld/.test(line))
      return background(onEnd, 'bash', ['-c', `exec ${onFreePorts(line.slice(0, -1))}`]).output;
    const running = background(onEnd, 'bash', ['-c', `exec ${onFreePorts(line.slice(0, -1))}`], options);
    await eventually(() =>
      /Found the home switch|has given its position|Connected to the MQTT broker/.test(running.output),
    );
    return running.output;
  }
  const save = (name, content) => writeFileSync(join(folder, name), onFreePorts(content));
  return { folder, save, type };
}

/** What a page's examples must have brought about, beyond running without an error. */
const OUTCOMES = {
  async 'docs/tasks/mission.md'({ folder, type }, expect) {
    const contacts = JSON.parse(await type('katrack contacts --json'));
    expect(contacts).toMatchObject([{ name: 'PRACTICE-1', status: 'completed', firm: true, profile: 'imager' }]);
    const [{ id, receiveMegabytes }] = contacts;
    expect(receiveMegabytes).toBeGreaterThan(0);

    const resultsIn = (entries) => entries.filter(({ code }) => code?.startsWith('HOOK_'));
    const journal = await eventually(async () => {
      const entries = JSON.parse(await type('katrack journal --json'));
      return resultsIn(entries).length >= 2 && entries;
    });
    expect(resultsIn(journal)).toMatchObject(Array(2).fill({ code: 'HOOK_DONE', contactId: id }));
    const recordings = join(folder, 'data/imager');
    expect(readdirSync(recordings)).toEqual([`${id}.log`]);
    expect(readFileSync(join(recordings, `${id}.log`), 'utf8')).toMatch(
      /^started PRACTICE-1\n(sample .*\n)+stopped\n$/,
    );

    const bookings = journal.filter((command) => command.type === 'book');
    expect(bookings.map(({ ok, fields }) => [ok, fields.dryRun])).toEqual([
      [true, true],
      [true, undefined],
    ]);
  },
};

describe.concurrent('the examples', () => {
  const pages = PAGES.filter((name) => blocksOf(name, 'sh').length > 0);

  test.for(pages)('of %s run', { timeout: 300_000 }, async (name, { expect, onTestFinished }) => {
    const lines = blocksOf(name, 'sh').join('').trimEnd().split('\n');
    const terminal = await openTerminal(onTestFinished);
    const { save, type } = terminal;
    for (const [saveAs, content] of filesOf(name)) save(saveAs, content);
    // The other pages are for someone who has a station running.
    if (!lines.slice(0, 2).some((line) => line.startsWith('katrack init'))) {
      const remotes = 'web: { port: 8080 }\nrotctld: { port: 4533 }\nmqtt: { url: "mqtt://127.0.0.1:1883" }';
      save('station.yaml', stationYaml(remotes));
      await type('katrack run &');
    }
    for (const line of lines) expect(await type(line), line).not.toMatch(/"ok":false|RPRT -|error =/);
    await OUTCOMES[name]?.(terminal, expect);
  });
});
