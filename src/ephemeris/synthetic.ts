// Makes up an orbit that passes over a site, for the demonstration and the tests, and writes elements as OMM.
import { DEG_PER_RAD, RAD_PER_DEG, wrap360 } from '../geometry/angles.js';
import { EARTH_MU_KM3_S2, EARTH_RADIUS_KM, siderealAngleRad, type Site, sitePosition } from '../geometry/earth.js';
import { formatTime } from '../geometry/time.js';
import type { ElementSet } from './records.js';

export interface SyntheticPass {
  site: Site;
  /** About when the pass peaks. */
  peakMs: number;
  altitudeKm: number;
  /** How far east of the site the ground track runs. */
  missKm: number;
}

/** A made-up circular polar orbit that passes the site northbound. Its name says that it is not real. */
export function syntheticOrbit({ site, peakMs, altitudeKm, missKm }: SyntheticPass): ElementSet {
  const { x, y, z } = sitePosition(site);
  const fromAxisKm = Math.hypot(x, y);
  const nodeRad = siderealAngleRad(peakMs) + site.longitudeDeg * RAD_PER_DEG + Math.atan2(missKm, fromAxisKm);
  return {
    kind: 'elements',
    id: 'synthetic',
    name: 'DEMO (synthetic orbit)',
    epochMs: peakMs,
    meanMotionRevDay: (Math.sqrt(EARTH_MU_KM3_S2 / (EARTH_RADIUS_KM + altitudeKm) ** 3) * 86400) / (2 * Math.PI),
    eccentricity: 0,
    inclinationDeg: 90,
    ascendingNodeDeg: wrap360(nodeRad * DEG_PER_RAD),
    argumentOfPerigeeDeg: 0,
    meanAnomalyDeg: wrap360(Math.atan2(z, fromAxisKm) * DEG_PER_RAD),
    dragTerm: 0,
  };
}

/** Elements as an OMM record. An id that is no catalogue number is left out. */
export function ommOf(elements: ElementSet) {
  return {
    OBJECT_NAME: elements.name,
    OBJECT_ID: elements.designator ?? '',
    EPOCH: formatTime(elements.epochMs).slice(0, -1),
    MEAN_MOTION: elements.meanMotionRevDay,
    ECCENTRICITY: elements.eccentricity,
    INCLINATION: elements.inclinationDeg,
    RA_OF_ASC_NODE: elements.ascendingNodeDeg,
    ARG_OF_PERICENTER: elements.argumentOfPerigeeDeg,
    MEAN_ANOMALY: elements.meanAnomalyDeg,
    NORAD_CAT_ID: Number(elements.id) || null,
    BSTAR: elements.dragTerm,
  };
}
