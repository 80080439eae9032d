// Reads text however it was saved or pasted: any common encoding, line ending or typographic substitution.
import { isUtf8 } from 'node:buffer';
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { fileError, InputError } from './errors.js';

const CHUNK_BYTES = 1 << 20;

/** The path may be a pipe, which has no size, so the limit is also enforced while reading. */
export function readTextFile(path: string, maxBytes: number): string {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    const { size } = fstatSync(descriptor);
    const chunks: Buffer[] = [];
    let total = 0;
    while (Math.max(size, total) <= maxBytes) {
      const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
      const count = readSync(descriptor, chunk);
      if (count === 0) return decodeText(Buffer.concat(chunks), path);
      chunks.push(chunk.subarray(0, count));
      total += count;
    }
    throw new InputError(`${path}: larger than the limit of ${maxBytes / 2 ** 20} MiB`);
  } catch (error) {
    throw error instanceof InputError ? error : fileError(path, error);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** Bytes to text with plain spaces, plain minus signs and `\n` line ends. */
export function decodeText(bytes: Uint8Array, source: string): string {
  const [first, second] = bytes;
  const isGzip = first === 0x1f && second === 0x8b;
  const isZip = first === 0x50 && second === 0x4b && bytes[2] === 3;
  if (isGzip || isZip) {
    throw new InputError(`${source}: this is a compressed file or a workbook; unpack it or save it as text`);
  }
  const text = decode(bytes);
  if (text.includes('\0')) throw new InputError(`${source}: this is a binary file, not text`);
  return plainText(text);
}

/** Undoes what word processors, web pages, chats and DOS do to text. */
export function plainText(text: string): string {
  return (
    text
      .replace(/\r{0,2}\n|[\r\u0085\u2028\u2029]/g, '\n')
      .replace(/[\u00a0\u2000-\u200a\u202f\u3000]/g, ' ')
      .replace(/[\u2010-\u2013\u2212]/g, '-')
      .replace(/^```\w*$/gm, '')
      // eslint-disable-next-line no-control-regex -- DOS ends files with Ctrl-Z
      .replace(/[\u200b\u2060\ufeff\x1a]/g, '')
  );
}

/** A name from a file, without the control characters that could drive a terminal. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\s]+/gu, ' ').trim();
}

function decode(bytes: Uint8Array): string {
  const [first, second] = bytes;
  // Without a byte-order mark, UTF-16 shows in the zero half of its first, ASCII, character.
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return new TextDecoder('utf-16le').decode(bytes);
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return new TextDecoder('utf-16be').decode(bytes);
  if (isUtf8(bytes)) return new TextDecoder().decode(bytes);
  // Line by line, so that one stray byte does not garble the rest. Numbers and keys are ASCII in every code page, so a
  // wrong guess can only alter an accent in a name. Streaming avoids a fast path that some Node releases get wrong.
  const codePage = new TextDecoder('windows-1252');
  return Buffer.from(bytes)
    .toString('latin1')
    .replace(/[\x80-\xff].*/g, (rest) => {
      const line = Buffer.from(rest, 'latin1');
      return isUtf8(line) ? line.toString() : codePage.decode(line, { stream: true });
    });
}

/** Undefined if it is not JSON. */
export function jsonIn(text: string | undefined): unknown {
  try {
    return JSON.parse(text ?? '');
  } catch {
    return undefined;
  }
}
