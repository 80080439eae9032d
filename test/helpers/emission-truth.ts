// Off-axis density by brute force: the phases of all 24 elements are summed in the site's frame. It shares nothing with
// the product, and has its own copy of 47 CFR 25.218(i).
const rad = (deg) => (deg * Math.PI) / 180;
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const mix = (p, a, q, b) => [p * a[0] + q * b[0], p * a[1] + q * b[1], p * a[2] + q * b[2]];
const unit = (a) => mix(1 / Math.hypot(...a), a, 0, a);
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
/** Turns two perpendicular vectors in their plane, the first towards the second. */
const turn = (a, b, deg) => [
  mix(Math.cos(rad(deg)), a, Math.sin(rad(deg)), b),
  mix(-Math.sin(rad(deg)), a, Math.cos(rad(deg)), b),
];

const ARC_RADIUS_KM = 42_164.17;
const PHASE_A_PITCH = (2 * Math.PI * 13.2 * 28.75) / 299.792458;
const COLUMNS = sharesOf([-8.77, -2.88, 0, 0, -2.88, -8.77]);
const ROWS = sharesOf([-6.56, 0, 0, -6.56]);
export const LEVEL = { headingDeg: 0, pitchDeg: 0, rollDeg: 0 };
/** 50 W into 20.4 dBi. */
export const PEAK_EIRP_DBW = 37.39;

function sharesOf(taperDb) {
  const amplitudes = taperDb.map((db) => 10 ** (db / 20));
  const total = amplitudes.reduce((sum, amplitude) => sum + amplitude);
  return amplitudes.map((amplitude) => amplitude / total);
}

function limitDb(plane, deg) {
  const [fromDeg, raisedDb, flatDb] = plane === 'tangent' ? [2, 0, 11.5] : [3.5, 3, 14.4];
  const log = Math.log10(deg);
  if (deg < fromDeg) return Infinity;
  if (deg <= 7) return 32.5 + raisedDb - 25 * log;
  if (deg <= 9.2) return flatDb;
  return raisedDb + (deg <= 19.1 ? 35.5 - 25 * log : 3.5);
}

/** The line of sight and the two planes' second axes, as east, north and up. */
function planesAt({ latitudeDeg, altitudeM }, { azimuthDeg, elevationDeg }) {
  const [sight] = turn(turn([0, 1, 0], [1, 0, 0], azimuthDeg)[0], [0, 0, 1], elevationDeg);
  const [pole, outward] = turn([0, 1, 0], [0, 0, 1], latitudeDeg);
  const sine = Math.sin(rad(latitudeDeg));
  const normalKm = 6378.137 / Math.sqrt(1 - 0.00669438 * sine ** 2);
  const fromAxisKm = (normalKm + altitudeM / 1000) * Math.cos(rad(latitudeDeg));
  const site = mix(fromAxisKm, outward, (normalKm * (1 - 0.00669438) + altitudeM / 1000) * sine, pole);
  let rangeKm = 38_000;
  for (let round = 0; round < 8; round++) rangeKm += ARC_RADIUS_KM - Math.hypot(...mix(1, site, rangeKm, sight));
  const alongArc = cross(pole, mix(1, site, rangeKm, sight));
  const perpendicular = unit(cross(alongArc, sight));
  return { sight, tangent: cross(sight, perpendicular), perpendicular };
}

function panelOf({ headingDeg, pitchDeg, rollDeg }, mountDeg, beam) {
  const [levelBow, levelRight] = turn([0, 1, 0], [1, 0, 0], headingDeg);
  const [bow, pitchedUp] = turn(levelBow, [0, 0, 1], pitchDeg);
  const [up, right] = turn(pitchedUp, levelRight, rollDeg);
  const [ahead, alongRow] = turn(bow, right, mountDeg);
  const [normal, alongColumn] = turn(ahead, up, (beam - 0.5) * 22.5);
  return { normal, alongRow, alongColumn };
}

/** Each element lags the one before by the same phase, so its phasor is that one's, turned. */
function lineField(weights, cosine) {
  const turnReal = Math.cos(PHASE_A_PITCH * cosine);
  const turnImaginary = Math.sin(PHASE_A_PITCH * cosine);
  let real = 0;
  let imaginary = 0;
  for (const weight of weights) {
    const turnedReal = real * turnReal - imaginary * turnImaginary;
    imaginary = real * turnImaginary + imaginary * turnReal;
    real = turnedReal + weight;
  }
  return Math.sqrt(real * real + imaginary * imaginary);
}

/** An element's weight is its row's times its column's, so the sum over the panel is the product of two sums. */
function gainDb({ normal, alongRow, alongColumn }, direction) {
  const facing = dot(normal, direction);
  if (facing <= 0) return -Infinity;
  const field = lineField(COLUMNS, dot(alongRow, direction)) * lineField(ROWS, dot(alongColumn, direction));
  return 20 * Math.log10(facing * field);
}

/** The highest density at the peak, in dBW/MHz, that passes in all four half planes. */
export function trueMostDensityDb({ site, look, attitude = LEVEL, mountDeg, beam }, stepDeg, withAllowance = true) {
  const planes = planesAt(site, look);
  const panel = panelOf(attitude, mountDeg, beam);
  let mostDb = Infinity;
  for (const plane of ['tangent', 'perpendicular']) {
    for (const side of [1, -1]) {
      const excusable = [];
      for (let steps = 1; steps * stepDeg <= 180; steps++) {
        const deg = steps * stepDeg;
        const direction = mix(Math.cos(rad(deg)), planes.sight, side * Math.sin(rad(deg)), planes[plane]);
        const roomDb = limitDb(plane, deg) - gainDb(panel, direction);
        const isExcusable = withAllowance && deg > 7;
        if (isExcusable && roomDb < Infinity) excusable.push(roomDb);
        mostDb = Math.min(mostDb, roomDb + (isExcusable ? 3 : 0));
      }
      mostDb = Math.min(mostDb, Float64Array.from(excusable).sort()[Math.floor(17.3 / stepDeg)] ?? Infinity);
    }
  }
  return mostDb;
}
