// Reads a site's coordinates in the many ways that people type them, and checks their ranges.
import { InputError, quote } from '../support/errors.js';
import { parseTypedDecimal } from '../support/numbers.js';
import { plainText } from '../support/text.js';
import type { Site } from './earth.js';

export const SITE_LIMITS = {
  latitudeDeg: [-90, 90],
  longitudeDeg: [-180, 360],
  altitudeM: [-500, 20_000],
} as const;

const MAX_SITE_LENGTH = 200;
const NUMBER = String.raw`\d+(?:[.,]\d+)?`;
const ANGLE = new RegExp(
  `^([NSEW]?) ?([+-]?)(${NUMBER})(?:[°: ] ?(${NUMBER})(?:[': ] ?(${NUMBER}))?)?[°'"]? ?([NSEW]?)$`,
);

/** Upper case, with one spelling of each of the marks for degrees, minutes and seconds. */
function tidy(text: string): string {
  return plainText(text.slice(0, MAX_SITE_LENGTH))
    .replace(/(\d) ?d ?(\d+) ?m ?([\d.]+) ?s/g, `$1°$2'$3"`)
    .replace(/[º˚]|deg/gi, '°')
    .replace(/[′’‘´]/g, "'")
    .replace(/[″“”]|''/g, '"')
    .replace(/ +([°'"])/g, '$1')
    .replace(/ +/g, ' ')
    .trim()
    .toUpperCase();
}

/**
 * One angle, in degrees or in degrees, minutes and seconds, with a sign or a hemisphere's letter. `letters` are the
 * positive and the negative one. NaN if it is no such angle.
 */
export function readCoordinate(text: string, letters: 'NS' | 'EW'): number {
  const [, before = '', sign, ...rest] = ANGLE.exec(tidy(text)) ?? [];
  const letter = before + (rest.pop() ?? '');
  const parts = rest.filter(Boolean).map(parseTypedDecimal);
  const wellFormed = parts.every(
    (part, index) => (index === 0 || part < 60) && (index === parts.length - 1 || part % 1 === 0),
  );
  if (parts.length === 0 || !wellFormed || letter.length > 1 || !letters.includes(letter)) return NaN;
  // A minus and a letter together could mean either hemisphere.
  if (letter && sign === '-') return NaN;
  const degrees = parts.reduceRight((finer, part) => part + finer / 60, 0);
  return sign === '-' || letter === letters[1] ? -degrees : degrees;
}

/** `LAT,LON,METRES` as people type it; the altitude may be left out. */
export function parseSite(text: string): Site {
  for (const parts of waysToSplit(tidy(text).replace(/^[([](.*)[)\]]$/, '$1'))) {
    const [first = '', second = '', height = '0', ...surplus] = parts.map((part) => part.trim());
    const longitudeFirst = /[EW]/.test(first) && /[NS]/.test(second);
    const latitude = longitudeFirst ? second : first;
    const longitude = longitudeFirst ? first : second;
    const site = {
      latitudeDeg: readCoordinate(latitude, 'NS'),
      longitudeDeg: readCoordinate(longitude, 'EW'),
      // "1,500" could be 1.5 m or 1500 m.
      altitudeM: /,\d{3}\b/.test(height) ? NaN : parseTypedDecimal(height.replace(/ ?M$/, '')),
    };
    if (surplus.length === 0 && !Object.values(site).some(Number.isNaN)) return checkSite(site);
  }
  throw new InputError(
    `${quote(text)} is not a site; write LAT,LON,METRES, as 43.56,1.48,150 or 43°33'36"N,1°28'48"E,150`,
  );
}

/** The ways in which the text could divide into latitude, longitude and altitude, the likeliest first. */
function waysToSplit(text: string): string[][] {
  if (/[;\t]/.test(text)) return [text.split(/[;\t]/)];
  const lettered = /^([^NSEW]+[NSEW])[, ]*([^NSEW]+[NSEW])(?:[, ]+(.+))?$/.exec(text);
  if (lettered) return [lettered.slice(1).filter(Boolean)];
  const byCommas = text.split(',');
  // Without letters or marks, a space inside a part is more likely a separator than minutes.
  const spaced = byCommas.some((part) => /^[\d.+-]+ [\d+-]/.test(part.trim()));
  return [...(spaced ? [] : [byCommas]), text.split(/,? /)];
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
