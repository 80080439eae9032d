// The monitor's overview: a table with a row and a Stop button for each station.
import { send } from './commands.js';
import { byId, html, setText } from './dom.js';
import type { StationReports, StreamClient } from './stream-client.js';
import { figure, whyOff } from './words.js';

interface Row {
  element: HTMLTableRowElement;
  cells: Record<'state' | 'target' | 'azimuth' | 'gain' | 'transmit' | 'control', HTMLTableCellElement>;
  stop: HTMLButtonElement;
  simulatedBadge: HTMLElement;
}

const rows = new Map<string, Row>();

export function showFleet(stream: StreamClient, canCommand: boolean): void {
  for (const [id, { element }] of rows) {
    if (stream.stations.has(id)) continue;
    element.remove();
    rows.delete(id);
  }
  const counts = { transmitting: 0, inFault: 0, stale: 0 };
  for (const [id, station] of stream.stations) {
    const row = rows.get(id) ?? addRow(id);
    const staleness = stream.staleness(station);
    fillRow(row, station, staleness);
    row.stop.disabled = !canCommand;
    if (staleness) counts.stale++;
    else if (station.telemetry?.tx) counts.transmitting++;
    if (station.summary?.faultCode) counts.inFault++;
  }
  const tally = `${counts.transmitting} transmitting, ${counts.inFault} in fault, ${counts.stale} stale`;
  const heading = rows.size > 0 ? `Stations: ${rows.size} (${tally})` : 'No station has been heard on this broker';
  setText(byId('fleet-count'), heading);
}

/** Inserts an empty row, keeping the table in order of id. */
function addRow(id: string): Row {
  const cells = {
    state: html('td'),
    target: html('td', { class: 'live wide' }),
    azimuth: html('td', { class: 'live wide' }),
    gain: html('td', { class: 'live wide' }),
    transmit: html('td', { class: 'live' }),
    control: html('td', { class: 'live wide' }),
  };
  const stop = html('button', { class: 'stop', 'aria-label': `Stop ${id}` }, 'Stop');
  stop.addEventListener('click', () => send(id, { type: 'stop' }));
  const simulatedBadge = html('span', { class: 'badge' }, 'simulated');
  const link = html('a', { href: `?${new URLSearchParams({ station: id })}` }, id);
  const name = html('td', {}, link, ' ', simulatedBadge);
  const element = html('tr', { 'data-station': id }, name, ...Object.values(cells), html('td', {}, stop));

  const body = byId('stations');
  const next = [...body.querySelectorAll('tr')].find(({ dataset }) => (dataset.station ?? '') > id);
  body.insertBefore(element, next ?? null);
  const row = { element, cells, stop, simulatedBadge };
  rows.set(id, row);
  return row;
}

function fillRow({ element, cells, simulatedBadge }: Row, station: StationReports, staleness: string): void {
  const { summary, telemetry } = station;
  const isStale = staleness !== '';
  element.classList.toggle('stale', isStale);
  simulatedBadge.hidden = !summary?.simulated;

  const { text, style } = stateOf(station, staleness);
  setText(cells.state, text);
  cells.state.className = style;
  setText(cells.target, summary?.targetName ?? '–');
  setText(cells.azimuth, figure(telemetry?.azimuthDeg, 1, '°'));
  setText(cells.gain, figure(telemetry?.gainDb, 1, ' dB'));
  setText(cells.control, summary?.control ?? '–');

  const isTransmitting = !isStale && telemetry?.tx === true;
  const transmit = isTransmitting ? 'ON' : 'off';
  setText(cells.transmit, isStale ? 'unknown' : transmit);
  cells.transmit.classList.toggle('warning', isTransmitting);
  cells.transmit.title = isStale ? '' : whyOff(telemetry?.txOffReason);
}

function stateOf({ summary, telemetry }: StationReports, staleness: string): { text: string; style: string } {
  if (staleness) return { text: staleness, style: 'warning' };
  if (summary?.faultCode) return { text: `fault: ${summary.faultCode}`, style: 'error' };
  return { text: summary?.state ?? telemetry?.state ?? '–', style: '' };
}
