import { send } from './commands.js';
import { byId, html, setText } from './dom.js';
import { figure, whyOff } from './words.js';

const CELL_STYLES = ['', 'live wide', 'live wide', 'live wide', 'live', 'live wide'];
const rows = new Map();

function addRow(id) {
  const cells = CELL_STYLES.map((style) => html('td', { class: style }));
  const stop = html('button', { class: 'stop', 'aria-label': `Stop ${id}` }, 'Stop');
  stop.addEventListener('click', () => send(id, 'stop'));
  const badge = html('span', { class: 'badge' }, 'simulated');
  const link = html('a', { href: `?${new URLSearchParams({ station: id })}` }, id);
  const node = html('tr', { 'data-station': id }, html('td', {}, link, ' ', badge), ...cells, html('td', {}, stop));
  const body = byId('stations');
  body.insertBefore(node, [...body.children].find(({ dataset }) => dataset.station > id) ?? null);
  rows.set(id, { node, cells, stop, badge });
  return rows.get(id);
}

export function showFleet(feed, canCommand) {
  for (const [id, { node }] of rows) {
    if (feed.stations.has(id)) continue;
    node.remove();
    rows.delete(id);
  }
  const counts = { transmitting: 0, 'in fault': 0, stale: 0 };
  for (const [id, station] of feed.stations) {
    const { node, cells, stop, badge } = rows.get(id) ?? addRow(id);
    const { summary, telemetry } = station;
    const stale = feed.staleness(station);
    const tx = !stale && telemetry.tx;
    const fault = summary?.faultCode;
    [
      stale || (fault ? `fault: ${fault}` : (summary?.state ?? telemetry.state)),
      summary?.targetName ?? '–',
      figure(telemetry?.azimuthDeg, 1, '°'),
      figure(telemetry?.gainDb, 1, ' dB'),
      stale ? 'unknown' : tx ? 'ON' : 'off',
      summary?.control ?? '–',
    ].forEach((text, index) => setText(cells[index], text));
    cells[0].className = stale ? 'warning' : fault ? 'error' : '';
    cells[4].classList.toggle('warning', tx);
    cells[4].title = stale ? '' : whyOff(telemetry.txOffReason);
    node.classList.toggle('stale', Boolean(stale));
    badge.hidden = !summary?.simulated;
    stop.disabled = !canCommand;
    if (tx) counts.transmitting++;
    if (fault) counts['in fault']++;
    if (stale) counts.stale++;
  }
  const tally = Object.entries(counts).map(([what, count]) => `${count} ${what}`);
  setText(
    byId('fleet-count'),
    rows.size ? `Stations: ${rows.size} (${tally.join(', ')})` : 'No station has been heard on this broker',
  );
}
