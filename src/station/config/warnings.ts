import { createAntenna } from '../../antenna/antenna.js';
import type { Config } from './config.js';

/** What is valid in a configuration, but probably not what was meant. */
export function configWarnings(config: Config): string[] {
  const { station, tracking, transmit } = config;
  const warnings: string[] = [];
  if (!config.mqtt) warnings.push('no mqtt section: the station can be neither watched nor commanded');
  for (const key of ['rotctld', 'web'] as const) {
    if (config[key]) warnings.push(`${key}: this release has no ${key} server, so no port is opened`);
  }
  if (station.latitudeDeg === 0 && station.longitudeDeg === 0) {
    warnings.push("station: 0°, 0° is in the Gulf of Guinea; give the station's own position");
  }
  const bands = createAntenna(config.antenna).usableBands(transmit.thresholdDb);
  if (!bands.some((band) => band.toDeg > tracking.maskDeg)) {
    warnings.push(`tracking.maskDeg: no beam is usable above ${tracking.maskDeg}°, so the station can never transmit`);
  }
  return warnings;
}
