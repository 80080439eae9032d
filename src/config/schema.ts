// The station file's keys, with their ranges and defaults: the core's own, and those that each feature adds.
import * as z from 'zod';
import { checkStepperAxis, stepperAxisFields } from '../drives/stepper/settings.js';
import { SITE_LIMITS } from '../geometry/site.js';
import { REFERENCE_BACKLASH_DEG, USUAL_START_FROM_HOME_DEG } from '../simulator/mount.js';
import { integerIn, numberIn, optionalSection, section, textOr } from '../support/schema.js';
import { DEFAULT_SETUP } from '../core/setup.js';
import { MAX_LEASE_S } from '../contract/commands.js';
import { featureKeys } from '../features/index.js';
import { attitudeKeys } from '../features/platform/settings.js';
import { signalKeys } from '../features/signal/settings.js';
import { secretSchema } from '../support/secret.js';
import { accessFields } from './access.js';
import { linkSchema } from './link.js';
import { listener, network } from '../support/listener-keys.js';
import { outputFields } from './outputs.js';
import { profilesSchema } from './profiles.js';
import { worldFields } from './world.js';

const { axis, tracking, transmit, keepOut } = DEFAULT_SETUP;

/** It becomes a level of each MQTT topic, so it may hold no separator or wildcard. */
const stationId = z
  .preprocess((id) => (typeof id === 'number' ? String(id) : id), z.string())
  .refine((id) => /^[\p{L}\p{N}][\p{L}\p{N}_.-]{0,63}$/u.test(id), 'must be 1 to 64 letters, digits, "-", "_" or "."');

const azimuthDeg = numberIn(-180, 360);
const elevationDeg = numberIn(-90, 90);

const sector = section({
  name: z.string().optional().describe('A name for the sector, which the `sky` report passes on.'),
  fromAzimuthDeg: azimuthDeg.default(0).describe('The azimuth at which the sector begins.'),
  toAzimuthDeg: azimuthDeg.default(360).describe('The azimuth at which the sector ends, going clockwise.'),
  fromElevationDeg: elevationDeg.default(-90).describe('The lowest elevation of the sector.'),
  toElevationDeg: elevationDeg.default(90).describe('The highest elevation of the sector.'),
}).refine((given) => given.fromElevationDeg <= given.toElevationDeg, 'must have fromElevationDeg below toElevationDeg');

export const configSchema = section({
  version: outputFields.version.describe("The version of the station file's format."),
  station: section({
    id: stationId.describe(
      "The station's name in its MQTT topics: up to 64 letters, digits, `-`, `_` or `.`, beginning with a letter or a digit. No two stations on a broker may share it.",
    ),
    latitudeDeg: numberIn(...SITE_LIMITS.latitudeDeg).describe(
      'The latitude on WGS84, with north positive. A form such as `43°33\'36"N` is also read.',
    ),
    longitudeDeg: numberIn(...SITE_LIMITS.longitudeDeg).describe(
      'The longitude on WGS84, with east positive. A form such as `1.25W` is also read.',
    ),
    altitudeM: numberIn(...SITE_LIMITS.altitudeM)
      .default(0)
      .describe('The height above the WGS84 ellipsoid.'),
  }).describe('This section names the station, and says where it stands.'),
  hardware: outputFields.hardware.describe(
    'This is either the word `simulator`, or the wiring of a real station with the keys below. It has no default, so that a field station never simulates by accident. The number of a GPIO line is its BCM number, not its pin on the header.',
  ),
  dataDir: z
    .string()
    .min(1)
    .default('./data')
    .describe('The folder in which the station keeps what it stores. Only one station may run on it.'),
  dataMark: z
    .string()
    .min(1)
    .max(128)
    .optional()
    .describe(
      'The mark that `katrack init` put in the data folder. If the folder lacks this mark, as when its volume is not mounted, the station takes all that it stored as lost, and neither moves nor transmits.',
    ),
  logLevel: z
    .enum(['debug', 'info', 'warn', 'error'])
    .default('info')
    .describe('The least severity that the station writes to its log.'),
  mqtt: section({
    ...accessFields,
    telemetryHz: numberIn(1, 20).default(2).describe('How many times a second the station publishes its telemetry.'),
    homeAssistant: z
      .boolean()
      .default(false)
      .describe('Whether the station publishes discovery messages, by which it appears as a device in Home Assistant.'),
  })
    .optional()
    .describe('This section connects the station to an MQTT broker. Without it, the station uses no broker.'),
  rotctld: section({
    ...listener,
    allow: z
      .array(network)
      .default([])
      .describe(
        'The addresses and networks that may connect, such as `192.168.1.0/24`. With none, only this host may. The protocol has no login.',
      ),
  })
    .optional()
    .describe(
      'With this section, the station acts as a Hamlib rotctld server, so that a program such as Gpredict can steer it. To drive a rotator, use `hardware.rotator` instead.',
    ),
  web: section({
    ...listener,
    token: secretSchema
      .optional()
      .describe(
        'The token that every command must carry: one line of printable ASCII, such as from `openssl rand -hex 24`. Without a token, a page on loopback takes commands from anyone on this host, and a page on any other address is read-only. Reading never needs the token.',
      ),
    allowedHosts: z
      .array(z.string().min(1))
      .default([])
      .describe('The host names by which the page may be reached, besides `localhost` and IP addresses.'),
    certFile: z
      .string()
      .min(1)
      .optional()
      .describe(
        'A PEM file with a certificate and its chain. The page is then served over HTTPS only. The station reads the file again every ten minutes, so a renewal needs no restart.',
      ),
    keyFile: z
      .string()
      .min(1)
      .optional()
      .describe('A PEM file with the private key of the certificate. The key must have no passphrase.'),
  })
    .optional()
    .describe('With this section, the station serves its page and its HTTP interface.'),
  antenna: outputFields.antenna.meta({
    default: 'thesis',
    description:
      'This is the name of a preset (`thesis` or `thesis-butler`), the path of a design file, or the design itself. A design file has the same keys as this section, and what a design leaves out is as in `thesis`.',
  }),
  axis: optionalSection({
    maxSpeedDegS: numberIn(0.5, 90)
      .default(axis.maxSpeedDegS)
      .describe('The fastest that the mount is turned. `katrack tune` finds what a stepper axis can do.'),
    maxAccelerationDegS2: numberIn(0.5, 360)
      .default(axis.maxAccelerationDegS2)
      .describe('The hardest that the mount is accelerated and braked. A rotator does not use this.'),
    homeAzimuthDeg: numberIn(-180, 360)
      .default(axis.homeAzimuthDeg)
      .describe(
        'The true azimuth at which the panels face when the home switch closes while the mount turns clockwise. For a rotator, it is where they face when the rotator reads 0. On a platform with a heading, it is measured from the bow.',
      ),
    parkAzimuthDeg: numberIn(-180, 360)
      .default(axis.parkAzimuthDeg)
      .describe('The azimuth at which the mount parks. On a platform with a heading, it is measured from the bow.'),
    ...stepperAxisFields,
  })
    .superRefine(checkStepperAxis)
    .describe(
      "This section describes the azimuth axis. The defaults are those of this project's reference axis, because the thesis gives none.",
    ),
  switch: outputFields.switch.describe(
    "This section gives the timing and the ratings of the RF switch. Every change of beam mutes, moves the switch, and lets it settle. The switch's wiring is under `hardware.switch`.",
  ),
  tracking: optionalSection({
    maskDeg: numberIn(0, 89)
      .default(tracking.maskDeg)
      .describe('The elevation mask. Passes begin and end at this elevation, and nothing is transmitted below it.'),
    hysteresisDeg: numberIn(0, 5)
      .default(tracking.hysteresisDeg)
      .describe('How far past the boundary between two beams the target must go before the beam changes.'),
    refraction: z
      .boolean()
      .default(tracking.refraction)
      .describe('Whether the station aims at the elevation as a standard atmosphere bends it.'),
    ...signalKeys,
  }).describe('This section says how the station follows a target.'),
  transmit: optionalSection({
    thresholdDb: numberIn(0.1, 20)
      .default(transmit.thresholdDb)
      .describe(
        "The station transmits only while the gain towards the target is within this of the antenna's peak. Time outside it does not count as usable.",
      ),
    powerW: numberIn(0.001, 100_000)
      .default(transmit.powerW)
      .describe(
        'The mean power at the switch. katrack can neither set nor measure it, but judges the off-axis mask and the link budget by it, so keep it true.',
      ),
    receiveOnly: z
      .boolean()
      .optional()
      .describe(
        "With `true`, the station never transmits, whoever asks. It holds the transmit line, the board's permit line and the heartbeat low. Without this key it is `false`.",
      ),
    resume: z
      .boolean()
      .default(transmit.resume)
      .describe(
        "Whether the station transmits again, unasked, after a restart. Without it, an operator must ask again, and rules and bookings that were sent as commands wait for `release`. The station file's own rules transmit after a restart in either case.",
      ),
    permitRequired: z
      .boolean()
      .default(transmit.permitRequired)
      .describe(
        'Whether the station transmits only while a permit runs, whoever asks to transmit. A control centre grants and renews permits with `permit`.',
      ),
    muteOnSignalLoss: z
      .boolean()
      .default(transmit.muteOnSignalLoss)
      .describe(
        'Whether the station transmits only while it hears the downlink, also in open loop. A lost lock mutes in 1.5 s, and a silent receiver in under 5 s. It needs a lock from the receiver, or `tracking.minLevelDb`.',
      ),
    maxOfflineS: numberIn(1, MAX_LEASE_S)
      .optional()
      .describe(
        'The station mutes after this long without hearing its broker, and after a start it is mute until it first hears the broker. Without this key, the station goes on transmitting where no stop can reach it. It does nothing without `mqtt`. `katrack init` writes 600.',
      ),
    bandwidthMhz: numberIn(1e-6, 10_000)
      .optional()
      .describe(
        'The width of the carrier. `transmit.mask` needs it, because a mask limits a density. katrack cannot measure it, so keep it true.',
      ),
    mask: z
      .string()
      .min(1)
      .optional()
      .describe(
        'The off-axis EIRP mask that the station enforces: `fcc-25.218`, or the path of a mask file. Without it, no mask is enforced.',
      ),
    pointingErrorDeg: numberIn(0, 10)
      .optional()
      .describe(
        "The pointing error that you declare for alignment, levelling and the satellite's place. The off-axis mask and the keep-outs must hold all round it. Without this key it is 0.",
      ),
  })
    .refine(({ mask, bandwidthMhz }) => mask === undefined || bandwidthMhz !== undefined, {
      path: ['bandwidthMhz'],
      error: "is missing; transmit.mask limits a density, and needs the carrier's width",
    })
    .describe('This section sets the conditions under which the station may transmit.'),
  recovery: optionalSection({
    attempts: integerIn(0, 100)
      .default(DEFAULT_SETUP.recovery.attempts)
      .describe(
        'How often the station retries a fault that can pass, without a person. **The mount then moves unasked.** The first wait is 2 s, and each is five times the last, up to 15 minutes. Ten minutes without a fault give the attempts back, and so does `reset`. `katrack init` writes 3.',
      ),
  }).describe('This section says how the station comes back from a fault by itself.'),
  horizon: textOr(z.array(z.tuple([azimuthDeg, elevationDeg], { error: 'must be [azimuth, elevation]' })).max(3600))
    .default([])
    .meta({
      default: [],
      description:
        'The skyline, as `[azimuth, elevation]` points that are joined by straight lines, or the path of a file that holds it. A target behind the skyline is not usable, and is not transmitted to. The skyline is no keep-out: add a sector to protect what stands on it.',
    }),
  keepOut: optionalSection({
    sectors: z
      .array(sector)
      .max(100)
      .default([])
      .describe('These sectors are fixed to the Earth. Their azimuths are from true north.'),
    deckSectors: z
      .array(sector)
      .max(100)
      .optional()
      .describe(
        'These sectors are fixed to a vehicle. Their azimuths are from its bow, and their elevations from its deck. Where the heading is live, plans cannot predict them, but the station enforces them all the same.',
      ),
    geoArcDeg: numberIn(0, 45)
      .optional()
      .describe(
        'Half the width of a keep-out band round the geostationary arc. **Without this key, the arc has no keep-out.**',
      ),
    lobeDb: numberIn(3, 50)
      .default(keepOut.lobeDb)
      .describe('No part of the pattern that is within this of the peak may enter a keep-out.'),
  }).describe(
    'This section names the directions into which the antenna must not radiate. The whole pattern counts, so a grating lobe far from the target can stop transmission.',
  ),
  link: linkSchema
    .optional()
    .describe(
      'This section gives a link budget, from which plans and telemetry get their clear-sky margins. Its own keys describe the uplink. For a budget of the downlink alone, leave them out and give `receive`.',
    ),
  profiles: profilesSchema,
  clock: optionalSection({
    trust: z
      .enum(['synchronised', 'always'])
      .optional()
      .describe(
        'With `synchronised`, the station tracks and transmits only while NTP, GPS or an operator puts its clock within 2 s. With `always`, it never checks, which suits a host with a good clock of its own. Without this key it is `synchronised`, or `always` on the simulator.',
      ),
    driftPpm: numberIn(0.1, 500)
      .optional()
      .describe(
        'How fast the clock may drift while no time source confirms it. Without this key it is 15, with which the trust lasts for 37 hours. For a host that never has NTP, give the rating of its crystal.',
      ),
  }).describe(
    'This section says when the station believes its clock. A Pi has no real-time clock, and a wrong time points the beam wrongly.',
  ),
  ...featureKeys,
  simulator: optionalSection({
    startFromHomeDeg: numberIn(-180, 180)
      .default(USUAL_START_FROM_HOME_DEG)
      .describe(
        'Where the simulated mount starts, measured clockwise from its home switch. `katrack simulate` ignores this, and starts homed.',
      ),
    backlashDeg: numberIn(0, 2)
      .default(REFERENCE_BACKLASH_DEG)
      .describe('The play between the simulated motor and the mount.'),
    world: section({
      ...attitudeKeys,
      ...worldFields,
    })
      .optional()
      .describe(
        "This is the simulator's own truth about the platform and the downlink. The controller learns of it only as it would from real sensors and a real receiver. Its times count from the start of the station. `katrack run` uses it with `hardware: simulator`. `katrack simulate` uses it with any hardware, and gives its figures by this truth.",
      ),
  }).describe('This section sets up the simulated mount of `hardware: simulator`.'),
}).refine(({ handover, link }) => handover.objective !== 'availability' || link?.rain !== undefined, {
  path: ['handover', 'objective'],
  error: 'needs a rain climate in link.rain',
});
