// Starts a real Mosquitto broker for a test.
import { scratchFolder } from './files.js';
import { background, eventually, freePort } from './processes.js';

/** Debian's Mosquitto on a free loopback port. */
export async function startMosquitto(onEnd, { port, settings = 'allow_anonymous true' } = {}) {
  port ??= await freePort();
  const config = scratchFolder(onEnd).write('mosquitto.conf', `listener ${port} 127.0.0.1\n${settings}\n`);
  const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };
  const broker = background(onEnd, 'mosquitto', ['-c', config], { env });
  await eventually(() => broker.output.includes('running'));
  return { port, url: `mqtt://127.0.0.1:${port}`, broker };
}
