// The station that the benchmarks run as a process: on the simulator, with a broker, and with the page's stream open.
import { readFileSync } from 'node:fs';
import { get } from 'node:http';
import { scratchFolder, stationYaml } from '../helpers/files.js';
import { startMosquitto } from '../helpers/mosquitto.js';
import { connectOperator } from '../helpers/operator.js';
import { background, CLI, eventually } from '../helpers/processes.js';

/** `utcMs` is the time by the station's clock at its start. */
export async function benchStation(onEnd, settings, { node = process.execPath, utcMs, nodeArgs = [], env } = {}) {
  const { url } = await startMosquitto(onEnd);
  const scratch = scratchFolder(onEnd);
  const config = scratch.write('s.yaml', stationYaml(`mqtt: { url: "${url}" }\nweb: { port: 0 }\n${settings}`));
  const clock = `const { now } = Date; Date.now = () => now() + ${utcMs - Date.now()};`;
  const args = [...nodeArgs, ...(utcMs ? ['--require', scratch.write('clock.cjs', clock)] : []), CLI];
  const station = background(onEnd, node, [...args, 'run', '--config', config], { env: { ...process.env, ...env } });
  const operator = await connectOperator(onEnd, url);
  const { page } = await eventually(() => station.logs().find((line) => line.page));
  // What an open page costs the station is its stream.
  const stream = get(new URL('api/stream', page), (answer) => answer.on('error', () => {}).resume());
  onEnd(() => stream.on('error', () => {}).destroy());
  return { station, operator };
}

/** `nodeMb` is the part that is mapped from files: Node's program and its libraries. */
export function memoryOf({ child }) {
  const status = readFileSync(`/proc/${child.pid}/status`, 'utf8');
  const megabytes = (name) => (new RegExp(`${name}:\\s+(\\d+)`).exec(status)[1] * 1024) / 1e6;
  return { residentMb: megabytes('VmRSS'), peakMb: megabytes('VmHWM'), nodeMb: megabytes('RssFile') };
}
