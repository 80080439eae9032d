import { wrap360 } from '../geometry/angles.js';

/** Points of azimuth and elevation, in any order. */
export type HorizonPoints = readonly (readonly [number, number])[];

/** The skyline: straight lines between the points, round through north. Two at one azimuth make a wall. */
export class Horizon {
  readonly #points: (readonly [number, number])[];

  constructor(points: HorizonPoints) {
    this.#points = points
      .map(([azimuthDeg, elevationDeg]) => [azimuthDeg === 360 ? 360 : wrap360(azimuthDeg), elevationDeg] as const)
      .sort((a, b) => a[0] - b[0]);
    const [first, last] = [this.#points[0], this.#points.at(-1)];
    if (first && last) this.#points = [[last[0] - 360, last[1]], ...this.#points, [first[0] + 360, first[1]]];
  }

  get none(): boolean {
    return this.#points.length === 0;
  }

  elevationDeg(azimuthDeg: number): number {
    if (this.none) return -90;
    const atDeg = wrap360(azimuthDeg);
    const next = this.#points.findIndex(([pointDeg]) => pointDeg > atDeg);
    const [[fromDeg, low], [toDeg, high]] = [this.#points[next - 1]!, this.#points[next]!];
    return low + ((high - low) * (atDeg - fromDeg)) / (toDeg - fromDeg);
  }
}
