import { RAD_PER_DEG } from '../../geometry/angles.js';
import { formatTime, type Interval } from '../../geometry/time.js';
import type { PlanRules } from '../../planning/rules.js';
import type { Sample } from '../../analysis/simulation.js';
import { COLOURS, element, gainAxes, GRID, line, page, type Point, text, USABLE } from './svg.js';

const MAX_POINTS = 4000;
const [CENTRE, RADIUS] = [[230, 260] as Point, 190];

type Seen = Required<Pick<Sample, 'targetAzimuthDeg' | 'targetElevationDeg' | 'gainDb'>> & Sample;

/** The sky track and the gain of a simulation, coloured by beam. It keeps a bounded number of samples. */
export class SimulationPlot {
  /** Each is an unbroken stretch on one target and beam, with transmit on or off throughout. */
  #runs: Seen[][] = [];
  #last: Sample | undefined;
  #stepMs = 100;
  #points = 0;

  add(sample: Sample): void {
    const before = this.#last;
    this.#last = sample;
    if (sample.gainDb === undefined) return;
    const continues =
      before?.gainDb !== undefined &&
      before.beam === sample.beam &&
      before.tx === sample.tx &&
      before.targetId === sample.targetId;
    if (!continues) this.#runs.push([]);
    const run = this.#runs.at(-1)!;
    // The last point of a run is always the latest sample, so that runs meet.
    if (run.length > 1 && run.at(-1)!.utcMs - run.at(-2)!.utcMs < this.#stepMs) run.pop();
    else this.#points++;
    run.push(sample as Seen);
    if (this.#points < MAX_POINTS) return;
    this.#runs = this.#runs.map((points) =>
      points.filter((_, index) => index % 2 === 0 || index === points.length - 1),
    );
    [this.#points, this.#stepMs] = [MAX_POINTS / 2, 2 * this.#stepMs];
  }

  svg(title: string, window: Interval, { antenna, thresholdDb }: PlanRules): string {
    const fromMs = this.#runs[0]?.[0]?.utcMs ?? window.fromMs;
    const spanMs = Math.max(1000, (this.#runs.at(-1)?.at(-1)?.utcMs ?? window.toMs) - fromMs);
    const ticks = [0, 1, 2, 3, 4].map((index): [number, string] => [
      (index * spanMs) / 4,
      formatTime(fromMs + (index * spanMs) / 4).slice(11, 19),
    ]);
    const label = 'UTC. Colour: the beam. Thick: transmitting. Shaded: usable';
    const { at, parts } = gainAxes(
      { left: 520, top: 70, width: 540, height: 360 },
      -15,
      thresholdDb,
      spanMs,
      ticks,
      label,
    );

    const ring = (elevationDeg: number, more: Record<string, string | number>): string =>
      element('circle', { cx: CENTRE[0], cy: CENTRE[1], r: RADIUS * (1 - elevationDeg / 90), fill: 'none', ...more });
    for (const { fromDeg, toDeg } of antenna.usableBands(thresholdDb)) {
      parts.push(ring((fromDeg + toDeg) / 2, { stroke: USABLE, 'stroke-width': (RADIUS * (toDeg - fromDeg)) / 90 }));
    }
    for (const deg of [0, 30, 60])
      parts.push(ring(deg, { stroke: GRID }), text(onSky(45, deg), `${deg}°`, { opacity: 0.6 }));
    [...'NESW'].forEach((name, index) => {
      const [x, y] = onSky(90 * index, -6);
      parts.push(line([CENTRE, onSky(90 * index, 0)], GRID), text([x, y + 4], name));
    });

    for (const run of this.#runs) {
      const { beam = 1, tx } = run[0]!;
      const [colour, style] = [COLOURS[(beam - 1) % COLOURS.length]!, { 'stroke-width': tx ? 3.5 : 1.5 }];
      parts.push(
        line(
          run.map((sample) => onSky(sample.targetAzimuthDeg, sample.targetElevationDeg)),
          colour,
          style,
        ),
        line(
          run.map((sample) => at(sample.utcMs - fromMs, sample.gainDb)),
          colour,
          style,
        ),
      );
    }
    return page(1100, 490, title, parts);
  }
}

function onSky(azimuthDeg: number, elevationDeg: number): Point {
  const radius = RADIUS * (1 - elevationDeg / 90);
  return [
    CENTRE[0] + radius * Math.sin(azimuthDeg * RAD_PER_DEG),
    CENTRE[1] - radius * Math.cos(azimuthDeg * RAD_PER_DEG),
  ];
}
