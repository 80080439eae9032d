// A step of the build: runs a bundled command, and keeps what V8 has compiled for it as the bundle's code cache.
import { writeFileSync } from 'node:fs';
import { codeCachePath, runBundle } from '../support/bundle.js';

const name = process.argv[2]!;
const script = runBundle(name);
process.on('exit', () => writeFileSync(codeCachePath(name), script.createCachedData()));
