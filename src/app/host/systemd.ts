import { spawn } from 'node:child_process';
import { type Clock, every } from '../../control/clock.js';

/**
 * Tells systemd that the station is ready, then feeds its watchdog for as long as `ticks` keeps growing. Returns the
 * function that stops it. Outside systemd it does nothing.
 */
export function superviseWithSystemd(clock: Clock, ticks: () => number): () => void {
  const { NOTIFY_SOCKET, WATCHDOG_USEC } = process.env;
  if (!NOTIFY_SOCKET) return () => {};
  // Node cannot write to a datagram socket. One small shell does the forking, which here would make a tick late.
  const script = 'trap "" INT TERM; while read -r message; do systemd-notify "$message"; done';
  const relay = spawn('sh', ['-c', script], { stdio: ['pipe', 'ignore', 'inherit'] }).on('error', () => {});
  relay.stdin.on('error', () => {}).write('READY=1\n');
  relay.unref();

  let ticksBefore = ticks();
  const feed = (): void => {
    if (ticks() > ticksBefore) relay.stdin.write('WATCHDOG=1\n');
    ticksBefore = ticks();
  };
  const stopFeeding = Number(WATCHDOG_USEC) > 0 ? every(clock, Number(WATCHDOG_USEC) / 1000 / 3, feed) : undefined;
  return () => {
    stopFeeding?.();
    relay.stdin.end();
  };
}
