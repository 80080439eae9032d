// A pseudo-terminal made by socat, in place of a USB serial port.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { eventually } from './processes.js';

/** Makes the port appear at `path`. `onData` gets what its user writes. */
export async function plugIn(onEnd, path, onData) {
  const socat = spawn('socat', [`PTY,link=${path},rawer`, 'STDIO'], { stdio: ['pipe', 'pipe', 'ignore'] });
  const exited = once(socat, 'close');
  const unplug = () => {
    socat.kill();
    return exited;
  };
  onEnd(unplug);
  socat.stdin.on('error', () => {});
  socat.stdout.on('data', onData);
  await eventually(() => existsSync(path));
  return { pid: socat.pid, unplug, write: (bytes) => socat.stdin.write(Buffer.from(bytes)) };
}
