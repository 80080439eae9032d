import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { eventually } from './processes.js';

/** A pseudo-terminal at `path`, as a USB serial port appears when plugged in. */
export async function plugIn(onEnd, path, onData) {
  const socat = spawn('socat', [`PTY,link=${path},rawer`, 'STDIO'], { stdio: ['pipe', 'pipe', 'ignore'] });
  const exited = once(socat, 'close');
  const unplug = () => (socat.kill(), exited);
  onEnd(unplug);
  socat.stdin.on('error', () => {});
  socat.stdout.on('data', onData);
  await eventually(() => existsSync(path));
  return { unplug, write: (bytes) => socat.stdin.write(Buffer.from(bytes)) };
}
