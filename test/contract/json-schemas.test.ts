// The JSON Schemas that the build writes, checked by an outside validator.
import { readFileSync } from 'node:fs';
import Ajv from 'ajv';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { projectPath, stationYaml } from '../helpers/files.js';
import { eventually } from '../helpers/processes.js';
import { idleStation } from '../helpers/station.js';

const shipped = (file) => readFileSync(projectPath(`dist/schemas/${file}`), 'utf8');
const errorsIn = (name, value) => {
  const validate = new Ajv({ strict: false, validateFormats: false }).compile(JSON.parse(shipped(`${name}.json`)));
  return validate(value) ? null : validate.errors;
};

test('they accept good configurations and commands, and refuse bad ones', () => {
  const smallest = parse(stationYaml('mqtt: { url: "mqtt://127.0.0.1" }'));
  const wired = { ...smallest, ...parse(readFileSync(projectPath('firmware-config/pins/pi5.yaml'), 'utf8')) };
  const command = { id: 1, type: 'rule', name: 'a', targets: 25544 };
  expect([errorsIn('config', smallest), errorsIn('config', wired), errorsIn('command', command)]).toEqual([
    null,
    null,
    null,
  ]);
  for (const change of [
    { hardware: undefined },
    { mqqt: {} },
    { antenna: { panels: 7 } },
    { axis: { maxSpeedDegS: 'fast' } },
  ]) {
    expect(errorsIn('config', { ...smallest, ...change }), JSON.stringify(change)).not.toBeNull();
  }
  expect(errorsIn('command', { id: 1, type: 'point', azimuthDeg: 0, elevationDeg: 91 })).not.toBeNull();
});

test('every payload of a scheduled pass fits its schema', async () => {
  const { station, run, command } = await idleStation({ horizon: [[0, 2]] });
  const latest = {};
  for (const topic of ['event', 'handover', 'record']) {
    station.on(topic, (report) => {
      latest[topic] = report;
    });
  }
  latest.reply = await command('rule', { name: 'a', targets: 90001 });
  await run(100);
  for (const topic of ['state', 'telemetry', 'schedule', 'sky', 'passes']) latest[topic] = station[topic]();
  await command('stop');
  await eventually(() => latest.record);
  expect([Object.keys(latest).length, latest.passes.passes.length > 3]).toEqual([9, true]);
  for (const [topic, payload] of Object.entries(latest))
    expect(errorsIn(topic, JSON.parse(JSON.stringify(payload))), topic).toBeNull();
});
