// `npm run campaign -- COUNT FIRST_SEED`. Each scenario is made from its seed alone, so `-- 1 SEED` replays one.
import fc from 'fast-check';
import { play, scenarios } from './scenario.js';

const [count = 10_000, firstSeed = 1] = process.argv.slice(2).map(Number);
const total = { transmitMs: 0, switches: 0, faults: {} };
for (let seed = firstSeed; seed < firstSeed + count; seed++) {
  const [scenario] = fc.sample(scenarios, { seed, numRuns: 1, unbiased: true });
  try {
    const { transmitMs, switches, faults } = play(scenario);
    total.transmitMs += transmitMs;
    total.switches += switches;
    for (const code of faults) total.faults[code] = (total.faults[code] ?? 0) + 1;
  } catch (error) {
    console.log(`${JSON.stringify(scenario)}\nSeed ${seed} failed: ${error.message}`);
    process.exit(1);
  }
}
const hours = (total.transmitMs / 3_600_000).toFixed(1);
console.log(
  `${count} scenarios were safe: ${hours} h of transmission, ${total.switches} beam changes. Faults:`,
  total.faults,
);
