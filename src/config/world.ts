// The station file's `simulator.world` section: the truth that a simulated station is set in.
import * as z from 'zod';
import { targetQuery } from '../contract/entries.js';
import { numberIn, section } from '../support/schema.js';

const spell = { atS: numberIn(0, 1e7), forS: numberIn(0, 1e7) };

export const worldFields = {
  turnDegS: numberIn(0, 90).default(0),
  swayDeg: numberIn(0, 45).default(0),
  drone: z.boolean().default(false),
  beacons: z.array(targetQuery).default([]),
  noiseDb: numberIn(0, 20).default(0.5),
  squintDeg: numberIn(-45, 45).optional(),
  beamwidthScale: numberIn(0.5, 2).optional(),
  lateS: numberIn(-300, 300).optional(),
  scintillationDb: numberIn(0, 10).optional(),
  fades: z
    .array(section({ ...spell, depthDb: numberIn(0, 100) }))
    .max(1000)
    .optional(),
  blockages: z.array(section(spell)).max(1000).optional(),
  levelLateMs: numberIn(0, 5000).optional(),
  levelStepDb: numberIn(0.001, 10).optional(),
  lockDb: numberIn(-100, 100).optional(),
};
