// Puts catalogue numbers and international designators into one spelling each, so that they can be compared.
import { basename } from 'node:path';
import { alpha5ToNumber } from 'satellite.js';
import { printable } from '../support/text.js';
import type { Identity } from './records.js';

/** A catalogue number, plain or Alpha-5, as a target's id; undefined if the text is neither. */
export function catalogueId(text: string): string | undefined {
  const field = text.trim().toUpperCase();
  return /^(\d{1,9}|[A-HJ-NP-Z]\d{4})$/.test(field) ? String(alpha5ToNumber(field)) : undefined;
}

/** Element sets write years in two digits, and nothing flew before 1957. */
export function fullYear(twoDigits: number): number {
  return twoDigits + (twoDigits < 57 ? 2000 : 1900);
}

/** An international designator, written 98067A or 1998-067A, in the long form. */
export function designatorOf(text: string): string | undefined {
  const match = /^(\d\d|\d{4})-?(\d{3})[ -]*([A-Z]{1,3})$/.exec(text.trim().toUpperCase());
  if (!match) return undefined;
  const year = match[1]!;
  return `${year.length === 2 ? fullYear(Number(year)) : year}-${match[2]}${match[3]}`;
}

/** From an OBJECT_ID, which may be a number, a designator or any word of its maker's. Undefined if both are blank. */
export function identityOf(objectId: string, name: string): Identity | undefined {
  const designator = designatorOf(objectId);
  const ownId = /^(UNKNOWN|N\/?A|NONE|TB[AD])?$/i.test(objectId) ? undefined : objectId;
  const id = catalogueId(objectId) ?? designator ?? ownId ?? (name || objectId);
  return id ? { id, name: name || id, designator } : undefined;
}

/** For a format that names no object. */
export function nameOfFile(source: string): string {
  return printable(basename(source).replace(/(\.\w+)?\.gz$|\.\w+$/i, '')) || 'UNKNOWN';
}
