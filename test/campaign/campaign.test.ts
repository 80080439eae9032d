import fc from 'fast-check';
import { expect, test } from 'vitest';
import { play, scenarios } from './scenario.js';

test('random commands and faults never bring unsafe transmission, hot switching or a dead end', () => {
  const total = { transmitMs: 0, switches: 0, faults: new Set() };
  const property = fc.property(scenarios, (scenario) => {
    const seen = play(scenario);
    total.transmitMs += seen.transmitMs;
    total.switches += seen.switches;
    for (const code of seen.faults) total.faults.add(code);
  });
  fc.assert(property, { seed: 5, numRuns: 300 });

  // The invariants mean nothing unless the scenarios transmit, switch and break things.
  expect(total.transmitMs).toBeGreaterThan(500_000);
  expect(total.switches).toBeGreaterThan(500);
  expect([...total.faults]).toEqual(expect.arrayContaining(['STALL', 'SWITCH_STUCK', 'LINK_LOST', 'BOARD_RESET']));
});
