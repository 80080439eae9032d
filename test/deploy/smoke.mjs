// smoke.mjs <package folder> <command>: checks that an installed katrack does its main job, and has all its parts.
/* global fetch, AbortSignal, TextDecoderStream */
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import process from 'node:process';
import { createInterface } from 'node:readline';
import { URL } from 'node:url';

/** It only catches hangs. */
const TIMEOUT_MS = 120_000;
const SITE = '--site 43.56,1.48,150';

const [installed, command] = process.argv.slice(2);
const require = createRequire(join(installed, 'package.json'));
const cwd = mkdtempSync(join(tmpdir(), 'katrack-smoke-'));
process.on('exit', () => rmSync(cwd, { recursive: true }));

checkParts();
checkSimulation();
await checkStation();

function katrack(line) {
  return execFileSync(command, line.split(' '), { cwd, encoding: 'utf8', timeout: TIMEOUT_MS });
}

function checkParts() {
  assert.match(readFileSync(join(installed, 'firmware-config/katrack.hex'), 'utf8'), /^:[^]+:00000001FF\s*$/);
  for (const name of ['config', 'command', 'telemetry']) assert.ok(require(`katrack/schemas/${name}.json`).$schema);
  assert.ok(require('onoff').Gpio);
  assert.ok(require('serialport').SerialPort);
  assert.ok(require('johnny-five').Board);
  assert.ok(require('firmata-io').Firmata);
}

function checkSimulation() {
  const output = katrack(`simulate --target geo:9E ${SITE} --hours 0.02 --transmit --json --trace trace.csv`);
  assert.ok(JSON.parse(output).usableSeconds > 0);
  assert.ok(readFileSync(join(cwd, 'trace.csv'), 'utf8').split('\n').length > 500);
}

/** A station from `katrack init` homes, serves the built page, and ends cleanly. */
async function checkStation() {
  katrack(`init ${SITE} --hardware simulator`);
  const file = join(cwd, 'station.yaml');
  writeFileSync(file, readFileSync(file, 'utf8').replace('port: 8080', 'port: 0'));
  const options = { stdio: ['ignore', 'pipe', 'inherit'], timeout: TIMEOUT_MS };
  const station = spawn(command, ['run', '--config', file], options);
  const exited = once(station, 'exit');
  try {
    const pageUrl = await pageUrlIn(station.stdout);
    await waitUntilIdle(pageUrl);
    for (const path of ['', 'main.js', 'page.css', 'icon.svg']) {
      const response = await get(new URL(path, pageUrl));
      assert.equal(await response.text(), readFileSync(join(installed, 'dist/console', path || 'index.html'), 'utf8'));
    }
    station.kill();
    assert.deepEqual(await exited, [0, null]);
  } finally {
    station.kill('SIGKILL');
  }
}

function get(url) {
  return fetch(url, { signal: AbortSignal.timeout(TIMEOUT_MS) });
}

function pageUrlIn(log) {
  return new Promise((resolve, reject) => {
    const lines = [];
    const reader = createInterface({ input: log });
    reader.on('line', (line) => {
      lines.push(line);
      const { page } = JSON.parse(line);
      if (page) resolve(page);
    });
    reader.on('close', () => reject(new Error(`the station ended without a page:\n${lines.join('\n')}`)));
  });
}

async function waitUntilIdle(pageUrl) {
  const response = await get(new URL('api/stream', pageUrl));
  let unfinished = '';
  for await (const text of response.body.pipeThrough(new TextDecoderStream())) {
    const frames = (unfinished + text).split('\n\n');
    unfinished = frames.pop();
    const messages = frames.map((frame) => JSON.parse(frame.slice('data: '.length)));
    if (messages.some(({ topic, report }) => topic === 'state' && report.state === 'idle')) return;
  }
  assert.fail('the station ended before it had homed');
}
