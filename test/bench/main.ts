// `npm run bench` runs every benchmark; `npm run bench -- pointing` runs those named.
import { cpus } from 'node:os';
import { hasShared, NO_SHARED } from '../helpers/shared.js';

const BENCHMARKS = [
  'pointing',
  'rotator',
  'closed-loop',
  'doppler',
  'pattern',
  'simulate',
  'scenarios',
  'outage',
  'catalogue',
  'constellation',
  'starlink',
  'bookings',
  'counts',
  'availability',
  'stop',
  'disable',
  'monitor',
  'realtime',
  'journal',
  'soak',
];

if (!hasShared) throw new Error(NO_SHARED);
const wanted = process.argv.length > 2 ? process.argv.slice(2) : BENCHMARKS;
console.log(`Node ${process.version} on ${cpus().length} × ${cpus()[0].model}`);
for (const name of wanted) {
  if (!BENCHMARKS.includes(name)) throw new Error(`no benchmark ${name}; there are: ${BENCHMARKS.join(', ')}`);
  console.log(`\n== ${name} ==`);
  await (await import(`./${name}.js`)).run();
}
