// Finds what is valid in a configuration, but probably not what was meant.
import { createAntenna } from '../antenna/antenna.js';
import type { Beam } from '../antenna/beam.js';
import { principalMaxPowerW } from '../compliance/design-power.js';
import { outOfBandNote } from '../compliance/eirp-mask.js';
import { arcWarnings } from './arc-warning.js';
import { bootWarnings } from './boot-levels.js';
import type { Config } from './config.js';
import { exposureWarnings } from './exposure.js';
import { lacksToTransmit } from './hardware.js';
import { isLoopback } from '../support/listener-keys.js';
import { spaceTrackWarnings } from '../features/ephemerides/space-track-login.js';
import { hookWarnings } from '../features/hooks/settings.js';

const STRONG_LOBE_DB = 10;
const NEAR_HORIZON_DEG = 10;
/**
 * The azimuth offsets from the beam that are searched: 0, 1, -1, 2, … Both sides are searched, because a measured
 * pattern may be lopsided.
 */
const OFFSETS_DEG = Array.from({ length: 360 }, (_, index) => Math.ceil(index / 2) * (index % 2 ? 1 : -1));

export function configWarnings(config: Config): string[] {
  const { station, tracking, transmit, hardware } = config;
  const { sources, spaceTrack } = config.ephemerides;
  const warnings = [...remoteWarnings(config), ...spaceTrackWarnings(sources, spaceTrack, config.folder)];
  if (station.latitudeDeg === 0 && station.longitudeDeg === 0) {
    warnings.push("station: 0°, 0° is in the Gulf of Guinea; give the station's own position");
  }
  const antenna = createAntenna(config.antenna);
  const bands = antenna.usableBands(transmit.thresholdDb);
  if (!bands.some((band) => band.toDeg > tracking.maskDeg)) {
    warnings.push(`tracking.maskDeg: no beam is usable above ${tracking.maskDeg}°, so the station can never transmit`);
  }
  const atBoot = hardware === 'simulator' ? [] : bootWarnings(hardware);
  return [
    ...warnings,
    ...exposureWarnings(config),
    ...arcWarnings(config),
    ...antenna.beams.flatMap(lowLobeWarning),
    ...receiveOnlyWarnings(config),
    ...switchWarnings(config),
    ...maskWarnings(config),
    ...hookWarnings(config.hooks, config.folder),
    ...atBoot,
  ];
}

/** Returns advice that is worth knowing, even though the configuration may well be as it was meant. */
export function configAdvice({ mqtt, transmit }: Config): string[] {
  if (!mqtt || transmit.maxOfflineS === undefined || transmit.permitRequired) return [];
  return [
    'transmit.maxOfflineS watches the link to the broker. Only a permit proves the whole path of a command, from its sender to the station; see transmit.permitRequired',
  ];
}

function receiveOnlyWarnings({ hardware }: Config): string[] {
  const lacks = lacksToTransmit(hardware);
  return lacks.length > 0 ? [`hardware: the station only receives; to transmit, it needs ${lacks.join(', ')}`] : [];
}

function maskWarnings({ antenna, transmit: { mask, powerW, bandwidthMhz = NaN } }: Config): string[] {
  if (!mask) return [];
  const mostW = principalMaxPowerW(antenna, mask, bandwidthMhz);
  const tooStrong = `with the arc along a panel's rows, it allows ${mostW.toPrecision(3)} W in ${bandwidthMhz} MHz, so ${powerW} W may be muted; see katrack compliance`;
  const warnings = [outOfBandNote(mask, antenna.transmitGhz), powerW > mostW ? tooStrong : undefined];
  return warnings.flatMap((warning) => (warning ? [`transmit.mask: ${warning}`] : []));
}

function isWholeNetwork(network: string): boolean {
  const [address = '', bits] = network.split('/');
  return Number(bits) < (address.includes(':') ? 128 : 32);
}

function remoteWarnings({ mqtt, rotctld, openamip, web }: Config): string[] {
  const warnings: string[] = [];
  if (!mqtt && !rotctld && !web) {
    warnings.push('no mqtt, web or rotctld section: the station can be watched and commanded only from this host');
  }
  const broker = mqtt && new URL(mqtt.url);
  if (broker?.password) warnings.push('mqtt.url holds a password; move it to mqtt.password');
  if (broker && !isLoopback(broker.hostname) && /^(mqtt|ws):/.test(broker.protocol)) {
    warnings.push('mqtt.url: commands and the login cross the network unencrypted; use mqtts://');
  }
  if (rotctld && !isLoopback(rotctld.host) && rotctld.allow.length === 0) {
    warnings.push('rotctld.allow is empty, so only this host can connect');
  }
  if (openamip && !isLoopback(openamip.host) && openamip.allow.length === 0) {
    warnings.push('openamip.allow is empty, so only this host can connect');
  }
  if (openamip?.transmit && !isLoopback(openamip.host) && openamip.allow.some(isWholeNetwork)) {
    warnings.push(
      "openamip.allow: the protocol has no login, so any host there can transmit; give the modem's address",
    );
  }
  if (web && !isLoopback(web.host) && !web.token) {
    warnings.push('web.token is not given, so the page can watch but not command');
  }
  if (web?.token && !isLoopback(web.host) && !web.certFile) {
    warnings.push('web.token crosses the network unencrypted; give web.certFile and web.keyFile');
  }
  return warnings;
}

/** Warns of a beam's strongest stray lobe near the horizon, where it could reach people and other stations. */
function lowLobeWarning(beam: Beam): string[] {
  let strongest = { gainDb: -STRONG_LOBE_DB, elevationDeg: NaN, offsetDeg: NaN };
  for (let elevationDeg = 0; elevationDeg <= NEAR_HORIZON_DEG; elevationDeg += 0.5) {
    for (const offsetDeg of OFFSETS_DEG) {
      const gainDb = beam.gainDb(elevationDeg, offsetDeg);
      const stray = beam.mainLobeGainDb(elevationDeg, offsetDeg) < gainDb;
      if (stray && gainDb > strongest.gainDb) strongest = { gainDb, elevationDeg, offsetDeg };
    }
  }
  const { gainDb, elevationDeg, offsetDeg } = strongest;
  if (Number.isNaN(elevationDeg)) return [];
  const where = `${elevationDeg}° above the horizon${offsetDeg ? `, ${Math.abs(offsetDeg)}° to the side` : ''}`;
  return [
    `antenna: beam ${beam.number} has a grating lobe only ${(-gainDb).toFixed(1)} dB down, ${where}; see keepOut`,
  ];
}

function switchWarnings({
  hardware,
  antenna,
  transmit,
  profiles = {},
  switch: { ratedGhz, ratedW },
}: Config): string[] {
  const warnings: string[] = [];
  const ofProfiles = Object.values(profiles).map((profile) => profile.transmit?.frequencyGhz ?? 0);
  const highestGhz = Math.max(antenna.transmitGhz, antenna.receiveGhz, ...ofProfiles);
  if (ratedGhz !== undefined && highestGhz > ratedGhz) {
    warnings.push(`switch.ratedGhz: the antenna works at ${highestGhz} GHz, above the switch's ${ratedGhz} GHz`);
  }
  if (ratedW !== undefined && transmit.powerW > ratedW) {
    warnings.push(`switch.ratedW: transmit.powerW is ${transmit.powerW} W, above the switch's ${ratedW} W`);
  }
  if (hardware === 'simulator' || hardware.switch.type === 'simulator') return warnings;
  if (ratedGhz === undefined || ratedW === undefined) {
    warnings.push('switch: give ratedGhz and ratedW from its data sheet; few Ka-band switches carry 50 W');
  }
  const readBack = hardware.switch.type === 'gpio' ? hardware.switch.indicators : hardware.switch.query;
  if (!readBack) {
    warnings.push('hardware.switch: it has no read-back (indicators or query), so a stuck switch will go unnoticed');
  }
  return warnings;
}
