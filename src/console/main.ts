// The page's entry point: opens the stream, wires the controls, and draws either one station or the fleet.
import { needsToken, send } from './commands.js';
import { wireControls } from './controls.js';
import { byId, setText } from './dom.js';
import { showFleet } from './fleet-view.js';
import { showStation } from './station-view.js';
import { noReports, StreamClient } from './stream-client.js';

/** A large fleet sends hundreds of messages a second. All that arrive within this time are drawn together. */
const DRAW_DELAY_MS = 100;
const STALE_CHECK_MS = 500;

let pendingDraw: number | undefined;
const stream = new StreamClient(drawSoon);
wireControls((command) => send(viewedStation(), command));
setInterval(drawSoon, STALE_CHECK_MS);

function viewedStation(): string | undefined {
  return stream.hello?.station ?? new URLSearchParams(location.search).get('station') ?? undefined;
}

function drawSoon(): void {
  pendingDraw ??= window.setTimeout(draw, DRAW_DELAY_MS);
}

function draw(): void {
  pendingDraw = undefined;
  byId('unlock').hidden = !needsToken(stream.hello?.access);
  if (!stream.hello) {
    // The server may refuse a stream, as when too many pages are open. It still takes a stop.
    byId('stop').hidden = !stream.hasDropped;
    return;
  }
  const { station: id, monitor, access } = stream.hello;
  const isOverview = id === undefined;
  const canCommand = access !== 'read-only';
  byId('fleet').hidden = !isOverview;
  byId('station').hidden = isOverview;
  byId('stop').hidden = isOverview;
  byId('back').hidden = isOverview || !monitor;
  byId('read-only').hidden = canCommand;
  document.title = `${id ?? 'Fleet'} · katrack`;
  setText(byId('title'), id ?? 'katrack fleet');

  if (isOverview) {
    showStaleBanner(stream.outage);
    showFleet(stream, canCommand);
  } else {
    const station = stream.stations.get(id) ?? noReports();
    const staleness = stream.staleness(station);
    showStaleBanner(staleness);
    showStation(station, staleness !== '', canCommand);
  }
}

function showStaleBanner(reason: string): void {
  document.body.classList.toggle('stale', reason !== '');
  setText(byId('stale'), reason === '' ? '' : `${reason}. What is shown is not live.`);
}
