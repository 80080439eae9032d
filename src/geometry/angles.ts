// Arithmetic on angles in degrees: wrapping, the short way round, and the separation of two directions.
export const RAD_PER_DEG = Math.PI / 180;
export const DEG_PER_RAD = 180 / Math.PI;

/** The same direction, from 0 up to but not including 360. */
export function wrap360(angleDeg: number): number {
  const wrapped = angleDeg - 360 * Math.floor(angleDeg / 360);
  return wrapped > 0 && wrapped < 360 ? wrapped : 0;
}

/** The short way round from one azimuth to another: -180 to 180, positive clockwise. */
export function turnDeg(fromDeg: number, toDeg: number): number {
  const difference = toDeg - fromDeg;
  return difference - 360 * Math.round(difference / 360);
}

/** Rounds an azimuth without ever giving 360. */
export function roundAzimuth(azimuthDeg: number, decimals: number): number {
  const scale = 10 ** decimals;
  return (Math.round(wrap360(azimuthDeg) * scale) % (360 * scale)) / scale;
}

/** The angle between two directions. */
export function separationDeg(a: Direction, b: Direction): number {
  const haversine = (deg: number): number => Math.sin((deg * RAD_PER_DEG) / 2) ** 2;
  const across = Math.cos(a.elevationDeg * RAD_PER_DEG) * Math.cos(b.elevationDeg * RAD_PER_DEG);
  const sum = haversine(b.elevationDeg - a.elevationDeg) + across * haversine(b.azimuthDeg - a.azimuthDeg);
  return 2 * Math.asin(Math.min(1, Math.sqrt(sum))) * DEG_PER_RAD;
}

export interface Direction {
  azimuthDeg: number;
  elevationDeg: number;
}
