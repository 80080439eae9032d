import { accessSync, constants } from 'node:fs';
import { StaleTally } from '../ephemeris/staleness.js';
import { formatTime } from '../geometry/time.js';
import { findChip } from '../hardware/gpio/chip.js';
import { loadNative } from '../hardware/io/native.js';
import { type BrokerAccess, brokerName, dialOnce } from '../remote/mqtt/broker.js';
import { InputError, messageOf } from '../support/errors.js';
import { readAccess } from '../config/access.js';
import { type Config, libraryOf } from '../config/config.js';
import type { HardwareConfig } from '../config/hardware.js';
import { openLibrary } from '../app/library.js';
import { diskProblem } from '../app/host/disk.js';
import { isClockSynchronised } from '../app/host/time-sync.js';

export interface Diagnosis {
  check: string;
  severity: 'ok' | 'warning' | 'error';
  message: string;
  mend: string | null;
}

type Verdict = Omit<Diagnosis, 'check'>;

const ok = (message: string): Verdict => ({ severity: 'ok', message, mend: null });
const warning = (message: string, mend: string): Verdict => ({ severity: 'warning', message, mend });
const error = (message: string, mend: string): Verdict => ({ severity: 'error', message, mend });

/** Looks the host over. It opens no line and no serial port, so it is safe beside a running station. */
export async function diagnose(config: Config): Promise<Diagnosis[]> {
  const { hardware, mqtt } = config;
  const real = hardware === 'simulator' ? undefined : hardware;
  const checks: Record<string, (() => Verdict | Promise<Verdict>) | undefined> = {
    gpio: real && (() => gpio(real)),
    board: real && (() => serialPort(real.board.port, 'hardware.board.port')),
    switch:
      real?.switch.type === 'text' && real.switch.device
        ? serialPort.bind(null, real.switch.device, 'hardware.switch.device')
        : undefined,
    clock: () => clock(config),
    broker: mqtt && (() => broker(readAccess(mqtt, config.folder))),
    disk: () => disk(config.dataDir),
    ephemerides: () => ephemerides(config),
  };
  const diagnoses: Diagnosis[] = [];
  for (const [check, run] of Object.entries(checks)) {
    try {
      if (run) diagnoses.push({ check, ...(await run()) });
    } catch (failure) {
      if (!(failure instanceof InputError)) throw failure;
      // These messages end in their own mend.
      const [, message = failure.message, mend = 'Mend that, or the station file'] =
        /^(.*); (.*)$/.exec(failure.message) ?? [];
      diagnoses.push({ check, ...error(message, mend) });
    }
  }
  return diagnoses;
}

function mayUse(path: string, mode: number): string | undefined {
  try {
    accessSync(path, mode);
    return undefined;
  } catch (failure) {
    return (failure as NodeJS.ErrnoException).code;
  }
}

function gpio({ gpioChip }: HardwareConfig): Verdict {
  const { label, base } = findChip(gpioChip);
  loadNative('onoff');
  if (mayUse('/sys/class/gpio/export', constants.W_OK)) {
    return error('this user may not export GPIO lines', 'Add it to the gpio group, and log in again');
  }
  return ok(`${label}, at base ${base}`);
}

function serialPort(path: string, key: string): Verdict {
  loadNative('serialport');
  const code = mayUse(path, constants.R_OK | constants.W_OK);
  if (code === 'EACCES')
    return error(`this user may not open ${path}`, 'Add it to the dialout group, and log in again');
  return code
    ? error(`there is no ${path}`, `Plug it in, and set ${key} to its name under /dev/serial/by-id`)
    : ok(path);
}

async function clock({
  hardware,
  clock: { trust = hardware === 'simulator' ? 'always' : 'synchronised' },
}: Config): Promise<Verdict> {
  const now = formatTime(Date.now());
  if (await isClockSynchronised()) return ok(`synchronised, at ${now}`);
  const mend = 'Connect it to NTP (timedatectl set-ntp true) or GPS';
  if (trust === 'always') return warning(`not synchronised, but trusted as it is: ${now}`, mend);
  return error(
    `not synchronised, so the station will neither track nor transmit: ${now}`,
    `${mend}, or send trust-time`,
  );
}

async function broker(access: BrokerAccess): Promise<Verdict> {
  try {
    await (await dialOnce(access)).endAsync(true);
    return ok(`${brokerName(access)} takes the login`);
  } catch (failure) {
    return error(
      `${brokerName(access)}: ${messageOf(failure)}`,
      'Start the broker, and check mqtt.url, the login and the certificates',
    );
  }
}

async function disk(dataDir: string): Promise<Verdict> {
  const problem = await diskProblem(dataDir);
  return problem
    ? error(problem, "Free some space, or make the folder writable by the station's user")
    : ok(`${dataDir} is writable`);
}

async function ephemerides(config: Config): Promise<Verdict> {
  const nowMs = Date.now();
  const library = openLibrary(libraryOf(config));
  const trouble = (await library.refresh({ nowMs, download: false })).find(({ severity }) => severity !== 'info');
  const stale = new StaleTally(nowMs, config.ephemerides);
  const ended = [...stale.counting(library.catalogue.targets(nowMs))].find(
    ({ spans }) => (spans?.at(-1)?.toMs ?? Infinity) < nowMs,
  );
  const problem = trouble?.message ?? stale.warnings[0] ?? (ended && `the ephemeris of ${ended.name} has ended`);
  if (problem) return warning(problem, 'Run katrack fetch, or replace the file');
  if (library.catalogue.size > 0) return ok(`${library.catalogue.size} objects, none stale`);
  return warning('there are none, so only geo: slots can be tracked', 'Set ephemerides.sources, and run katrack fetch');
}
