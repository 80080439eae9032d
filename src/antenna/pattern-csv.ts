// Reads a panel's measured pattern from CSV, and writes any pattern in the same form.
import { RAD_PER_DEG, turnDeg, wrap360 } from '../geometry/angles.js';
import { delimiterOf, eachRow } from '../support/delimited.js';
import { InputError, quote } from '../support/errors.js';
import { parseTypedDecimal, round } from '../support/numbers.js';
import { GAIN_FLOOR_DB, type Pattern } from './beam.js';
import { type HalfCut, MAIN_LOBE_WITHIN_DEG, type Measurement } from './measured.js';

export const MAX_PATTERN_BYTES = 16 * 2 ** 20;
const MAX_THETA_STEP_DEG = 5;
/** Cuts further apart than this could miss a lobe between them, so they are not used as a grid. */
const MAX_PHI_STEP_DEG = 10;

/** Headers, with all but their letters taken out. */
const COLUMNS = {
  theta: /^theta(deg(rees)?)?$/,
  phi: /^phi(deg(rees)?)?$/,
  gain: /^gain(dbi?)?$/,
  eTheta: /^ethetadbi?$/,
  eThetaPhase: /^ethetaphase(deg(rees)?)?$/,
  ePhi: /^ephidbi?$/,
  ePhiPhase: /^ephiphase(deg(rees)?)?$/,
};
type Column = keyof typeof COLUMNS;
const COMPONENTS = ['eTheta', 'eThetaPhase', 'ePhi', 'ePhiPhase'] as const;

interface Sample {
  line: number;
  thetaDeg: number;
  phiDeg: number;
  /** The gain, or the horizontal and vertical gains. */
  levelsDb: number[];
}

const lettersOf = (text: string): string =>
  text
    .toLowerCase()
    .replace(/θ/g, 'theta')
    .replace(/[φϕ]/g, 'phi')
    .replace(/[^a-z]/g, '');

/** A panel's pattern from the text of a CSV file. If any row is unreadable, the whole file is refused. */
export function readPattern(text: string, source: string): Measurement {
  const { samples, absolute } = samplesIn(text, source);
  const central = samples.filter(({ thetaDeg }) => Math.abs(thetaDeg) <= MAIN_LOBE_WITHIN_DEG);
  const peaksDb = [0, 1].map((kind) =>
    central.reduce((most, { levelsDb }) => Math.max(most, levelsDb[kind] ?? -Infinity), -Infinity),
  );
  const peakDb = Math.max(...peaksDb);
  // Of two polarisations, the one that is stronger near the normal is the co-polar one.
  const coPolar = peaksDb.indexOf(peakDb);
  const cuts = cutsOf(samples, ({ levelsDb }) => Math.max(GAIN_FLOOR_DB, levelsDb[coPolar]! - peakDb), source);
  const stray = samples.find(({ levelsDb }) => levelsDb[coPolar]! > peakDb + 3);
  if (stray) {
    const cause = `the peak must be within ${MAIN_LOBE_WITHIN_DEG}° of theta 0, the panel's normal, but this is higher`;
    throw new InputError(`${source}, line ${stray.line}: ${cause}`);
  }
  return { cuts, ...(absolute && { peakDbi: peakDb }) };
}

function samplesIn(text: string, source: string): { samples: Sample[]; absolute: boolean } {
  const lines = text.split('\n');
  const namesIn = (line: string): string[] => line.split(delimiterOf(line) ?? ',').map(lettersOf);
  const header = lines.slice(0, 100).findIndex((line) => namesIn(line).some((name) => COLUMNS.theta.test(name)));
  const names = namesIn(lines[header] ?? '');
  const at = Object.fromEntries(
    Object.entries(COLUMNS).map(([column, name]) => [column, names.findIndex((one) => name.test(one))]),
  ) as Record<Column, number>;
  if (at.phi < 0 || (at.gain < 0 && COMPONENTS.some((column) => at[column] < 0))) {
    const levels = 'gainDb, gainDbi, or eThetaDb, eThetaPhaseDeg, ePhiDb and ePhiPhaseDeg';
    throw new InputError(`${source}: it needs a header with thetaDeg, phiDeg, and ${levels}`);
  }
  const twice = Object.entries(COLUMNS).find(([, name]) => names.filter((one) => name.test(one)).length > 1);
  if (twice) throw new InputError(`${source}, line ${header + 1}: the header has two ${twice[0]} columns`);

  const samples: Sample[] = [];
  eachRow(lines, header + 1, delimiterOf(lines[header]!)!, source, ({ line, cells }) => {
    // Files joined end to end repeat their header.
    if (lettersOf(cells[at.theta] ?? '') === names[at.theta]) return;
    if (cells.slice(names.length).some(Boolean)) {
      throw new InputError(
        `${source}, line ${line}: the row has more fields than the header; are there decimal commas?`,
      );
    }
    const number = (column: Column, limit: number): number => {
      const cell = cells[at[column]] ?? '';
      const value = parseTypedDecimal(cell.replace(/°$/, ''));
      if (Math.abs(value) <= limit) return value;
      throw new InputError(`${source}, line ${line}: ${column} must be a number within ±${limit}, not ${quote(cell)}`);
    };
    const thetaDeg = turnDeg(0, number('theta', 360));
    const phiDeg = number('phi', 360);
    if (at.gain >= 0) {
      samples.push({ line, thetaDeg, phiDeg, levelsDb: [number('gain', 1000)] });
      return;
    }
    const [eTheta = 0, thetaPhase = 0, ePhi = 0, phiPhase = 0] = COMPONENTS.map((column) => number(column, 1000));
    samples.push({ line, thetaDeg, phiDeg, levelsDb: ludwig3Db(eTheta, ePhi, phiPhase - thetaPhase, phiDeg) });
  });
  return { samples, absolute: names[at.gain < 0 ? at.eTheta : at.gain]!.endsWith('dbi') };
}

/** The horizontal and vertical components, by equation D.1 of Leclerc's thesis. */
function ludwig3Db(eThetaDb: number, ePhiDb: number, phiLeadDeg: number, phiDeg: number): number[] {
  const eTheta = 10 ** (eThetaDb / 20);
  const ePhi = 10 ** (ePhiDb / 20);
  const real = ePhi * Math.cos(phiLeadDeg * RAD_PER_DEG);
  const imaginary = ePhi * Math.sin(phiLeadDeg * RAD_PER_DEG);
  const cos = Math.cos(phiDeg * RAD_PER_DEG);
  const sin = Math.sin(phiDeg * RAD_PER_DEG);
  const fields = [
    Math.hypot(cos * eTheta - sin * real, sin * imaginary),
    Math.hypot(sin * eTheta + cos * real, cos * imaginary),
  ];
  return fields.map((field) => 20 * Math.log10(field));
}

function cutsOf(samples: Sample[], gainOf: (sample: Sample) => number, source: string): HalfCut[] {
  const planes = new Map<number, Map<number, number>>();
  const add = (phiDeg: number, sample: Sample): void => {
    const key = wrap360(round(wrap360(phiDeg), 3));
    const plane = planes.get(key) ?? new Map<number, number>();
    const thetaDeg = Math.abs(sample.thetaDeg);
    const gainDb = gainOf(sample);
    const earlierDb = plane.get(thetaDeg) ?? gainDb;
    // A direction may come twice where the ends of a sweep meet, with nearly the same gain. A large difference inside a
    // lobe means that the file holds a second frequency or panel.
    if (Math.abs(earlierDb - gainDb) > 3 && Math.max(earlierDb, gainDb) > -15) {
      throw new InputError(
        `${source}, line ${sample.line}: this direction was given before, with another gain; keep one frequency`,
      );
    }
    plane.set(thetaDeg, Math.max(earlierDb, gainDb));
    planes.set(key, plane);
  };
  for (const sample of samples) {
    add(sample.thetaDeg < 0 ? sample.phiDeg + 180 : sample.phiDeg, sample);
    if (sample.thetaDeg === 0) add(sample.phiDeg + 180, sample);
  }
  const phisDeg = [...planes.keys()].filter((phiDeg) => planes.get(phiDeg)!.size > 1).sort((a, b) => a - b);
  const isGrid =
    phisDeg.length > 4 && phisDeg.every((deg, index) => wrap360(deg - phisDeg.at(index - 1)!) <= MAX_PHI_STEP_DEG);
  return (isGrid ? phisDeg : [0, 90, 180, 270]).map((phiDeg) => {
    if (!phisDeg.includes(phiDeg)) {
      const needs = `cuts at phi 0° and 90° on both sides of the normal, or a grid with phi every ${MAX_PHI_STEP_DEG}° or less`;
      throw new InputError(`${source}: it has nothing towards phi ${phiDeg}°; it needs ${needs}`);
    }
    const plane = planes.get(phiDeg)!;
    const thetaDeg = [...plane.keys()].sort((a, b) => a - b);
    // Gaps are refused, because the keep-outs cannot allow for a lobe that was not measured.
    const gap = thetaDeg.some((deg, index) => index > 0 && deg - thetaDeg[index - 1]! > MAX_THETA_STEP_DEG);
    if (gap || thetaDeg[0] !== 0 || thetaDeg.at(-1)! < 90) {
      throw new InputError(
        `${source}: at phi ${phiDeg}°, theta must run from 0° to 90° or more, in steps of at most ${MAX_THETA_STEP_DEG}°`,
      );
    }
    return { phiDeg, thetaDeg, gainDb: thetaDeg.map((deg) => plane.get(deg)!) };
  });
}

/** A grid over the front of the panel, finest across the main lobe. */
export function writePattern(pattern: Pattern, peakDbi: number): string {
  const rows = ['thetaDeg,phiDeg,gainDbi'];
  for (let phiDeg = 0; phiDeg < 360; phiDeg += 2) {
    for (let thetaDeg = 0; thetaDeg <= 90; thetaDeg += thetaDeg < 15 ? 0.25 : 1) {
      const thetaRad = thetaDeg * RAD_PER_DEG;
      const phiRad = phiDeg * RAD_PER_DEG;
      const field = pattern.field(
        Math.sin(thetaRad) * Math.cos(phiRad),
        Math.sin(thetaRad) * Math.sin(phiRad),
        Math.cos(thetaRad),
      );
      rows.push(`${thetaDeg},${phiDeg},${round(peakDbi + Math.max(GAIN_FLOOR_DB, 20 * Math.log10(field)), 4)}`);
    }
  }
  return `${rows.join('\n')}\n`;
}
