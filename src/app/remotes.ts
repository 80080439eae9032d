// Makes the remotes that the station file asks for.
import type { Config } from '../config/config.js';
import { readAccess, readSecret } from '../config/access.js';
import type { Remote, StationApi } from '../contract/index.js';
import type { Logger } from './log.js';

type MakeRemote = (station: StationApi, log: Logger) => Remote;

/** Reads the secrets and certificates, so that a bad one is found before anything starts. Only what is used is loaded. */
export async function prepareRemotes({ mqtt, rotctld, web, folder }: Config): Promise<MakeRemote[]> {
  const makers: MakeRemote[] = [];
  if (rotctld) {
    const { RotctldRemote } = await import('../remote/rotctld/rotctld-remote.js');
    makers.push((station, log) => new RotctldRemote(station, rotctld, log));
  }
  if (web) {
    const options = { ...web, token: web.token && readSecret(web.token, folder) };
    const { WebRemote } = await import('../remote/http/web-remote.js');
    makers.push((station, log) => new WebRemote(station, options, log));
  }
  if (mqtt) {
    const options = { ...readAccess(mqtt, folder), telemetryHz: mqtt.telemetryHz, homeAssistant: mqtt.homeAssistant };
    const { MqttRemote } = await import('../remote/mqtt/mqtt-remote.js');
    makers.push((station, log) => new MqttRemote(station, options, log));
  }
  return makers;
}
