import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { z } from 'zod';
import {
  type AntennaDesign,
  evenTiltsDeg,
  PRESETS,
  scaledReceivePitchMm,
  THESIS_DESIGN,
} from '../../antenna/design.js';
import { InputError, quote } from '../../support/errors.js';
import { integerIn, numberIn, section, validate } from '../../support/schema.js';
import { suggestion } from '../../support/suggest.js';
import { loadYamlFile } from './yaml-file.js';

const frequencyGhz = numberIn(1, 100);
const pitchMm = numberIn(1, 200);

/** What is left out is as in the thesis. */
export const antennaSchema = section({
  panels: integerIn(2, 6).optional(),
  tiltsDeg: z
    .array(numberIn(0, 90))
    .refine((tilts) => tilts.length >= 2 && tilts.length <= 6, 'must list 2 to 6 panels')
    .refine((tilts) => tilts.every((tilt, index) => tilt > (tilts[index - 1] ?? -1)), 'must rise, lowest panel first')
    .optional(),
  columns: integerIn(1, 32).default(THESIS_DESIGN.columns),
  rows: integerIn(1, 32).default(THESIS_DESIGN.rows),
  pitchMm: pitchMm.default(THESIS_DESIGN.pitchMm),
  receivePitchMm: pitchMm.optional(),
  taperDb: z
    .union([numberIn(13, 60), z.literal('uniform')], {
      error: 'must be a side-lobe level from 13 to 60 dB, or uniform',
    })
    .default(THESIS_DESIGN.taperDb),
  elementExponent: numberIn(0, 20).default(THESIS_DESIGN.elementExponent),
  transmitGhz: frequencyGhz.default(THESIS_DESIGN.transmitGhz),
  receiveGhz: frequencyGhz.default(THESIS_DESIGN.receiveGhz),
})
  .refine(({ panels, tiltsDeg }) => !panels || !tiltsDeg || tiltsDeg.length === panels, {
    path: ['tiltsDeg'],
    error: 'must give one tilt for each of the panels',
  })
  .transform(({ panels = THESIS_DESIGN.tiltsDeg.length, ...design }): AntennaDesign => ({
    ...design,
    tiltsDeg: design.tiltsDeg ?? evenTiltsDeg(panels),
    receivePitchMm: design.receivePitchMm ?? scaledReceivePitchMm(design.pitchMm),
  }));

export type AntennaOptions = z.input<typeof antennaSchema>;

/** A whole design from the keys of an antenna file. */
export function antennaDesign(options: AntennaOptions = {}): AntennaDesign {
  const checked = validate(antennaSchema, options);
  if (!checked.ok) throw new InputError(`antenna: ${checked.problems[0]?.message}`);
  return checked.value;
}

/** A preset's name, or a file's path from `folder`. */
export function loadAntenna(presetOrFile: string, folder = '.'): AntennaDesign {
  const preset = PRESETS.get(presetOrFile.toLowerCase());
  if (preset) return preset;
  const path = folder === '.' ? presetOrFile : resolve(folder, presetOrFile);
  if (existsSync(path)) return loadYamlFile(path, antennaSchema);
  const hint = suggestion(presetOrFile, [...PRESETS.keys()]);
  throw new InputError(`the antenna ${quote(presetOrFile)} is neither a file nor a preset; ${hint}`);
}
