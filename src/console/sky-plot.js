import { byId, pathThrough, svg } from './dom.js';
import { clockTime } from './words.js';

const RAD_PER_DEG = Math.PI / 180;
const COMPASS = { 0: 'N', 90: 'E', 180: 'S', 270: 'W' };

const wrap360 = (deg) => ((deg % 360) + 360) % 360;
const radiusOf = (elevationDeg) => (100 * (90 - Math.min(90, Math.max(0, elevationDeg)))) / 90;
const polar = (azimuthDeg, radius) => [
  radius * Math.sin(azimuthDeg * RAD_PER_DEG),
  -radius * Math.cos(azimuthDeg * RAD_PER_DEG),
];
const place = ([azimuthDeg, elevationDeg]) => polar(azimuthDeg, radiusOf(elevationDeg));
const shape = (style, d) => svg('path', { class: style, d });
const label = ([x, y], text, style = '') => svg('text', { x, y, class: style }, text);
const dot = ([cx, cy], r, style) => svg('circle', { cx, cy, r, class: style });

/** Straight in azimuth and elevation, which is a curve on the plot. */
function sweep([fromDeg, fromElevationDeg], [toDeg, toElevationDeg]) {
  const steps = Math.min(180, Math.max(1, Math.ceil(Math.abs(toDeg - fromDeg) / 2)));
  return Array.from({ length: steps + 1 }, (_, step) =>
    place([
      fromDeg + ((toDeg - fromDeg) * step) / steps,
      fromElevationDeg + ((toElevationDeg - fromElevationDeg) * step) / steps,
    ]),
  );
}

const circle = (elevationDeg) => `${pathThrough(sweep([0, elevationDeg], [360, elevationDeg]))}Z`;

function skyline(horizon) {
  if (horizon.length === 0) return [];
  const points = horizon
    .map(([azimuthDeg, elevationDeg]) => [azimuthDeg === 360 ? 360 : wrap360(azimuthDeg), elevationDeg])
    .sort((a, b) => a[0] - b[0]);
  const round = points.flatMap((point, index) => sweep(point, points[index + 1] ?? [points[0][0] + 360, points[0][1]]));
  return [shape('area ground', `${circle(0)}${pathThrough(round)}Z`)];
}

function sector({ name, fromAzimuthDeg: fromDeg, toAzimuthDeg, fromElevationDeg, toElevationDeg }) {
  const toDeg = fromDeg + (wrap360(toAzimuthDeg - fromDeg) || (toAzimuthDeg === fromDeg ? 0 : 360));
  const edge = [
    ...sweep([fromDeg, fromElevationDeg], [toDeg, fromElevationDeg]),
    ...sweep([toDeg, toElevationDeg], [fromDeg, toElevationDeg]),
  ];
  return svg('path', { class: 'area keep-out', d: `${pathThrough(edge)}Z` }, svg('title', {}, name ?? 'Keep-out'));
}

function unitVector([azimuthDeg, elevationDeg]) {
  const [azimuth, elevation] = [azimuthDeg * RAD_PER_DEG, elevationDeg * RAD_PER_DEG];
  return [Math.cos(elevation) * Math.sin(azimuth), Math.cos(elevation) * Math.cos(azimuth), Math.sin(elevation)];
}

/** Its edges are offset on the sphere: the plot stretches angles near the horizon. */
function geostationaryBand({ halfWidthDeg, points }) {
  const vectors = points.map(unitVector);
  const edge = (offsetDeg) =>
    vectors.map((centre, index) => {
      const [a, b] = [vectors[index - 1] ?? centre, vectors[index + 1] ?? centre];
      const normal = [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
      const across = Math.sin(offsetDeg * RAD_PER_DEG) / (Math.hypot(...normal) || 1);
      const [east, north, up] = centre.map(
        (part, axis) => part * Math.cos(offsetDeg * RAD_PER_DEG) + normal[axis] * across,
      );
      return place([Math.atan2(east, north) / RAD_PER_DEG, Math.atan2(up, Math.hypot(east, north)) / RAD_PER_DEG]);
    });
  const d = `${pathThrough([...edge(halfWidthDeg), ...edge(-halfWidthDeg).reverse()])}Z`;
  return svg('path', { class: 'area keep-out', d }, svg('title', {}, 'Geostationary band'));
}

function grid() {
  const spokes = Array.from({ length: 12 }, (_, index) => index * 30).flatMap((azimuthDeg) => [
    shape('line thin', pathThrough([[0, 0], polar(azimuthDeg, 100)])),
    label(polar(azimuthDeg, 107), COMPASS[azimuthDeg] ?? `${azimuthDeg}`, azimuthDeg in COMPASS ? 'compass' : ''),
  ]);
  const rings = [0, 30, 60].map((elevationDeg) => shape('line thin', circle(elevationDeg)));
  return [
    ...spokes,
    ...rings,
    ...[30, 60].map((elevationDeg) => label(place([315, elevationDeg]), `${elevationDeg}°`)),
  ];
}

export function drawSky(sky) {
  if (!sky) return byId('sky-fixed').replaceChildren(...grid());
  byId('sky-fixed').replaceChildren(
    ...sky.bands.map(({ beam, fromDeg, toDeg }) =>
      svg('path', { class: 'area band', 'data-beam': beam, d: circle(fromDeg) + circle(toDeg) }),
    ),
    shape('area ground', circle(0) + circle(sky.maskDeg)),
    ...skyline(sky.horizon),
    ...sky.keepOuts.map(sector),
    ...(sky.geoArc?.points.length ? [geostationaryBand(sky.geoArc)] : []),
    ...grid(),
    // A Butler feed's slivers have no room for a label.
    ...sky.bands
      .filter(({ fromDeg, toDeg }) => toDeg - fromDeg > 3)
      .map(({ beam, fromDeg, toDeg }) => label(place([285, (fromDeg + toDeg) / 2]), `B${beam}`, 'band')),
  );
}

export function drawTrack(pass) {
  const points = pass?.outline.map(([, azimuthDeg, elevationDeg]) => place([azimuthDeg, elevationDeg])) ?? [];
  if (points.length === 0) return byId('sky-track').replaceChildren();
  const end = ([x, y], text) => [
    dot([x, y], 1.5, 'area planned'),
    label([x + (x > 0 ? -1 : 1) * 20, y * 0.94 + (Math.abs(x) > 70 ? -7 : 0)], text, 'planned'),
  ];
  byId('sky-track').replaceChildren(
    shape('line planned', pathThrough(points)),
    ...(pass.los
      ? [...end(points[0], `↑${clockTime(pass.aos)}`), ...end(points.at(-1), `↓${clockTime(pass.los)}`)]
      : []),
  );
}

export function drawPointing(sky, telemetry) {
  const marks = [];
  if (telemetry) {
    const { azimuthDeg, beam, targetAzimuthDeg, targetElevationDeg } = telemetry;
    marks.push(shape('line thin dashed pointing', pathThrough([[0, 0], polar(azimuthDeg, 100)])));
    const connected = sky?.beams.find((each) => each.beam === beam);
    if (connected) marks.push(dot(place([azimuthDeg, connected.elevationDeg]), 5, 'line pointing'));
    if (targetAzimuthDeg !== null && targetElevationDeg !== null) {
      // Hollow, on the rim, while it is below the horizon.
      marks.push(
        dot(place([targetAzimuthDeg, targetElevationDeg]), 2.5, `${targetElevationDeg < 0 ? 'line' : 'area'} target`),
      );
    }
  }
  byId('sky-now').replaceChildren(...marks);
  for (const band of byId('sky-fixed').querySelectorAll('[data-beam]'))
    band.classList.toggle('connected', Number(band.dataset.beam) === telemetry?.beam);
}
