// Writes the station file and the data folder of a station under test, so that it touches nothing of the real one's.
import { randomUUID } from 'node:crypto';
import { copyFileSync, mkdirSync, statSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { type Config, loadConfigToDrive } from '../../config/config.js';
import { socketFileIn } from '../../remote/local/socket.js';
import { systemNetwork } from '../../support/network.js';
import type { InletAddresses } from '../inlets/senders.js';
import type { InletName } from '../scenario/inlet-names.js';
import type { Scenario } from '../scenario/scenario.js';
import { listenersFor, TOKEN_FILE, withoutDownloads } from '../site/site-config.js';
import { ownRules } from './keying.js';
import { simulatedPartOf } from './simulated-part.js';

const LOOPBACK = '127.0.0.1';
/** These keys may hold a path, at the top of the station file, in `transmit`, or in an antenna's patterns. */
const PATH_KEYS = ['antenna', 'horizon', 'mask', 'file', 'files'];

export interface ScratchStation {
  folder: string;
  file: string;
  dataDir: string;
  config: Config;
  addresses: InletAddresses;
  notes: string[];
}

export interface ScratchParts {
  /** An empty folder that only this user can enter. */
  folder: string;
  real: Config;
  alignmentFile: string | undefined;
  inlets: Set<InletName>;
  brokerPort: number;
  mayKey: boolean;
}

export async function writeScratchStation(scenario: Scenario, parts: ScratchParts): Promise<ScratchStation> {
  const { folder, real, alignmentFile, inlets, mayKey } = parts;
  const given = scenario.config;
  const dataDir = join(folder, 'data');
  const addresses = await addressesOf(given.station.id, dataDir, parts.brokerPort);
  const { ephemerides, notes } = withoutDownloads(given);
  const written = withWholePaths(given.folder, scenario.station) as Record<string, object | undefined>;
  // A bench often has no time source. A wrong time does harm only to a station that transmits.
  const skipsClockCheck =
    !mayKey && given.hardware !== 'simulator' && (given.clock.trust ?? real.clock.trust) === real.clock.trust;
  const content = {
    ...written,
    ...listenersFor(given, inlets, addresses, { folder, allow: [] }),
    dataDir,
    dataMark: undefined,
    hooks: undefined,
    ephemerides,
    schedule: { ...given.schedule, rules: ownRules(real, given) },
    transmit: { ...written.transmit, ...(!mayKey && { receiveOnly: true }) },
    clock: skipsClockCheck ? { trust: 'always' } : given.clock,
  };
  const file = join(folder, 'station.yaml');
  writeFileSync(file, JSON.stringify(content, undefined, 2));
  writeFileSync(join(folder, TOKEN_FILE), addresses.token);
  mkdirSync(dataDir);
  if (alignmentFile) copyFileSync(alignmentFile, join(dataDir, basename(alignmentFile)));

  const config = loadConfigToDrive(file);
  const limitsOf = ({ antenna, horizon, transmit }: Config): unknown => [antenna, horizon, transmit.mask];
  if (!isDeepStrictEqual(limitsOf(config), limitsOf(given)))
    throw new Error("the copy of the station file does not have the real one's antenna, horizon and mask");
  const changes = [
    simulatedPartOf(real)?.warning,
    "The station had an empty data folder, without the real one's bookings, records and stored ephemerides.",
    alignmentFile && "The station had a copy of the real one's alignment.",
    real.schedule.rules.length > 0 && "The station file's schedule.rules were left out.",
    Boolean(real.hooks?.length) && "The station file's hooks were left out.",
    real.mqtt &&
      'A broker on loopback stood in for the one in mqtt.url, so the control centre could not stop the test.',
    (real.web ?? real.rotctld ?? real.openamip) &&
      "The station file's listeners were closed, or moved to free ports on loopback.",
    !mayKey && 'The station ran with transmit.receiveOnly, so it could not key.',
    skipsClockCheck && real.clock.trust !== 'always' && 'The station trusted its clock without checking it.',
  ];
  return { folder, file, dataDir, config, addresses, notes: [...changes.filter(isText), ...notes] };
}

const isText = (value: unknown): value is string => typeof value === 'string';

/** The copy lies in another folder than the station file, so each file that it names needs its whole path. */
function withWholePaths(folder: string, value: unknown, key = ''): unknown {
  if (Array.isArray(value)) return value.map((item) => withWholePaths(folder, item, key));
  if (typeof value === 'object' && value !== null)
    return Object.fromEntries(
      Object.entries(value).map(([name, inner]) => [name, withWholePaths(folder, inner, name)]),
    );
  if (!isText(value) || !PATH_KEYS.includes(key)) return value;
  const path = resolve(folder, value);
  return statSync(path, { throwIfNoEntry: false })?.isFile() ? path : value;
}

async function addressesOf(stationId: string, dataDir: string, brokerPort: number): Promise<InletAddresses> {
  // All four ports are held at once, so that no two are the same.
  const listen = () => systemNetwork.listen({ host: LOOPBACK, port: 0 }, { accept: (peer) => peer.destroy() });
  const listeners = await Promise.all([listen(), listen(), listen(), listen()]);
  for (const listener of listeners) listener.close();
  const [http, monitor, rotctld, modem] = listeners;
  return {
    stationId,
    socketPath: socketFileIn(dataDir),
    brokerUrl: `mqtt://${LOOPBACK}:${brokerPort}`,
    token: randomUUID(),
    http: http.address,
    monitor: monitor.address,
    rotctld: rotctld.address,
    modem: modem.address,
  };
}
