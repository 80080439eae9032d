// What the user is told when a hardware package does not load.
import { expect, test } from 'vitest';
import { loadNative } from '../../src/hardware/io/native.js';

test('a package that is missing is named, with its remedy apart', () => {
  expect(() => loadNative('./absent')).toThrow(
    expect.objectContaining({
      problem: 'the package ./absent did not load (it, or a part of it, is not installed)',
      remedy: 'install build-essential and python3, then katrack again',
    }),
  );
});
