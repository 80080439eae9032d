// The amplitude taper of a row of elements: uniform or Dolph-Chebyshev.
/** The amplitudes of a row of elements, the largest being 1. */
export function taperWeights(count: number, taperDb: number | 'uniform'): number[] {
  if (taperDb === 'uniform' || count <= 2) return new Array<number>(count).fill(1);
  // Dolph: the pattern is a Chebyshev polynomial, and the weights are the inverse transform of its samples.
  const order = count - 1;
  const stretch = Math.cosh(Math.acosh(10 ** (taperDb / 20)) / order);
  const weights = Array.from({ length: count }, (_, element) => {
    let sum = 0;
    for (let sample = 0; sample < count; sample++) {
      const halfPhase = (Math.PI * sample) / count;
      sum += chebyshev(order, stretch * Math.cos(halfPhase)) * Math.cos(halfPhase * (2 * element - order));
    }
    return sum;
  });
  const largest = Math.max(...weights);
  return weights.map((weight) => weight / largest);
}

function chebyshev(order: number, x: number): number {
  let previous = 1;
  let current = x;
  for (let degree = 1; degree < order; degree++) {
    const next = 2 * x * current - previous;
    previous = current;
    current = next;
  }
  return current;
}
