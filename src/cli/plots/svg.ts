// The few SVG shapes, and the gain axes, that the plots are made of.
const BEAM_COLOURS = ['#0b6bcb', '#d1495b', '#1a936f', '#c77700', '#7048a8', '#00838f'];
const INK = '#1c2530';
export const GRID = '#d5dbe1';
export const USABLE = '#e3f3e8';

type Attributes = Record<string, string | number>;
export type Point = readonly [number, number];

const escaped = (text: string): string => text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);

/** Beams are numbered from 1. */
export function beamColour(beam: number): string {
  return BEAM_COLOURS[(beam - 1) % BEAM_COLOURS.length]!;
}

export function element(name: string, attributes: Attributes, content = ''): string {
  const list = Object.entries(attributes).map(
    ([key, value]) => ` ${key}="${typeof value === 'number' ? Number(value.toFixed(1)) : escaped(value)}"`,
  );
  return `<${name}${list.join('')}>${content}</${name}>\n`;
}

export function text([x, y]: Point, content: string, more: Attributes = {}): string {
  return element('text', { x, y, fill: INK, 'text-anchor': 'middle', ...more }, escaped(content));
}

export function line(points: readonly Point[], stroke: string, more: Attributes = {}): string {
  const list = points.map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`).join(' ');
  return element('polyline', {
    points: list,
    fill: 'none',
    stroke,
    'stroke-linejoin': 'round',
    'stroke-linecap': 'round',
    ...more,
  });
}

export function page(width: number, height: number, title: string, parts: string[]): string {
  const frame = { xmlns: 'http://www.w3.org/2000/svg', width, height, viewBox: `0 0 ${width} ${height}` };
  const heading = text([20, 28], title, { 'text-anchor': 'start', 'font-size': 16, 'font-weight': 'bold' });
  const content = [
    element('title', {}, escaped(title)),
    element('rect', { width, height, fill: 'white' }),
    heading,
    ...parts,
  ];
  return element('svg', { ...frame, 'font-family': 'sans-serif', 'font-size': 12 }, content.join(''));
}

export interface Box {
  left: number;
  top: number;
  width: number;
  height: number;
}

/** Axes for gain against something that runs from 0 to `span`, with the usable gains shaded. */
export function gainAxes(
  box: Box,
  floorDb: number,
  thresholdDb: number,
  span: number,
  ticks: [number, string][],
  label: string,
) {
  const { left, top, width, height } = box;
  const at = (value: number, gainDb: number): Point => [
    left + (width * value) / span,
    top + height * Math.min(1, gainDb / floorDb),
  ];
  const parts = [element('rect', { x: left, y: top, width, height: at(0, -thresholdDb)[1] - top, fill: USABLE })];
  const stepDb = floorDb < -20 ? 5 : 3;
  for (let gainDb = 0; gainDb >= floorDb; gainDb -= stepDb) {
    parts.push(
      line([at(0, gainDb), at(span, gainDb)], GRID),
      text([left - 8, at(0, gainDb)[1] + 4], `${gainDb} dB`, { 'text-anchor': 'end' }),
    );
  }
  for (const [value, name] of ticks) {
    parts.push(line([at(value, 0), at(value, floorDb)], GRID), text([at(value, 0)[0], top + height + 18], name));
  }
  parts.push(text([left + width / 2, top + height + 40], label));
  return { at, parts };
}
