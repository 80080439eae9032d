// Checks that the host is fit to run a station, and gives a remedy for each thing that is not.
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
  /** The remedy, under the name that it has in `katrack doctor --json`. */
  mend: string | null;
}

type Verdict = Omit<Diagnosis, 'check'>;
type Check = () => Verdict | Promise<Verdict>;

const ok = (message: string): Verdict => ({ severity: 'ok', message, mend: null });
const warning = (message: string, remedy: string): Verdict => ({ severity: 'warning', message, mend: remedy });
const error = (message: string, remedy: string): Verdict => ({ severity: 'error', message, mend: remedy });

/** Looks the host over. It opens no line and no serial port, so it is safe beside a running station. */
export async function diagnose(config: Config): Promise<Diagnosis[]> {
  const diagnoses: Diagnosis[] = [];
  for (const [name, check] of checksFor(config)) diagnoses.push({ check: name, ...(await verdictOf(check)) });
  return diagnoses;
}

function checksFor(config: Config): Map<string, Check> {
  const { hardware, mqtt } = config;
  const checks = new Map<string, Check>();
  if (hardware !== 'simulator') {
    checks.set('gpio', () => gpio(hardware));
    checks.set('board', () => serialPort(hardware.board.port, 'hardware.board.port'));
    const device = hardware.switch.type === 'text' ? hardware.switch.device : undefined;
    if (device) checks.set('switch', () => serialPort(device, 'hardware.switch.device'));
  }
  checks.set('clock', () => clock(config));
  if (mqtt) checks.set('broker', () => broker(readAccess(mqtt, config.folder)));
  checks.set('disk', () => disk(config.dataDir));
  checks.set('ephemerides', () => ephemerides(config));
  return checks;
}

async function verdictOf(check: Check): Promise<Verdict> {
  try {
    return await check();
  } catch (failure) {
    if (!(failure instanceof InputError)) throw failure;
    return error(failure.problem, failure.remedy ?? 'Fix that, or the station file');
  }
}

/** The system's error code if this user may not use the path in that mode. */
function accessError(path: string, mode: number): string | undefined {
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
  if (accessError('/sys/class/gpio/export', constants.W_OK)) {
    return error('this user may not export GPIO lines', 'Add it to the gpio group, and log in again');
  }
  return ok(`${label}, at base ${base}`);
}

function serialPort(path: string, key: string): Verdict {
  loadNative('serialport');
  const code = accessError(path, constants.R_OK | constants.W_OK);
  if (code === 'EACCES') {
    return error(`this user may not open ${path}`, 'Add it to the dialout group, and log in again');
  }
  if (code) return error(`there is no ${path}`, `Plug it in, and set ${key} to its name under /dev/serial/by-id`);
  return ok(path);
}

async function clock(config: Config): Promise<Verdict> {
  const now = formatTime(Date.now());
  if (await isClockSynchronised()) return ok(`synchronised, at ${now}`);
  const trust = config.clock.trust ?? (config.hardware === 'simulator' ? 'always' : 'synchronised');
  const remedy = 'Connect it to NTP (timedatectl set-ntp true) or GPS';
  if (trust === 'always') return warning(`not synchronised, but trusted as it is: ${now}`, remedy);
  return error(
    `not synchronised, so the station will neither track nor transmit: ${now}`,
    `${remedy}, or send trust-time`,
  );
}

async function broker(access: BrokerAccess): Promise<Verdict> {
  try {
    const client = await dialOnce(access);
    await client.endAsync(true);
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
  const notes = await library.refresh({ nowMs, download: false });
  const trouble = notes.find(({ severity }) => severity !== 'info');
  const stale = new StaleTally(nowMs, config.ephemerides);
  const ended = [...stale.counting(library.catalogue.targets(nowMs))].find(
    ({ spans }) => (spans?.at(-1)?.toMs ?? Infinity) < nowMs,
  );
  const problem = trouble?.message ?? stale.warnings[0] ?? (ended && `the ephemeris of ${ended.name} has ended`);
  if (problem) return warning(problem, 'Run katrack fetch, or replace the file');
  if (library.catalogue.size > 0) return ok(`${library.catalogue.size} objects, none stale`);
  return warning('there are none, so only geo: slots can be tracked', 'Set ephemerides.sources, and run katrack fetch');
}
