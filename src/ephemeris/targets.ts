import type { Target } from '../geometry/target.js';
import { geoSlotTarget } from './geo-slot.js';
import type { Ephemeris } from './records.js';
import { Sgp4Target } from './sgp4-target.js';

export function createTarget(ephemeris: Ephemeris): Target {
  switch (ephemeris.kind) {
    case 'elements':
      return new Sgp4Target(ephemeris);
    case 'slot':
      return geoSlotTarget(ephemeris);
  }
}
