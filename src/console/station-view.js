import { byId, html, setText } from './dom.js';
import { drawGain } from './gain-plot.js';
import { showEvents, showLegs, showPasses } from './lists.js';
import { drawPointing, drawSky, drawTrack } from './sky-plot.js';
import { clockTime, duration, figure, whyOff } from './words.js';

const kilohertz = (hertz) => figure(hertz === null ? null : hertz / 1000, 1, ' kHz');

const READINGS = [
  ['Mount azimuth', (now) => figure(now.azimuthDeg, 2, now.homed ? '°' : '° ?')],
  ['Mount speed', (now) => figure(now.velocityDegS, 2, '°/s')],
  ['Beam', (now) => `${now.beam ?? 'switching'}`],
  ['Gain', (now) => figure(now.gainDb, 2, ' dB')],
  ['Link margin', (now) => figure(now.marginDb, 1, ' dB')],
  ['Target azimuth', (now) => figure(now.targetAzimuthDeg, 2, '°')],
  ['Target elevation', (now) => figure(now.targetElevationDeg, 2, '°')],
  ['Range', (now) => figure(now.rangeKm, 0, ' km')],
  ['Transmit Doppler', (now) => kilohertz(now.transmitDopplerHz)],
  ['Receive Doppler', (now) => kilohertz(now.receiveDopplerHz)],
].map(([name, read]) => {
  const node = html('dd');
  byId('readings').append(html('div', {}, html('dt', {}, name), node));
  return { node, read };
});

const drawnFrom = new Map();

/** Redrawing a list would take the keyboard's focus out of it, so each part waits for its inputs to change. */
function onChange(part, inputs, draw) {
  if (drawnFrom.get(part)?.every((input, index) => input === inputs[index])) return;
  drawnFrom.set(part, inputs);
  draw();
}

function passLine({ pass, constellation, spot }, nowMs) {
  const colour = spot ? `Spot ${spot.name}: ${spot.fromGhz}–${spot.toGhz} GHz, ${spot.polarisation}-hand. ` : '';
  const group = colour + (constellation ? 'Constellation mode. ' : '');
  if (!pass) return group;
  const until = (time) => duration((Date.parse(time) - nowMs) / 1000);
  const when =
    nowMs < Date.parse(pass.aos) ? `Rises in ${until(pass.aos)}` : pass.los ? `Sets in ${until(pass.los)}` : 'Stays up';
  return `${group}${when}, peak ${figure(pass.maxElevationDeg, 1, '°')}, usable ${duration(pass.usableSeconds)}`;
}

function showStatus({ state, telemetry }, nowMs, stale) {
  const { target, direction, fault } = state ?? {};
  const aim = direction
    ? `${figure(direction.azimuthDeg, 1, '°')} / ${figure(direction.elevationDeg, 1, '°')}`
    : 'none';
  const lastHeard = telemetry ? `Last heard ${telemetry.tx ? 'ON' : 'off'}; it may be transmitting` : '';
  const reason = telemetry?.tx ? 'The antenna is radiating' : whyOff(telemetry?.txOffReason);
  const texts = {
    clock: telemetry ? `${clockTime(telemetry.time)} UTC` : '',
    state: state?.state ?? 'unknown',
    control: state ? `The ${state.control} has control` : '',
    target: state ? (target?.name ?? aim) : 'unknown',
    pass: state ? passLine(state, nowMs) : '',
    // Old news must never read as "off" to someone about to walk up to the antenna.
    tx: stale ? 'unknown' : telemetry.tx ? 'ON' : state?.transmitRequested ? 'off, but requested' : 'off',
    'tx-reason': stale ? lastHeard : reason,
    'fault-code': fault
      ? `Fault: ${fault.code}${state.emergencyStop ? ' (the emergency stop is still pressed)' : ''}`
      : '',
    'fault-message': fault?.message ?? '',
    'fault-mend': fault?.mend ?? '',
  };
  for (const [id, text] of Object.entries(texts)) setText(byId(id), text);
  for (const { node, read } of READINGS) setText(node, telemetry ? read(telemetry) : '–');
  byId('fault').hidden = !fault;
  byId('simulated').hidden = !state?.simulated;
  byId('tx-card').classList.toggle('on', Boolean(telemetry?.tx));
}

export function showStation(station = { events: [], trail: [] }, stale, canCommand) {
  const { state, telemetry, sky, passes, schedule, events } = station;
  const nowMs = Date.parse(telemetry?.time ?? state?.time);
  showStatus(station, nowMs, stale);
  onChange('sky', [sky], () => drawSky(sky));
  onChange('track', [state], () => drawTrack(state?.pass));
  onChange('pointing', [sky, telemetry], () => drawPointing(sky, telemetry));
  onChange('gain', [state, sky, telemetry, innerWidth], () => drawGain(station));
  onChange('events', [events], () => showEvents(events));
  const coming = passes?.passes.filter(({ los }) => !(Date.parse(los) < nowMs)) ?? [];
  onChange('passes', [passes, coming.length, canCommand], () => showPasses(coming, canCommand));
  const legs = schedule?.legs.filter(({ to }) => !(Date.parse(to) < nowMs)) ?? [];
  onChange('legs', [schedule, legs.length], () => showLegs(legs, schedule?.problems ?? []));
  byId('controls').disabled = byId('stop').disabled = !canCommand;
}
