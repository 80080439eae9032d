// The stations' figures in Prometheus's text format. A figure that is not known is left out, and never given as 0.
import type { StreamedState, StreamedTelemetry } from '../../contract/stream.js';
import { type ReportCache, SEVERITIES } from './report-cache.js';

export const METRICS_TYPE = 'text/plain; version=0.0.4; charset=utf-8';

type Labels = Record<string, string>;
type Value = number | boolean | null | undefined;

/** The state and the telemetry are left out unless the station is being heard. */
interface Station {
  id: string;
  reports: ReportCache;
  state?: StreamedState;
  telemetry?: StreamedTelemetry;
}

/** Each metric gives a station's one value, or several values by their labels. */
type Metric = [name: string, help: string, of: (station: Station) => Value | [Labels, Value][]];

const labelled = (label: string, text: string | null | undefined): [Labels, Value][] =>
  text ? [[{ [label]: text }, 1]] : [];
const epochSeconds = (time: string | null | undefined): Value => (time ? Date.parse(time) / 1000 : undefined);

const METRICS: Metric[] = [
  ['up', 'Whether telemetry has come in the last 3 s.', ({ telemetry }) => telemetry !== undefined],
  ['state', 'The state, as a label.', ({ state }) => labelled('state', state?.state)],
  ['fault', 'The latched fault, as a label.', ({ state }) => labelled('code', state?.fault?.code)],
  ['transmitting', 'Whether the transmit line is on.', ({ telemetry }) => telemetry?.tx],
  ['transmit_requested', 'Whether transmission is requested.', ({ state }) => state?.transmitRequested],
  ['transmit_off', 'Why the line is off, as a label.', ({ telemetry }) => labelled('reason', telemetry?.txOffReason)],
  ['target', 'The target, as a label.', ({ state }) => labelled('name', state?.target?.name)],
  ['schedule_in_control', 'Whether the schedule has the mount.', ({ state }) => state && state.control === 'schedule'],
  [
    'disarmed_entries',
    'Rules and bookings that a restart has disarmed.',
    ({ state }) => (state?.disarmed === undefined ? undefined : (state.disarmed?.count ?? 0)),
  ],
  ['contact', 'The entry of the active contact, as a label.', ({ state }) => labelled('entry', state?.contact?.entry)],
  ['control', 'Who has the mount, as a label.', ({ state }) => labelled('by', state?.control)],
  ['clock_trusted', 'Whether the clock is trusted.', ({ state }) => state?.clockTrusted],
  ['disk_alarm', 'Whether the disk is full or failing.', ({ state }) => state && state.diskAlarm !== null],
  ['lost_files', 'Stored files whose loss bars transmission.', ({ state }) => state?.lost?.length],
  ['azimuth_degrees', 'Where the mount points.', ({ telemetry }) => telemetry?.azimuthDeg],
  ['target_elevation_degrees', "The target's elevation.", ({ telemetry }) => telemetry?.targetElevationDeg],
  ['beam', 'The connected beam.', ({ telemetry }) => telemetry?.beam],
  ['gain_decibels', 'Gain towards the target, from the peak.', ({ telemetry }) => telemetry?.gainDb],
  ['link_margin_decibels', 'Margin of the uplink.', ({ telemetry }) => telemetry?.marginDb],
  ['level_decibels', "The received level, on the receiver's own scale.", ({ telemetry }) => telemetry?.levelDb],
  ['locked', 'Whether the receiver is locked.', ({ telemetry }) => telemetry?.locked],
  ['peaking', 'What the closed loop is doing, as a label.', ({ telemetry }) => labelled('phase', telemetry?.peaking)],
  ['offset_degrees', "The closed loop's correction in azimuth.", ({ telemetry }) => telemetry?.offsetDeg],
  ['late_seconds', 'How late the satellite is taken to be.', ({ telemetry }) => telemetry?.lateS],
  ['ephemeris_epoch_seconds', 'Epoch of the ephemeris in use.', ({ state }) => epochSeconds(state?.ephemeris?.epoch)],
  ['permit_end_seconds', 'When the running permit ends.', ({ state }) => epochSeconds(state?.permitUntil)],
  [
    'events_total',
    'Events since this server started.',
    ({ id, reports }) => SEVERITIES.map((severity) => [{ severity }, reports.eventCount(id, severity)]),
  ],
];

export function metricsOf(reports: ReportCache): string {
  const stations = reports.stations.map((id): Station => {
    const telemetry = reports.liveTelemetry(id);
    return { id, reports, telemetry, state: telemetry && (reports.latest(id, 'state') ?? undefined) };
  });
  const families = METRICS.map(([name, help, of]) => {
    const series = stations.flatMap((station) => {
      const value = of(station);
      const all: [Labels, Value][] = Array.isArray(value) ? value : [[{}, value]];
      return all.map(([labels, each]): [Labels, Value] => [{ station: station.id, ...labels }, each]);
    });
    return family(`katrack_${name}`, help, series);
  });
  return [
    ...families,
    family('katrack_broker_connected', 'Whether the monitor has its broker.', [[{}, reports.brokerConnected]]),
    family('process_resident_memory_bytes', 'Resident memory.', [[{}, process.memoryUsage.rss()]]),
    family('process_start_time_seconds', 'When the process started.', [[{}, performance.timeOrigin / 1000]]),
  ].join('');
}

function family(name: string, help: string, series: [Labels, Value][]): string {
  const known = series.filter(([, value]) => value !== undefined && value !== null);
  if (known.length === 0) return '';
  const lines = known.map(([labels, value]) => `${name}${labelText(labels)} ${Number(value)}\n`);
  return `# HELP ${name} ${help}\n# TYPE ${name} ${name.endsWith('_total') ? 'counter' : 'gauge'}\n${lines.join('')}`;
}

function labelText(labels: Labels): string {
  const escaped = (text: string): string => text.replace(/[\\"]/g, '\\$&').replaceAll('\n', '\\n');
  const pairs = Object.entries(labels).map(([label, text]) => `${label}="${escaped(text)}"`);
  return pairs.length > 0 ? `{${pairs.join(',')}}` : '';
}
