// Makes the target for each kind of ephemeris.
import { geostationaryTarget } from '../geometry/geostationary.js';
import type { Target } from '../geometry/target.js';
import { blendTarget } from './blend.js';
import { bodyTarget } from './bodies.js';
import { delayedTarget } from './delayed.js';
import { DirectionTarget } from './direction-target.js';
import { groundTarget } from './ground.js';
import type { Ephemeris } from './records.js';
import { Sgp4Target } from './sgp4-target.js';
import { StateTarget } from './state-target.js';
import { TimelineTarget } from './timeline-target.js';

export function createTarget(ephemeris: Ephemeris): Target {
  switch (ephemeris.kind) {
    case 'elements':
      return new Sgp4Target(ephemeris);
    case 'states':
      return new StateTarget(ephemeris);
    case 'directions':
      return new DirectionTarget(ephemeris);
    case 'timeline':
      return new TimelineTarget(ephemeris, createTarget);
    case 'body':
      return bodyTarget(ephemeris);
    case 'slot':
      return geostationaryTarget(ephemeris.longitudeDeg, ephemeris);
    case 'ground':
      return groundTarget(ephemeris);
    case 'blend':
      return blendTarget(ephemeris, createTarget(ephemeris.from), createTarget(ephemeris.to));
    case 'delayed':
      return delayedTarget(createTarget(ephemeris.of), ephemeris.offsetS);
  }
}
