import { InputError, quote } from '../support/errors.js';
import { parseDecimal } from '../support/numbers.js';
import { plainText } from '../support/text.js';
import type { Site } from './earth.js';

export const SITE_LIMITS = {
  latitudeDeg: [-90, 90],
  longitudeDeg: [-180, 360],
  altitudeM: [-500, 20_000],
} as const;

const HOW_TO_WRITE = 'write LAT,LON,METRES, such as 43.56,1.48,150';

/** `LAT,LON,METRES`; the altitude may be left out. */
export function parseSite(text: string): Site {
  const numbers = plainText(text).split(',').map(parseDecimal);
  const [latitudeDeg, longitudeDeg, altitudeM = 0] = numbers;
  if (latitudeDeg === undefined || longitudeDeg === undefined || numbers.length > 3 || numbers.some(Number.isNaN)) {
    throw new InputError(`${quote(text)} is not a site; ${HOW_TO_WRITE}`);
  }
  return checkSite({ latitudeDeg, longitudeDeg, altitudeM });
}

export function checkSite(site: Site): Site {
  for (const key of ['latitudeDeg', 'longitudeDeg', 'altitudeM'] as const) {
    const [low, high] = SITE_LIMITS[key];
    if (!(site[key] >= low && site[key] <= high)) {
      throw new InputError(`the site's ${key} must be from ${low} to ${high}, not ${site[key]}`);
    }
  }
  return site;
}
