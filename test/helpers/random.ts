import { createHash } from 'node:crypto';

/** Repeatable numbers from 0 up to 1. */
export function seededRandom(seed) {
  let [block, offset] = [Buffer.from(String(seed)), Infinity];
  return () => {
    if (offset >= 64) [block, offset] = [createHash('sha512').update(block).digest(), 0];
    return block.readUInt32LE((offset += 4) - 4) / 2 ** 32;
  };
}
