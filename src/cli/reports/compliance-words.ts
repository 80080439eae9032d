// The findings of a compliance assessment as rows of words, for the terminal and the report alike.
import type { Assessment } from '../../analysis/compliance.js';

export type Section = [title: string, rows: [label: string, value: string][]];

/** Formats a power to three figures. It never rounds up, because the report quotes the power as an upper limit. */
export function mostWatts(powerW: number): string {
  if (!Number.isFinite(powerW)) return 'no limit';
  const [value, unit] = powerW < 1 ? [powerW * 1000, 'mW'] : [powerW, 'W'];
  return `${threeFigures(value, Math.floor)} ${unit}`;
}

function threeFigures(value: number, rounding: (value: number) => number): number {
  const scale = 10 ** (2 - Math.floor(Math.log10(value)));
  return Number((rounding(value * scale) / scale).toPrecision(3));
}

const metres = (distanceM: number): string => `${(Math.ceil(distanceM * 10) / 10).toFixed(1)} m`;
const degrees = (angleDeg: number): string => `${angleDeg.toFixed(1)}°`;

function fenceOf(planM: number[]): string {
  const [nearest, furthest] = [Math.min(...planM), Math.max(...planM)].map(metres);
  if (nearest === furthest) return `${nearest} from the antenna, all round`;
  return `${nearest} to ${furthest} from the antenna, by azimuth`;
}

/**
 * The findings that a reader must not miss, the gravest first. For a target off the geostationary arc, the finding
 * about the arc comes first.
 */
export function verdictsOf(assessment: Assessment): string[] {
  const { marginDb, mask } = assessment.offAxis;
  const offAxis = `${marginDb >= 0 ? 'Under' : 'Over'} the off-axis limit of ${mask} by ${Math.abs(marginDb).toFixed(2)} dB`;
  const { targetOnArc, keepOutDeg } = assessment.arc;
  const muted = `The station does not transmit to ${assessment.name}, which lies in the keep-out of keepOut.geoArcDeg`;
  if (targetOnArc) return keepOutDeg ? [muted, offAxis] : [offAxis];
  return [arcVerdict(assessment), `${offAxis}. Its angles count from ${assessment.name}, and not from the arc`];
}

function arcVerdict({ name, arc: { keepOutDeg, worst } }: Assessment): string {
  const protection =
    keepOutDeg === null
      ? `Nothing protects the geostationary arc: ${name} is not known to be on it, and keepOut.geoArcDeg is not set`
      : `The geostationary arc has a keep-out of ${keepOutDeg}° to each side`;
  if (!worst) return `${protection}. In this time the link puts nothing on the arc`;
  const density = `${worst.densityDbwPerMhz.toFixed(1)} dBW/MHz`;
  const nearest = `While the link is usable, it comes within ${degrees(worst.nearestDeg)} of the arc`;
  return `${protection}. ${nearest}. It puts the most on the arc at ${worst.time}: ${density}`;
}

function backHalfOf({ pattern: { backLobeDb, backLobeAssumed } }: Assessment): string {
  return `${backLobeDb} dB below the peak, ${backLobeAssumed ? 'assumed' : 'as antenna.backLobeDb declares'}`;
}

export function sectionsOf(assessment: Assessment): Section[] {
  const { name, time, azimuthDeg, elevationDeg, beam, gainDb, offAxis, exposure, link } = assessment;
  const sections: Section[] = [
    [
      'Emission',
      [
        ['Target', `${name}, at azimuth ${degrees(azimuthDeg)} and elevation ${degrees(elevationDeg)}, ${time}`],
        ['Beam', `${beam}, ${(-gainDb).toFixed(2)} dB down towards the target; skew ${degrees(offAxis.skewDeg)}`],
        ['Carrier', `${assessment.powerW} W in ${assessment.bandwidthMhz} MHz, at ${assessment.frequencyGhz} GHz`],
        ['Peak EIRP', `${assessment.eirpDbw.toFixed(2)} dBW, or ${offAxis.densityDbwPerMhz.toFixed(2)} dBW/MHz`],
        ['Behind the panel', backHalfOf(assessment)],
        ['Declared pointing error', `${offAxis.pointingErrorDeg}°`],
      ],
    ],
    [
      'Off-axis density',
      [
        ['Margin', `${offAxis.marginDb.toFixed(2)} dB`],
        ['Decided at', `${degrees(offAxis.angleDeg)} from the satellite, in the ${offAxis.plane} plane`],
        [
          'Most power in this width',
          `${mostWatts(offAxis.maxPowerW)}; ${mostWatts(offAxis.maxPowerNoAllowanceW)} with no allowance`,
        ],
        ['Least width at this power', `${threeFigures(offAxis.minBandwidthMhz, Math.ceil)} MHz`],
        ['Most power that the gate keys', mostWatts(offAxis.maxKeyingPowerW)],
      ],
    ],
    [
      'Exposure',
      [
        [
          'The public',
          `${metres(exposure.publicM)} on the axis; ${metres(exposure.publicReflectedM)} with ground reflection`,
        ],
        [
          'Workers',
          `${metres(exposure.workersM)} on the axis; ${metres(exposure.workersReflectedM)} with ground reflection`,
        ],
        ['Fence', fenceOf(exposure.zone.public.planM)],
      ],
    ],
  ];
  if (!link) return sections;
  const rows: Section[1] = [];
  if (link.marginDb !== undefined) rows.push(['Uplink margin, in clear sky', `${link.marginDb.toFixed(1)} dB`]);
  if (link.receiveMarginDb !== undefined) rows.push(['Downlink margin', `${link.receiveMarginDb.toFixed(1)} dB`]);
  if (link.weatherAvailabilityPercent !== undefined)
    rows.push([
      'Available in an average year',
      `${link.weatherAvailabilityPercent.toFixed(3)}%, by ITU-R P.618-13 and P.838-3`,
    ]);
  return [...sections, ['Link', rows]];
}

export const NO_CERTIFICATION = 'This is a calculation, not a certification. Check each rule against the text in force';
