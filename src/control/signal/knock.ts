// Notices that the mount has been knocked off a still target, which a settled filter would take for a fade or learn
// slowly. Only off the beam's peak does the level rise and fall with the weave.
import { RAD_PER_DEG, turnDeg } from '../../geometry/angles.js';
import { mean, sum } from '../../support/numbers.js';
import type { Correction } from './correction.js';
import { WEAVE_S } from './dither.js';
import type { Reading } from './level-model.js';

/** A step in the level, or the corner of a fade, spoils two weaves at most. */
const WEAVES = 4;
/** Half a weave more at each end gives every point a whole weave around it. */
const WINDOW_S = (WEAVES + 1) * WEAVE_S;
/** As shares of the beam's width, over all the weaves and in each. The first costs 0.6 dB. */
const LEAST_KNOCK = { overall: 0.22, each: 0.1 };
const SIGMAS = 5;
/** Bounds the work for a receiver that reports very often. */
const REVIEW_EVERY_S = 1;

interface Point {
  atS: number;
  /** How far clockwise of the estimate the mount stood, on the sky. */
  asideDeg: number;
  /** The level, less the gain that the estimate expects. */
  excessDb: number;
}

export class KnockWatch {
  #points: Point[] = [];
  #reviewedS: number | undefined;

  constructor(private readonly beamwidthDeg: number) {}

  /** It has seen enough to have noticed a knock. */
  get hasLooked(): boolean {
    return this.#reviewedS !== undefined;
  }

  /** For when the mount stops weaving. */
  restart(): void {
    this.#points = [];
    this.#reviewedS = undefined;
  }

  /** Returns what to add to the offset, once it is sure of a knock. */
  take({ levelDb, beam, mountDeg, sightAt }: Reading, estimate: Correction, nowS: number): number | undefined {
    const sight = sightAt(estimate.lateS);
    if (!sight) return undefined;
    const skyShare = Math.cos(sight.elevationDeg * RAD_PER_DEG);
    const offsetDeg = turnDeg(mountDeg, sight.azimuthDeg + estimate.offsetDeg);
    const excessDb = levelDb - beam.gainDb(sight.elevationDeg + estimate.upDeg, offsetDeg);
    this.#points.push({ atS: nowS, asideDeg: -offsetDeg * skyShare, excessDb });
    const dueS = this.#reviewedS === undefined ? this.#points[0]!.atS + WINDOW_S : this.#reviewedS + REVIEW_EVERY_S;
    if (nowS < dueS) return undefined;
    this.#reviewedS = nowS;
    this.#points = this.#points.filter(({ atS }) => atS > nowS - WINDOW_S);
    const knockDeg = this.#knockDeg(nowS);
    if (knockDeg === undefined) return undefined;
    this.restart();
    return knockDeg / skyShare;
  }

  /** The main lobe loses 12 (angle / width)² dB, so its slope gives the angle. */
  #knockDeg(nowS: number): number | undefined {
    const widthsPerSlope = this.beamwidthDeg / 24;
    const fromS = nowS - WINDOW_S + WEAVE_S / 2;
    const weaves = Array.from({ length: WEAVES }, (_, index) =>
      this.#points
        .filter(({ atS }) => Math.floor((atS - fromS) / WEAVE_S) === index)
        .map((point) => this.#detrended(point)),
    );
    const { slopeDbDeg, sigmaDbDeg } = fitSlope(weaves.flat());
    const widths = slopeDbDeg * widthsPerSlope;
    const isSure = Math.abs(widths) > LEAST_KNOCK.overall && Math.abs(slopeDbDeg) > SIGMAS * sigmaDbDeg;
    const agrees = (weave: Point[]): boolean =>
      Math.sign(widths) * fitSlope(weave).slopeDbDeg * widthsPerSlope > LEAST_KNOCK.each;
    return isSure && weaves.every(agrees) ? widths * this.beamwidthDeg : undefined;
  }

  /** Taking away the mean of the weave around a point leaves nothing of a fade that deepens steadily. */
  #detrended({ atS, asideDeg, excessDb }: Point): Point {
    const around = this.#points.filter((other) => Math.abs(other.atS - atS) <= WEAVE_S / 2);
    return {
      atS,
      asideDeg: asideDeg - mean(around.map((other) => other.asideDeg)),
      excessDb: excessDb - mean(around.map((other) => other.excessDb)),
    };
  }
}

/** By least squares through the origin. With no weave it is NaN, which passes no test. */
function fitSlope(points: Point[]): { slopeDbDeg: number; sigmaDbDeg: number } {
  const weaveDeg2 = sum(points.map(({ asideDeg }) => asideDeg ** 2));
  const slopeDbDeg = sum(points.map(({ asideDeg, excessDb }) => asideDeg * excessDb)) / weaveDeg2;
  const misfitDb2 = sum(points.map(({ asideDeg, excessDb }) => (excessDb - slopeDbDeg * asideDeg) ** 2));
  return { slopeDbDeg, sigmaDbDeg: Math.sqrt(misfitDb2 / (points.length - 1) / weaveDeg2) };
}
