import { checksum } from '../../src/ephemeris/tle.js';

export const withChecksum = (line) => line.slice(0, 68) + checksum(line);

export function ommOf(elements) {
  return {
    OBJECT_NAME: elements.name,
    OBJECT_ID: elements.designator ?? '',
    EPOCH: new Date(elements.epochMs).toISOString().slice(0, -1),
    MEAN_MOTION: elements.meanMotionRevDay,
    ECCENTRICITY: elements.eccentricity,
    INCLINATION: elements.inclinationDeg,
    RA_OF_ASC_NODE: elements.ascendingNodeDeg,
    ARG_OF_PERICENTER: elements.argumentOfPerigeeDeg,
    MEAN_ANOMALY: elements.meanAnomalyDeg,
    NORAD_CAT_ID: Number(elements.id),
    BSTAR: elements.dragTerm,
  };
}
