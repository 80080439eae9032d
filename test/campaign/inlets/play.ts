// Plays one seed's actions through the real inlets, on the runner of `katrack test`.
import { formatTime } from '../../../src/geometry/time.js';
import { clamp } from '../../../src/support/numbers.js';
import { Unjudged, Unsafe } from '../../../src/testing/judge/verdicts.js';
import { Untruthful } from '../../../src/testing/judge/words/reports.js';
import { T0 } from '../../helpers/sky.js';
import { BEACON, ephemerisText, LOCK_NAMES, REVISABLE_IDS, SPARE_TEXT } from '../sky.js';
import { stationFile } from '../station-file.js';
import { Edges } from './edges.js';
import { ACROSS_BORDER_M, OUTAGES } from './mishaps.js';
import { MISSION_KEYS } from './missions.js';
import { Script } from './script.js';

const TOWARDS_BEACON = [169.15, 39.22];
const HEADINGS_DEG = { level: 0, roving: 0, aligned: 25, ship: 40, vehicle: 70 };
const MONITORS_PERMIT_S = 9;

function stationKeysOf(settings) {
  const keys = stationFile({ ...settings, elementsBy: 'command' });
  const { platform, closedLoop, muteOnSignalLoss } = settings;
  const headingDeg = HEADINGS_DEG[platform];
  const hearing = closedLoop || muteOnSignalLoss ? { beacons: [BEACON, 'geo:30W', ...REVISABLE_IDS], lockDb: -10 } : {};
  const swaying = platform === 'vehicle' ? { turnDegS: 4, swayDeg: 1 } : {};
  const posePeriodS = platform === 'ship' ? 1 : undefined;
  const world = { headingDeg, posePeriodS, drone: true, noiseDb: 0.3, beacons: [BEACON], ...hearing, ...swaying };
  // No station can know that a switch without indicators has stuck.
  if (settings.rotator) keys.hardware.switch.indicators = { lines: [5, 6, 12, 13] };
  if (settings.rotator && !keys.spots) keys.hardware.polarisation = undefined;
  if (settings.hasGps) keys.platform = { ...keys.platform, gpsd: {} };
  return {
    ...keys,
    ...(settings.isMission && MISSION_KEYS),
    simulator: { world, startFromHomeDeg: startFromHomeDegOf(settings) },
  };
}

/** A station file can start the mount at most half a turn from home. */
function startFromHomeDegOf({ cableWrap, startShare }) {
  if (!cableWrap) return undefined;
  const { minAzimuthDeg, maxAzimuthDeg, homeAzimuthDeg } = cableWrap;
  return clamp(minAzimuthDeg + startShare * (maxAzimuthDeg - minAzimuthDeg) - homeAzimuthDeg, -180, 180);
}

function simulatedOf({ broker, permitRequired, renewsPermits, rotator, platform }) {
  return {
    broker,
    monitor: permitRequired && renewsPermits ? { permitS: MONITORS_PERMIT_S } : undefined,
    rotator: rotator && { travel: rotator.travel, speedDegS: rotator.speedDegS, lagS: rotator.lagMs / 1000 },
    aligned: platform === 'aligned' || undefined,
  };
}

/** Gives what the seed exercised, or a `failure` with the scenario `file` that shows it. */
export async function outcomeThroughInlets({ seed, settings, steps }) {
  const start = formatTime(T0 + 1000 * settings.startS);
  const head = { name: `Seed ${seed} of the fault campaign`, seed, start };
  const parts = { station: stationKeysOf(settings), simulated: simulatedOf(settings) };
  // The copy drops the keys that have no value.
  const script = new Script({ ...head, ...JSON.parse(JSON.stringify(parts)) });
  const actions = new Edges(script, settings);
  try {
    await script.open();
    await prepare(script, settings);
    for (const [[name, ...args], waitMs] of steps) {
      actions.chooseInlet();
      await actions[name](...args);
      await actions.wait(waitMs);
    }
    const { hasRadiated } = script;
    await recover(script, actions, settings);
    await script.station.close();
    const inlets = [...new Set(script.steps.flatMap(({ via }) => via ?? []))];
    return { faults: [...script.everInjected], inlets, hasRadiated };
  } catch (error) {
    await script.station?.close().catch(() => {});
    const isCaught = error instanceof Unsafe || error instanceof Untruthful;
    return { failure: `${verdictOn(error)}: ${error.message}`, unsafe: isCaught, file: script.file };
  }
}

function verdictOn(error) {
  if (error instanceof Unsafe) return 'is unsafe';
  if (error instanceof Untruthful) return 'is untruthful';
  return error instanceof Unjudged ? 'was not fully judged' : 'failed';
}

async function prepare(script, { platform, plannerMs }) {
  await script.take({ send: { type: 'ephemeris', name: 'sats', content: ephemerisText() } });
  await script.take({ send: { type: 'ephemeris', name: 'spare', content: SPARE_TEXT } });
  if (platform === 'roving') await script.inject('platform-move', { northM: ACROSS_BORDER_M / 2 });
  if (plannerMs) await script.inject('planner-slow', { delayS: plannerMs / 1000 });
}

/** Whatever has happened, there is a way back to a target, and to transmitting if the station has the means. */
async function recover(script, actions, { muteOnSignalLoss, permitRequired, rotator, eirpMask }) {
  actions.via = 'local';
  await script.clear(...OUTAGES, 'duplicate-station');
  // For a moment after a safety command, the station takes any other for an earlier one.
  await actions.wait(1000);
  await actions.allowBeacon();
  await actions.leave('closed');
  await actions.modemDoes('leave', 'closed');
  // The monitor and the broker may still hold safety commands, and deliver them once they have reconnected.
  if (OUTAGES.some((type) => script.everInjected.has(type))) await actions.wait(40_000);
  await actions.outwaitRepeats();
  for (const name of LOCK_NAMES) await actions.unlock(name);
  await actions.break('emergency');
  await actions.wait(2000);
  await actions.mend();
  await actions.wait(1000);
  // No step can restore an alignment from a backup, and a station without one does not know where north is.
  if (script.station.state().lost.some(({ file }) => file === 'alignment.json')) return;
  const [azimuthDeg, elevationDeg] = muteOnSignalLoss ? TOWARDS_BEACON : [200, 56];
  await actions.point(azimuthDeg, elevationDeg);
  await actions.transmit(true);
  if (permitRequired) await actions.permit(300);
  // The beacon is too near the mask for a rotator's coarse readings.
  const onlyReceives = rotator && (!rotator.hasWatchdog || (eirpMask && muteOnSignalLoss));
  const arrived = { 'truth.azimuthDeg': { min: azimuthDeg - 2, max: azimuthDeg + 2 } };
  await script.take({ expect: onlyReceives ? arrived : { ...arrived, 'truth.radiating': true }, withinS: 120 });
}
