// Asks the host whether its clock is synchronised.
import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';

/** Whether the kernel's clock is being kept by NTP or GPS, through timesyncd, chrony or ntpd. */
export function isClockSynchronised(): Promise<boolean> {
  if (existsSync('/run/systemd/timesync/synchronized')) return Promise.resolve(true);
  return new Promise((resolve) => {
    execFile('timedatectl', ['show', '--property=NTPSynchronized', '--value'], { timeout: 5000 }, (error, answer) =>
      resolve(!error && answer.trim() === 'yes'),
    );
  });
}
