import { checksum } from '../../src/ephemeris/tle.js';

export { ommOf } from '../../src/ephemeris/synthetic.js';

export const withChecksum = (line) => line.slice(0, 68) + checksum(line);
