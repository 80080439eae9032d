// The station file's `link` section: the two budgets, and the site's rain.
import type * as z from 'zod';
import { numberIn, section } from '../support/schema.js';

const carrier = {
  lossesDb: numberIn(0, 50).describe('The losses of the switch, the feed, the radome and the polarisation together.'),
  zenithLossDb: numberIn(0, 50)
    .default(0)
    .describe("The loss in the air's gases, straight up. The station scales it by 1 / sin(elevation), down to 5°."),
  bandwidthHz: numberIn(1, 1e10).describe('The bandwidth in which the noise counts.'),
  requiredSnrDb: numberIn(-50, 60).describe(
    'The signal-to-noise ratio that the receiving end needs. The margin is what is left above it.',
  ),
};

const optional = (key: z.ZodNumber) => key.optional().describe(key.description!);

const UPLINK_KEYS = ['lossesDb', 'bandwidthHz', 'requiredSnrDb', 'farEndGOverTDbK'] as const;

export const linkSchema = section({
  lossesDb: optional(carrier.lossesDb),
  zenithLossDb: carrier.zenithLossDb,
  bandwidthHz: optional(carrier.bandwidthHz),
  requiredSnrDb: optional(carrier.requiredSnrDb),
  farEndGOverTDbK: numberIn(-60, 80).optional().describe("The G/T of the satellite's receiver."),
  minMarginDb: numberIn(-50, 100)
    .optional()
    .describe(
      'Time with less margin than this, in either direction, is not usable, and transmit is off in it. To go by the margin alone, also raise `transmit.thresholdDb`.',
    ),
  receive: section({
    ...carrier,
    farEndEirpDbw: numberIn(-50, 120).describe("The EIRP of the satellite's carrier."),
    systemNoiseK: numberIn(1, 100_000).describe(
      "The noise temperature at the input of the station's receive amplifier, in clear sky.",
    ),
  })
    .optional()
    .describe('This is the budget of the downlink. The receive beam is taken to have the shape of the transmit beam.'),
  rain: section({
    rateMmH: numberIn(0, 300).describe(
      'The one-minute rain rate that is exceeded for 0.01% of the year. An hourly gauge gives too low a rate.',
    ),
    heightKm: numberIn(0, 10).describe('The height of the rain above the sea.'),
    wetRefractivity: numberIn(0, 300)
      .optional()
      .describe("The wet term of the air's refractivity. With this key, scintillation is counted too."),
    zenithCloudDb: numberIn(0, 20)
      .default(0)
      .describe(
        'The loss in cloud, straight up, at the transmit frequency. The station scales it by the square of the frequency.',
      ),
    tiltDeg: numberIn(-180, 180)
      .default(45)
      .describe('The tilt of the polarisation: 0 for horizontal, 90 for vertical, and 45 for circular.'),
  })
    .optional()
    .describe(
      "This is the site's rain climate, from which plans get their availability. katrack has no climate maps, so take the figures from the ITU's.",
    ),
}).superRefine((link, context) => {
  const missing = UPLINK_KEYS.filter((key) => link[key] === undefined);
  if (link.receive && missing.length === UPLINK_KEYS.length) return;
  const message = `is missing; give all of ${UPLINK_KEYS.join(', ')} for the uplink, or none of them and link.receive`;
  for (const key of missing) context.addIssue({ code: 'custom', path: [key], message });
});
