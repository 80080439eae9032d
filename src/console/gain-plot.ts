// The plot of planned and achieved gain against time: over the pass, or else over the last five minutes.
import type { GainSample } from '../contract/stream.js';
import { byIdAs, pathThrough, svg } from './dom.js';
import type { PlannedPass, StationReports } from './stream-client.js';
import { clockTime } from './words.js';

const MARGIN_PX = { left: 32, right: 6, top: 16, bottom: 20 };
const TRANSMIT_BAR_PX = 5;
const IDLE_SPAN_MS = 300_000;
/** Samples this far apart are not joined by a line. */
const GAP_MS = 3000;

interface Span {
  fromMs: number;
  toMs: number;
}

interface Run extends Span {
  samples: GainSample[];
}

const clampToUnit = (share: number): number => Math.min(1, Math.max(0, share));

/** Maps times and gains to pixels, and makes shapes from them. What lies outside the plot is drawn at its edge. */
class Axes {
  readonly left = MARGIN_PX.left;
  readonly top = MARGIN_PX.top;
  readonly right: number;
  readonly bottom: number;

  constructor(
    size: DOMRect,
    readonly span: Span,
    readonly floorDb: number,
  ) {
    this.right = size.width - MARGIN_PX.right;
    this.bottom = size.height - MARGIN_PX.bottom;
  }

  x(utcMs: number): number {
    const { fromMs, toMs } = this.span;
    return this.left + (this.right - this.left) * clampToUnit((utcMs - fromMs) / (toMs - fromMs));
  }

  y(gainDb: number): number {
    return this.top + (this.bottom - this.top) * clampToUnit(gainDb / this.floorDb);
  }

  curve(samples: [utcMs: number, gainDb: number, ...rest: unknown[]][]): string {
    return pathThrough(samples.map(([utcMs, gainDb]) => [this.x(utcMs), this.y(gainDb)]));
  }

  horizontalLine(style: string, gainDb: number): SVGElement {
    return line(style, `M${this.left} ${this.y(gainDb)}H${this.right}`);
  }

  verticalLine(style: string, utcMs: number): SVGElement {
    return line(style, `M${this.x(utcMs)} ${this.top}V${this.bottom}`);
  }

  /** A rectangle that stands on the time axis. */
  bar(style: string, { fromMs, toMs }: Span, topPx: number): SVGElement {
    const d = `M${this.x(fromMs)} ${topPx}H${this.x(toMs)}V${this.bottom}H${this.x(fromMs)}Z`;
    return svg('path', { class: `area ${style}`, d });
  }
}

function line(style: string, d: string): SVGElement {
  return svg('path', { class: `line ${style}`, d });
}

function label(x: number, y: number, anchor: string, text: string, style = ''): SVGElement {
  return svg('text', { x, y, 'text-anchor': anchor, class: style }, text);
}

export function drawGain({ state, sky, telemetry, trail }: StationReports): void {
  const plot = byIdAs('gain', SVGElement);
  const pass = state?.pass;
  const nowMs = telemetry ? Date.parse(telemetry.time) : NaN;
  const span = pass
    ? { fromMs: Date.parse(pass.aos), toMs: Date.parse(pass.plannedUntil) }
    : { fromMs: nowMs - IDLE_SPAN_MS, toMs: nowMs };
  const hasSpan = span.toMs > span.fromMs;
  if (!hasSpan) {
    plot.replaceChildren();
    return;
  }

  const thresholdDb = sky ? -Math.abs(sky.thresholdDb) : 0;
  // A multiple of 4 dB, so that the quarters of the scale are whole numbers.
  const floorDb = Math.min(-16, 4 * Math.floor(thresholdDb / 4) - 4);
  const axes = new Axes(plot.getBoundingClientRect(), span, floorDb);

  // Later marks are painted over earlier ones.
  const marks: SVGElement[] = [];
  if (pass) marks.push(...unusableSpans(pass).map((unusable) => axes.bar('ground', unusable, axes.top)));
  marks.push(...gainScale(axes), ...timeScale(axes));
  if (pass) marks.push(...beamSwitches(axes, pass));
  if (sky) marks.push(axes.horizontalLine('thin dashed keep-out', thresholdDb));
  if (pass) marks.push(plannedGain(axes, pass));
  marks.push(...achievedGain(axes, trail));
  if (nowMs > span.fromMs && nowMs < span.toMs) marks.push(axes.verticalLine('thin dashed pointing', nowMs));
  plot.replaceChildren(...marks);
}

function gainScale(axes: Axes): SVGElement[] {
  return [0, 1, 2, 3, 4].flatMap((quarters) => {
    const gainDb = (axes.floorDb * quarters) / 4;
    return [axes.horizontalLine('thin', gainDb), label(axes.left - 5, axes.y(gainDb) + 4, 'end', `${gainDb}`)];
  });
}

function timeScale(axes: Axes): SVGElement[] {
  const { fromMs, toMs } = axes.span;
  const baselinePx = axes.bottom + MARGIN_PX.bottom - 4;
  const timeLabel = (utcMs: number, anchor: string) => label(axes.x(utcMs), baselinePx, anchor, clockTime(utcMs));
  return [timeLabel(fromMs, 'start'), timeLabel((fromMs + toMs) / 2, 'middle'), timeLabel(toMs, 'end')];
}

function beamSwitches(axes: Axes, { switches }: PlannedPass): SVGElement[] {
  return switches.flatMap(({ time, beam }) => {
    const utcMs = Date.parse(time);
    return [axes.verticalLine('thin band', utcMs), label(axes.x(utcMs), axes.top - 4, 'middle', `${beam}`, 'band')];
  });
}

function plannedGain(axes: Axes, { aos, outline }: PlannedPass): SVGElement {
  const aosMs = Date.parse(aos);
  return line('thin planned', axes.curve(outline.map(([seconds, , , gainDb]) => [aosMs + seconds * 1000, gainDb])));
}

/** The curve, and a bar under it wherever the station was transmitting. */
function achievedGain(axes: Axes, trail: GainSample[]): SVGElement[] {
  const visible = trail.filter(([utcMs]) => utcMs >= axes.span.fromMs && utcMs <= axes.span.toMs);
  const curves = unbrokenRuns(visible, () => true).map(({ samples }) => axes.curve(samples));
  const transmissions = unbrokenRuns(visible, ([, , tx]) => tx);
  const bars = transmissions.map((run) => axes.bar('target', run, axes.bottom - TRANSMIT_BAR_PX));
  return [line('pointing', curves.join('')), ...bars];
}

/** The parts of a pass before, between and after its usable intervals. */
function unusableSpans({ aos, plannedUntil, usable }: PlannedPass): Span[] {
  const spans: Span[] = [];
  let fromMs = Date.parse(aos);
  for (const interval of usable) {
    spans.push({ fromMs, toMs: Date.parse(interval.from) });
    fromMs = Date.parse(interval.to);
  }
  spans.push({ fromMs, toMs: Date.parse(plannedUntil) });
  return spans.filter((span) => span.toMs > span.fromMs);
}

/** Groups the wanted samples into runs. A run ends at an unwanted sample, or where data are missing. */
function unbrokenRuns(samples: GainSample[], isWanted: (sample: GainSample) => boolean): Run[] {
  const runs: Run[] = [];
  let run: Run | undefined;
  for (const sample of samples) {
    const [utcMs] = sample;
    if (!isWanted(sample)) {
      run = undefined;
    } else if (run && utcMs - run.toMs < GAP_MS) {
      run.samples.push(sample);
      run.toMs = utcMs;
    } else {
      run = { fromMs: utcMs, toMs: utcMs, samples: [sample] };
      runs.push(run);
    }
  }
  return runs;
}
