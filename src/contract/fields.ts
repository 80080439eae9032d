// Fields that several payloads share.
import * as z from 'zod';
import { numberIn } from '../support/schema.js';

export const site = {
  latitudeDeg: numberIn(-90, 90).describe('The latitude on WGS84. North is positive.'),
  longitudeDeg: numberIn(-180, 360).describe('The longitude on WGS84. East is positive.'),
  altitudeM: numberIn(-500, 100_000).describe('The height above the WGS84 ellipsoid.'),
};
export const attitude = {
  headingDeg: numberIn(-180, 360).describe("The direction of the platform's bow, clockwise from true north."),
  pitchDeg: numberIn(-90, 90).describe("The platform's pitch. Bow up is positive."),
  rollDeg: numberIn(-90, 90).describe("The platform's roll. Right side down is positive."),
};

export const time = z.iso.datetime();
export const interval = z.object({ from: time.describe('When it begins.'), to: time.describe('When it ends.') });

export const availability = {
  availabilityPercent: z
    .number()
    .optional()
    .describe(
      'The share of the whole time for which the link is up in an average year. Holes between beams and handovers count as outages. It needs `link.rain`.',
    ),
  weatherAvailabilityPercent: z
    .number()
    .optional()
    .describe(
      'The share of the usable time for which the link is up in an average year, so that only the weather counts. It needs `link.rain`.',
    ),
};

export const dataVolume = {
  receiveMegabytes: z
    .number()
    .optional()
    .describe("The data that the downlink carries in the usable time, at the profile's bit rate. It is not measured."),
  transmitMegabytes: z
    .number()
    .optional()
    .describe("The data that the uplink carries in the transmit time, at the profile's bit rate. It is not measured."),
};

export const profileInForce = z.object({
  name: z.string().describe('The name of the profile.'),
  receiveGhz: z.number().describe('The frequency of the downlink, without Doppler.'),
  transmitGhz: z.number().describe('The frequency of the uplink, without Doppler.'),
});

export const origin = {
  time: time.describe('When the station obeyed the command.'),
  source: z
    .string()
    .describe(
      'How the command came: `mqtt`, `http`, `local` or `rotctld`. It is `station` if the station imposed this on itself, because it cannot rely on what it has stored.',
    ),
};

export const targetFields = {
  targetId: z.string().describe("The target's id, such as its catalogue number."),
  name: z.string().describe("The target's name."),
};

export interface Origin {
  time: string;
  source: string;
}
