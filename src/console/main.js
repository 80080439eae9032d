import { hasToken } from './commands.js';
import { wireControls } from './controls.js';
import { byId, setText } from './dom.js';
import { Feed } from './feed.js';
import { showFleet } from './fleet-view.js';
import { showStation } from './station-view.js';

/** A large fleet sends hundreds of messages a second, and they are drawn together. */
const DRAW_DELAY_MS = 100;
const STALE_CHECK_MS = 500;

let pendingDraw;
const feed = new Feed(drawSoon);
wireControls(() => feed.hello.station);
setInterval(drawSoon, STALE_CHECK_MS);

function drawSoon() {
  pendingDraw ??= setTimeout(draw, DRAW_DELAY_MS);
}

function draw() {
  pendingDraw = undefined;
  if (!feed.hello) return;
  const { station: id, monitor, access } = feed.hello;
  const overview = id === undefined;
  const station = feed.stations.get(id);
  const stale = overview ? feed.outage : feed.staleness(station);
  const shown = {
    fleet: overview,
    station: !overview,
    stop: !overview,
    back: monitor && !overview,
    'read-only': access === 'read-only',
    unlock: access === 'token' && !hasToken(),
  };
  for (const [part, isShown] of Object.entries(shown)) byId(part).hidden = !isShown;
  document.title = `${id ?? 'Fleet'} · katrack`;
  document.body.classList.toggle('stale', Boolean(stale));
  setText(byId('title'), id ?? 'katrack fleet');
  setText(byId('stale'), stale && `${stale}. What is shown is not live.`);
  if (overview) showFleet(feed, access !== 'read-only');
  else showStation(station, stale, access !== 'read-only');
}
