// smoke.mjs <package folder> <command…>: an installed katrack does its main job, and has all its parts.
/* global fetch, AbortSignal */
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import process from 'node:process';
import { setTimeout as sleep } from 'node:timers/promises';

const [installed, command] = process.argv.slice(2);
const require = createRequire(join(installed, 'package.json'));
const cwd = mkdtempSync(join(tmpdir(), 'katrack-smoke-'));
process.on('exit', () => rmSync(cwd, { recursive: true }));
const katrack = (line) => execFileSync(command, line.split(' '), { cwd, encoding: 'utf8', timeout: 120_000 });

assert.match(readFileSync(join(installed, 'firmware-config/katrack.hex'), 'utf8'), /^:[^]+:00000001FF\s*$/);
for (const name of ['config', 'command', 'telemetry']) assert.ok(require(`katrack/schemas/${name}.json`).$schema);
assert.ok(require('onoff').Gpio && require('serialport').SerialPort && require('johnny-five').Board);
assert.ok(require('firmata-io'));

const site = '--site 43.56,1.48,150';
JSON.parse(katrack(`simulate --target geo:9E ${site} --hours 0.02 --transmit --json --trace trace.csv`));
assert.ok(readFileSync(join(cwd, 'trace.csv'), 'utf8').split('\n').length > 500);

const probe = createServer().listen(0, '127.0.0.1');
await once(probe, 'listening');
const { port } = probe.address();
await once(probe.close(), 'close');
katrack(`init ${site} --hardware simulator`);
const file = join(cwd, 'station.yaml');
writeFileSync(file, readFileSync(file, 'utf8').replace('port: 8080', `port: ${port}`));

const station = spawn(command, ['run', '--config', file], { stdio: ['ignore', 'pipe', 'inherit'] });
try {
  const exited = once(station, 'exit');
  let log = '';
  station.stdout.on('data', (text) => (log += text));
  for (let tries = 0; !log.includes('State: idle'); tries++) {
    assert.ok(tries < 900 && station.exitCode === null, `the station did not home:\n${log}`);
    await sleep(100);
  }
  for (const path of ['', 'main.js', 'page.css']) {
    const reply = await fetch(`http://127.0.0.1:${port}/${path}`, { signal: AbortSignal.timeout(20_000) });
    assert.equal(await reply.text(), readFileSync(join(installed, 'web', path || 'index.html'), 'utf8'));
  }
  station.kill();
  assert.deepEqual(await exited, [0, null]);
} finally {
  station.kill('SIGKILL');
}
