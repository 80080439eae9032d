import type { Clock } from '../control/clock.js';
import { GPSD_WATCH, readGpsd } from '../hardware/sensors/gpsd.js';
import { readLines } from '../hardware/sensors/line-source.js';
import { readNmea } from '../hardware/sensors/nmea.js';
import type { Config } from '../config/config.js';
import type { Station } from '../station/station.js';
import { CLOCK_TOLERANCE_MS } from '../station/services/clock-monitor.js';

/** Connects the configured NMEA and gpsd sources to the station. Returns the function that disconnects them. */
export function startSensors(
  { nmea, gpsd, latencyMs }: Config['platform'],
  station: Station,
  clock: Clock,
): () => Promise<void> {
  const complain = (name: string) => (cause: string) => station.raise('SENSOR_LOST', `${name}: ${cause}`);
  const onNmea = (line: string): void => station.platform.add(clock.utcMs() - latencyMs, readNmea(line) ?? {});
  const onGpsd = (line: string): void => {
    const fix = readGpsd(line);
    if (!fix) return;
    // A clock that agrees with GPS is right. One that does not cannot date the fix either.
    const agrees = fix.utcMs !== undefined && Math.abs(fix.utcMs - clock.utcMs()) <= CLOCK_TOLERANCE_MS;
    if (agrees) station.trust.vouch('GPS');
    station.platform.add(agrees ? fix.utcMs! : clock.utcMs(), fix);
  };
  const stops = [
    nmea && readLines(nmea, '', onNmea, complain('NMEA')),
    gpsd && readLines(gpsd, GPSD_WATCH, onGpsd, complain('gpsd')),
  ];
  return async () => void (await Promise.all(stops.map(async (stop) => stop?.())));
}
