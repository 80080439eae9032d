// The off-axis mask that the station file names: the FCC's, or one from a file of the user's.
import { existsSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import * as z from 'zod';
import { type EirpMask, FCC_25_218, FCC_MASK_NAME } from '../compliance/eirp-mask.js';
import { InputError, quote } from '../support/errors.js';
import { numberIn, section } from '../support/schema.js';
import { loadYamlFile, type OnRepair } from './yaml-file.js';

const angleDeg = numberIn(0, 180);
const frequencyGhz = numberIn(0.1, 1000);

const segments = z
  .array(
    section({ fromDeg: angleDeg, toDeg: angleDeg, dbw: numberIn(-200, 200), slopeDb: numberIn(0, 100).default(0) })
      .refine(({ fromDeg, toDeg }) => fromDeg < toDeg, 'must have fromDeg below toDeg')
      .refine(({ fromDeg, slopeDb }) => fromDeg > 0 || slopeDb === 0, 'cannot slope from 0°'),
  )
  .min(1)
  .max(200);

export const maskFileSchema = section({
  version: z.literal(1, { error: 'must be 1: this release of katrack reads no other' }).default(1),
  name: z.string().min(1).max(200).optional(),
  source: z.string().max(500).optional(),
  // It has no default, since a limit per 40 kHz that is read as per MHz is 14 dB out.
  perKhz: numberIn(0.001, 1e6),
  tangent: segments,
  perpendicular: segments.optional(),
  allowance: section({ beyondDeg: angleDeg, excessDb: numberIn(0, 20), share: numberIn(0, 1) }).optional(),
  bandsGhz: z
    .array(z.tuple([frequencyGhz, frequencyGhz], { error: 'must be [from, to]' }))
    .min(1)
    .max(50)
    .optional(),
  geostationaryOnly: z.boolean().optional(),
});

export function loadMask(nameOrFile: string, folder = '.', onRepair?: OnRepair): EirpMask {
  if (nameOrFile.trim().toLowerCase() === FCC_MASK_NAME) return FCC_25_218;
  const path = resolve(folder, nameOrFile);
  if (!existsSync(path))
    throw new InputError(`the mask ${quote(nameOrFile)} is neither a file nor built in`, {
      remedy: `give ${FCC_MASK_NAME}, or the path of a mask file`,
    });
  const {
    name = basename(path),
    perKhz,
    tangent,
    perpendicular = tangent,
    ...rest
  } = loadYamlFile(path, maskFileSchema, onRepair);
  const perMhz = (given: typeof tangent) =>
    given.map(({ dbw, ...span }) => ({ ...span, dbwPerMhz: dbw + 10 * Math.log10(1000 / perKhz) }));
  return { ...rest, name, tangent: perMhz(tangent), perpendicular: perMhz(perpendicular) };
}
