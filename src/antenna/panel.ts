import { DEG_PER_RAD } from '../geometry/angles.js';
import { bisect } from '../support/numbers.js';
import type { AntennaDesign } from './design.js';
import { taperWeights } from './taper.js';

const LIGHT_MM_GHZ = 299.792458;
const HALF_POWER_FIELD = Math.SQRT1_2;
const SCAN_STEP = 0.001;

/** A line of equally spaced elements, fed in phase with a symmetric taper. */
export class LineArray {
  readonly weights: readonly number[];
  /** The direction cosine at which the main lobe ends; 1 if it fills the hemisphere. */
  readonly firstNull: number;
  readonly #total: number;

  constructor(
    count: number,
    taperDb: AntennaDesign['taperDb'],
    readonly pitchWavelengths: number,
  ) {
    this.weights = taperWeights(count, taperDb);
    this.#total = this.weights.reduce((sum, weight) => sum + weight);
    this.firstNull = firstFailure((cosine) => this.factor(cosine) > 0);
  }

  /** The array factor, 1 at broadside, towards a direction cosine along the line. */
  factor(cosine: number): number {
    const { weights } = this;
    const halfPhase = Math.PI * this.pitchWavelengths * cosine;
    let sum = weights.length % 2 === 1 ? weights[weights.length >> 1]! : 0;
    for (let index = 0; index < weights.length >> 1; index++) {
      sum += 2 * weights[index]! * Math.cos(halfPhase * (weights.length - 1 - 2 * index));
    }
    return sum / this.#total;
  }
}

/** One planar array. Directions are cosines: u across it, v up it and w along its normal. */
export class Panel {
  readonly across: LineArray;
  readonly up: LineArray;
  readonly #exponent: number;

  constructor(
    design: AntennaDesign,
    readonly pitchMm: number,
    frequencyGhz: number,
  ) {
    const pitchWavelengths = (pitchMm * frequencyGhz) / LIGHT_MM_GHZ;
    this.across = new LineArray(design.columns, design.taperDb, pitchWavelengths);
    this.up = new LineArray(design.rows, design.taperDb, pitchWavelengths);
    this.#exponent = design.elementExponent;
  }

  /** The field's amplitude, 1 on the normal. Nothing radiates behind the panel. */
  field(u: number, v: number, w: number): number {
    if (w <= 0) return 0;
    return Math.abs(this.across.factor(u) * this.up.factor(v)) * (this.#exponent === 1 ? w : w ** this.#exponent);
  }

  inMainLobe(u: number, v: number): boolean {
    return Math.abs(u) < this.across.firstNull && Math.abs(v) < this.up.firstNull;
  }

  /** The half-power width in the plane of one of the two lines. */
  beamwidthDeg(line: LineArray): number {
    const edge = firstFailure(
      (sine) => line.factor(sine) * (1 - sine * sine) ** (this.#exponent / 2) > HALF_POWER_FIELD,
    );
    return 2 * Math.asin(edge) * DEG_PER_RAD;
  }

  /** How far from the normal the array factor peaks again, if it does. */
  gratingLobeDeg(): number | undefined {
    const sine = 1 / this.up.pitchWavelengths;
    return sine <= 1 ? Math.asin(sine) * DEG_PER_RAD : undefined;
  }

  /** Integrates the radiated power over a quadrant, by the midpoint rule on a grid that resolves every lobe. */
  directivityDbi(): number {
    const wavelengths = this.up.pitchWavelengths * Math.max(this.across.weights.length, this.up.weights.length);
    const steps = Math.ceil(100 + 20 * wavelengths);
    const stepRad = Math.PI / 2 / steps;
    let power = 0;
    for (let ring = 0; ring < steps; ring++) {
      const [sine, cosine] = [Math.sin((ring + 0.5) * stepRad), Math.cos((ring + 0.5) * stepRad)];
      for (let spoke = 0; spoke < steps; spoke++) {
        const around = (spoke + 0.5) * stepRad;
        power += this.field(sine * Math.cos(around), sine * Math.sin(around), cosine) ** 2 * sine;
      }
    }
    return 10 * Math.log10(Math.PI / (power * stepRad * stepRad));
  }
}

/** The first direction cosine from 0 at which `holds` fails, or 1. */
function firstFailure(holds: (cosine: number) => boolean): number {
  for (let cosine = SCAN_STEP; cosine < 1; cosine += SCAN_STEP) {
    if (!holds(cosine)) return bisect(holds, cosine - SCAN_STEP, cosine, 1e-9);
  }
  return 1;
}
