import { DEG_PER_RAD, type Direction, RAD_PER_DEG, wrap360 } from './angles.js';

/** How the antenna's base lies, as on a ship or an aircraft: heading from true north, then bow up, then right side down. */
export interface Attitude {
  headingDeg: number;
  pitchDeg: number;
  rollDeg: number;
}

export const LEVEL: Readonly<Attitude> = Object.freeze({ headingDeg: 0, pitchDeg: 0, rollDeg: 0 });

/** A direction on the Earth as the base sees it: azimuth clockwise from its bow, elevation above its deck. */
export function onPlatform(direction: Direction, { headingDeg, pitchDeg, rollDeg }: Attitude): Direction {
  const { azimuthDeg, elevationDeg } = direction;
  if (pitchDeg === 0 && rollDeg === 0)
    return headingDeg === 0 ? direction : { azimuthDeg: wrap360(azimuthDeg - headingDeg), elevationDeg };
  const [bearing, elevation] = [(azimuthDeg - headingDeg) * RAD_PER_DEG, elevationDeg * RAD_PER_DEG];
  const [pitch, roll] = [pitchDeg * RAD_PER_DEG, rollDeg * RAD_PER_DEG];
  const [ahead, aside, above] = [
    Math.cos(elevation) * Math.cos(bearing),
    Math.cos(elevation) * Math.sin(bearing),
    Math.sin(elevation),
  ];
  const forward = ahead * Math.cos(pitch) + above * Math.sin(pitch);
  const pitchedUp = above * Math.cos(pitch) - ahead * Math.sin(pitch);
  const right = aside * Math.cos(roll) - pitchedUp * Math.sin(roll);
  const up = aside * Math.sin(roll) + pitchedUp * Math.cos(roll);
  return {
    azimuthDeg: wrap360(Math.atan2(right, forward) * DEG_PER_RAD),
    elevationDeg: Math.atan2(up, Math.hypot(forward, right)) * DEG_PER_RAD,
  };
}

/** No direction is moved further than this by the pitch and the roll together. */
export function tiltDeg({ pitchDeg, rollDeg }: Attitude): number {
  return Math.sqrt(pitchDeg * pitchDeg + rollDeg * rollDeg);
}
