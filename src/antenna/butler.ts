// The phases of a lossless symmetric Butler matrix. Equation and table numbers are those of chapter 1 of Leclerc's
// thesis.
import { turnDeg } from '../geometry/angles.js';
import { InputError } from '../support/errors.js';

const MAX_SIZE = 1024;

export interface ButlerMatrix {
  /** The field amplitude of every path from an input to an output. */
  amplitude: number;
  /** One row for each output and one column for each input; within ±180°. */
  phaseDeg: number[][];
  /** For each input, the phase from one output to the next. */
  gradientDeg: number[];
}

export function butlerMatrix(size: number): ButlerMatrix {
  const order = Math.log2(size);
  if (!Number.isInteger(order) || size < 2 || size > MAX_SIZE) {
    throw new InputError(`the size of a Butler matrix must be a power of two from 2 to ${MAX_SIZE}, not ${size}`);
  }
  const unitDeg = 180 / size;
  // Equation 1.14, summed.
  const firstDeg = -90 * (order - 1) + (size / 2 - 1) * unitDeg;
  let chiSumDeg = 0;
  const firstRowDeg = Array.from({ length: size }, (_, index) => {
    const input = index + 1;
    if (input % 2 === 1 && input > 1) chiSumDeg += (180 * (1 + chi(input))) / 2 ** rankOf(input);
    // Equations 1.23 and 1.24.
    return firstDeg - 90 * (input >> 1) - unitDeg * (index >> 1) + chiSumDeg;
  });
  // The solution of equations 1.19 to 1.22.
  const gradientDeg = firstRowDeg.map((_, index) => turnDeg(0, -unitDeg * (1 + 2 * reversed(index, order))));
  return {
    amplitude: 1 / Math.sqrt(size),
    // Equation 1.30.
    phaseDeg: firstRowDeg.map((_, output) =>
      firstRowDeg.map((deg, index) => turnDeg(0, deg + output * gradientDeg[index]!) + 0),
    ),
    gradientDeg,
  };
}

/** Equation 1.17, for an odd input from 3. Within a rank, it counts down with its bits reversed. */
export function chi(input: number): number {
  const rank = rankOf(input);
  return 1 + 4 * reversed((2 ** rank - 1 - input) / 2, rank - 2);
}

/** Table 1.1. */
const rankOf = (input: number): number => Math.ceil(Math.log2(input));

/** The lowest `bits` bits of the value, in reverse order. */
function reversed(value: number, bits: number): number {
  let result = 0;
  for (let bit = 0; bit < bits; bit++) result = 2 * result + ((value >> bit) & 1);
  return result;
}
