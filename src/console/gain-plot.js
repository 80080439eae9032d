import { byId, pathThrough, svg } from './dom.js';
import { clockTime } from './words.js';

const MARGIN_PX = { left: 32, right: 6, top: 16, bottom: 20 };
const IDLE_SPAN_MS = 300_000;
const GAP_MS = 3000;

/** The stretches of a pass that are not usable. */
function holesOf({ aos, plannedUntil, usable }) {
  const edgesMs = [aos, ...usable.flatMap(({ from, to }) => [from, to]), plannedUntil].map(Date.parse);
  return edgesMs.flatMap((fromMs, index) =>
    index % 2 === 0 && edgesMs[index + 1] > fromMs ? [[fromMs, edgesMs[index + 1]]] : [],
  );
}

/** Unbroken runs of the samples that pass the test, so that no line is drawn across missing data. */
function runsOf(samples, test) {
  const runs = [];
  let previous;
  for (const sample of samples) {
    const kept = test(sample);
    if (kept && !(previous && sample[0] - previous[0] < GAP_MS)) runs.push([]);
    if (kept) runs.at(-1).push(sample);
    previous = kept && sample;
  }
  return runs;
}

export function drawGain({ state, sky, telemetry, trail }) {
  const plot = byId('gain');
  const pass = state?.pass;
  const nowMs = Date.parse(telemetry?.time);
  const [fromMs, toMs] = pass ? [pass.aos, pass.plannedUntil].map(Date.parse) : [nowMs - IDLE_SPAN_MS, nowMs];
  if (!(toMs > fromMs)) return plot.replaceChildren();

  const { width, height } = plot.getBoundingClientRect();
  const [left, right, top, bottom] = [
    MARGIN_PX.left,
    width - MARGIN_PX.right,
    MARGIN_PX.top,
    height - MARGIN_PX.bottom,
  ];
  const thresholdDb = sky && -Math.abs(sky.thresholdDb);
  const floorDb = Math.min(-16, 4 * Math.floor((thresholdDb ?? 0) / 4) - 4);
  const x = (utcMs) => left + (right - left) * Math.min(1, Math.max(0, (utcMs - fromMs) / (toMs - fromMs)));
  const y = (gainDb) => top + (bottom - top) * Math.min(1, Math.max(0, gainDb / floorDb));
  const line = (style, d) => svg('path', { class: `line ${style}`, d });
  const curve = (samples) => pathThrough(samples.map(([utcMs, gainDb]) => [x(utcMs), y(gainDb)]));
  const level = (style, gainDb) => line(style, `M${left} ${y(gainDb)}H${right}`);
  const upright = (style, utcMs) => line(style, `M${x(utcMs)} ${top}V${bottom}`);
  const label = (x, y, anchor, text, style = '') => svg('text', { x, y, 'text-anchor': anchor, class: style }, text);
  const block = (style, startMs, endMs, upper) =>
    svg('path', { class: `area ${style}`, d: `M${x(startMs)} ${upper}H${x(endMs)}V${bottom}H${x(startMs)}Z` });

  const marks = pass ? holesOf(pass).map(([startMs, endMs]) => block('ground', startMs, endMs, top)) : [];
  for (const gainDb of [0, 1, 2, 3, 4].map((quarter) => (floorDb * quarter) / 4))
    marks.push(level('thin', gainDb), label(left - 5, y(gainDb) + 4, 'end', `${gainDb}`));
  for (const [share, anchor] of [
    [0, 'start'],
    [0.5, 'middle'],
    [1, 'end'],
  ]) {
    const utcMs = fromMs + share * (toMs - fromMs);
    marks.push(label(x(utcMs), height - 4, anchor, clockTime(utcMs)));
  }
  for (const { time, beam } of pass?.switches ?? [])
    marks.push(
      upright('thin band', Date.parse(time)),
      label(x(Date.parse(time)), top - 4, 'middle', `${beam}`, 'band'),
    );
  if (sky) marks.push(level('thin dashed keep-out', thresholdDb));
  if (pass)
    marks.push(
      line('thin planned', curve(pass.outline.map(([seconds, , , gainDb]) => [fromMs + seconds * 1000, gainDb]))),
    );

  const shown = trail.filter(([utcMs]) => utcMs >= fromMs && utcMs <= toMs);
  marks.push(
    line(
      'pointing',
      runsOf(shown, () => true)
        .map(curve)
        .join(''),
    ),
  );
  for (const run of runsOf(shown, ([, , tx]) => tx)) marks.push(block('target', run[0][0], run.at(-1)[0], bottom - 5));
  if (nowMs > fromMs && nowMs < toMs) marks.push(upright('thin dashed pointing', nowMs));
  plot.replaceChildren(...marks);
}
