// `npm run campaign -- COUNT FIRST_SEED`. Each scenario is made from its seed alone, so `-- 1 SEED` replays one.
import { Unsafe } from './judge.js';
import { play } from './play.js';
import { scenarioOf } from './scenarios.js';

const [count = 10_000, firstSeed = 1] = process.argv.slice(2, 4).map(Number);
/** For mutants.ts, to which any other failure proves nothing. */
const seeksUnsafe = process.argv.includes('--seek-unsafe');
const total = { transmitMs: 0, switches: 0, kinds: {}, events: {} };
const tally = (counts, names) => {
  for (const name of names) counts[name] = (counts[name] ?? 0) + 1;
};

for (let seed = firstSeed; seed < firstSeed + count; seed++) {
  const scenario = scenarioOf(seed);
  try {
    const { transmitMs, switches, kinds, events } = await play(scenario);
    total.transmitMs += transmitMs;
    total.switches += switches;
    tally(total.kinds, kinds);
    tally(total.events, events);
  } catch (error) {
    if (seeksUnsafe && !(error instanceof Unsafe)) continue;
    const verdict = error instanceof Unsafe ? `is unsafe: ${error.message}` : `failed: ${error.stack}`;
    console.log(`${JSON.stringify(scenario)}\n${JSON.stringify(error.telemetry)}\nSeed ${seed} ${verdict}`);
    process.exit(1);
  }
}
const hours = (total.transmitMs / 3_600_000).toFixed(1);
console.log(`${count} scenarios were safe: ${hours} h of transmission, ${total.switches} beam changes.`);
console.log('Scenarios that transmitted, by owner and target:', total.kinds);
console.log('Scenarios that raised each event:', total.events);
