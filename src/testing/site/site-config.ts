// Fits a station file to the simulated site, so that a test touches none of the user's data, secrets, servers or sensors.
import { join } from 'node:path';
import type { Config } from '../../config/config.js';
import { isUrl } from '../../ephemeris/sources/download.js';
import type { InletAddresses } from '../inlets/senders.js';
import type { InletName } from '../scenario/inlet-names.js';
import { openAmipSchema } from '../../features/modem/settings.js';

export const TOKEN_FILE = 'token';

/** The listeners of a station under test. A scenario gets those that it uses, whether or not the file has them. */
export function listenersFor(
  config: Config,
  inlets: Set<InletName>,
  at: InletAddresses,
  { folder, allow }: { folder: string; allow: string[] },
): Pick<Config, 'mqtt' | 'web' | 'rotctld' | 'openamip'> {
  const { telemetryHz = 2, homeAssistant = false } = config.mqtt ?? {};
  const hasBroker = config.mqtt !== undefined || inlets.has('mqtt') || inlets.has('monitor');
  const openamip = config.openamip ?? (inlets.has('modem') ? openAmipSchema.parse({ port: 0 }) : undefined);
  const token = { file: join(folder, TOKEN_FILE) };
  return {
    mqtt: hasBroker ? { url: at.brokerUrl, telemetryHz, homeAssistant } : undefined,
    web: inlets.has('http') ? { ...at.http, token, allowedHosts: [] } : undefined,
    rotctld: inlets.has('rotctld') ? { ...at.rotctld, allow } : undefined,
    openamip: openamip && { ...openamip, ...at.modem, allow },
  };
}

/** Leaves out the sources that would be downloaded. */
export function withoutDownloads({ ephemerides }: Config): { ephemerides: Config['ephemerides']; notes: string[] } {
  const sources = ephemerides.sources.filter((source) => !isUrl(source));
  const hasLost = sources.length < ephemerides.sources.length;
  return {
    ephemerides: { ...ephemerides, sources, spaceTrack: undefined },
    notes: hasLost ? ['The addresses in ephemerides.sources were left out, because a test downloads nothing.'] : [],
  };
}

export function siteConfig(
  given: Config,
  inlets: Set<InletName>,
  at: InletAddresses,
  place: { folder: string; allow: string[] },
): { config: Config; notes: string[] } {
  const { ephemerides, notes } = withoutDownloads(given);
  const { nmea, gpsd, ...platform } = given.platform;
  if (given.mqtt) notes.push('A simulated broker stood in for the one in mqtt.url, with no login and no TLS.');
  if (nmea ?? gpsd) notes.push("Simulated reports of the pose and the time stood in for the platform's sensors.");
  if (given.rigctld) notes.push('The radio in rigctld was left out.');
  if (given.hooks?.length) notes.push('The hooks were only simulated: no program ran, and nothing was posted.');
  // The plant counts as simulated hardware, but a real station's file is to be tested with a real station's default.
  const trust = given.clock.trust ?? (given.hardware === 'simulator' ? 'always' : 'synchronised');
  const config = {
    ...given,
    ...listenersFor(given, inlets, at, place),
    dataDir: join(place.folder, 'data'),
    files: [],
    clock: { ...given.clock, trust },
    ephemerides,
    platform,
    rigctld: undefined,
    hooks: given.hooks?.map((hook) => ({ ...hook, token: undefined })),
  };
  return { config, notes };
}
