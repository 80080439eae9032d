import { InputError, quote } from '../support/errors.js';
import { decodeText, plainText, readTextFile } from '../support/text.js';
import { Catalogue } from './catalogue.js';
import { readOmmJson } from './omm-json.js';
import type { Reading } from './records.js';
import { looksLikeTle, readTle } from './tle.js';

export const MAX_EPHEMERIS_BYTES = 128 * 2 ** 20;

/** Reads ephemeris files into one catalogue. The content decides the format, never the extension. */
export function loadCatalogue(...paths: string[]): Catalogue {
  return new Catalogue(paths.map((path) => readEphemeris(readTextFile(path, MAX_EPHEMERIS_BYTES), path)));
}

/** The same for content that is already in memory; `source` names it in messages. */
export function parseCatalogue(content: string | Uint8Array, source = 'the ephemeris'): Catalogue {
  const text = typeof content === 'string' ? plainText(content) : decodeText(content, source);
  return new Catalogue([readEphemeris(text, source)]);
}

function readEphemeris(text: string, source: string): Reading {
  const reading = readerFor(text, source)(text, source);
  if (reading.records.length === 0) throw new InputError(reading.bad[0]?.message ?? `${source}: it holds no objects`);
  return reading;
}

function readerFor(text: string, source: string): (text: string, source: string) => Reading {
  const head = text.trimStart().slice(0, 2000);
  if (head === '') throw new InputError(`${source}: the file is empty`);
  if (/^(\{|\[\s*([{[\]"]|$))/.test(head)) return readOmmJson;
  if (looksLikeTle(text)) return readTle;
  if (/<!doctype html|<html/i.test(head)) {
    throw new InputError(`${source}: this is an HTML page, not an ephemeris; the download probably failed`);
  }
  throw new InputError(`${source}: not a TLE or OMM JSON file; it starts with ${quote(head.split('\n', 1)[0] ?? '')}`);
}
