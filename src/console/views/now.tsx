// The view for watching: the sky, the gain, the readings, the controls, and what comes next.
import type { StreamedState, StreamedTelemetry } from '../../contract/stream.js';
import { describeLateness } from '../../contract/words.js';
import type { Desk } from '../desk.js';
import { Card, List, When } from '../parts/layout.js';
import { liveGain } from '../plots/gain-data.js';
import { GainPlot } from '../plots/gain-plot.js';
import { SkyPlot } from '../plots/sky-plot.js';
import { countdown, targetName } from '../situation.js';
import { clockTime, dayAndTime, duration, figure } from '../words.js';
import { Contacts } from './contacts.js';
import { Controls } from './controls.js';
import { Lockouts } from './lockouts.js';
import { PassList, PassListEnd } from './pass-list.js';
import { Signal } from './signal.js';

const kilohertz = (hertz: number | null): string => figure(hertz === null ? null : hertz / 1000, 1, ' kHz');

const READINGS: Record<string, (telemetry: StreamedTelemetry) => string> = {
  'Mount azimuth': ({ azimuthDeg, homed }) => figure(azimuthDeg, 2, homed ? '°' : '° ?'),
  'Mount speed': ({ velocityDegS }) => figure(velocityDegS, 2, '°/s'),
  Beam: ({ beam }) => `${beam ?? 'switching'}`,
  Gain: ({ gainDb }) => figure(gainDb, 2, ' dB'),
  'Link margin': ({ marginDb }) => figure(marginDb, 1, ' dB'),
  'Receive margin': ({ receiveMarginDb }) => figure(receiveMarginDb, 1, ' dB'),
  'Target azimuth': ({ targetAzimuthDeg }) => figure(targetAzimuthDeg, 2, '°'),
  'Target elevation': ({ targetElevationDeg }) => figure(targetElevationDeg, 2, '°'),
  Range: ({ rangeKm }) => figure(rangeKm, 0, ' km'),
  'Transmit Doppler': ({ transmitDopplerHz }) => kilohertz(transmitDopplerHz),
  'Receive Doppler': ({ receiveDopplerHz }) => kilohertz(receiveDopplerHz),
};

export function NowView({ desk }: { desk: Desk }) {
  const { station, nowMs } = desk;
  const { state, telemetry, passes, events } = station;
  return (
    <>
      <Card title="Target" span={5} live>
        <p>
          <strong id="target">{state ? targetName(state) : 'unknown'}</strong>
        </p>
        <p id="pass">{state && targetDetails(state, nowMs)}</p>
        <p class="dim">
          State <b id="state">{state?.state ?? 'unknown'}</b>.{' '}
          <span id="control">{state && `The ${state.control} has control.`}</span>
        </p>
        <SkyPlot station={station} />
      </Card>
      <div class="span-7 stack">
        <Controls desk={desk} />
        <Lockouts desk={desk} />
        <Card title="Gain towards the target, dB from peak" live>
          <GainPlot id="gain" data={liveGain(station, nowMs)} />
          <dl id="readings">
            {Object.entries(READINGS).map(([name, format]) => (
              <div key={name}>
                <dt>{name}</dt>
                <dd>{telemetry ? format(telemetry) : '–'}</dd>
              </div>
            ))}
          </dl>
          {telemetry && <Signal telemetry={telemetry} />}
        </Card>
      </div>
      <Card title="Next passes" span={4}>
        <PassList desk={desk} passes={passes?.passes ?? []} transmit={false} short />
        <PassListEnd report={passes} />
      </Card>
      <Card title="Next contacts" span={4}>
        <Contacts desk={desk} short />
      </Card>
      <Card title="Events" span={4}>
        <List id="events" label="Events, newest first" empty="None yet" short>
          {events.map(({ time, severity, code, message }, index) => (
            <li key={index}>
              <div>
                <When time={time} short /> <b class={severity}>{code}</b> {message}
              </div>
            </li>
          ))}
        </List>
      </Card>
    </>
  );
}

function targetDetails(
  { pass, constellation, spot, ephemeris, profile, offsetS }: StreamedState,
  nowMs: number,
): string {
  const sentences: string[] = [];
  if (constellation) sentences.push(`Constellation mode, through ${constellation.join(', ')}.`);
  if (pass) {
    const peak = figure(pass.maxElevationDeg, 1, '°');
    sentences.push(`It ${countdown(pass, nowMs)}; peak ${peak}, ${usableWords(pass)}.`);
  }
  if (profile) sentences.push(`Profile ${profile.name}.`);
  if (offsetS) sentences.push(`It is taken to run ${describeLateness(offsetS)}.`);
  if (pass?.weatherAvailabilityPercent)
    sentences.push(`In an average year's weather, ${figure(pass.weatherAvailabilityPercent, 2, '%')} of that holds.`);
  if (pass?.sunOutages?.[0]) sentences.push(`Sun outage at ${dayAndTime(pass.sunOutages[0].from)} UTC.`);
  if (spot) sentences.push(`Spot ${spot.name}: ${spot.fromGhz}–${spot.toGhz} GHz, ${spot.polarisation}-hand.`);
  if (ephemeris) {
    const file = ephemeris.source.replace(/^\/.*\//, '');
    sentences.push(`By ${file}${ephemeris.epoch ? `, of ${dayAndTime(ephemeris.epoch)} UTC` : ''}.`);
  }
  return sentences.join(' ');
}

/** A plan covers half an hour at most, so it cannot give the usable time of a longer pass. */
function usableWords({ aos, los, plannedUntil, usableSeconds }: NonNullable<StreamedState['pass']>): string {
  if (los && los <= plannedUntil) return `usable ${duration(usableSeconds)}`;
  const until = `${clockTime(plannedUntil)} UTC`;
  const isThroughout = usableSeconds >= (Date.parse(plannedUntil) - Date.parse(aos)) / 1000 - 1;
  if (isThroughout) return `usable throughout, as far as it is planned, which is until ${until}`;
  return `planned only until ${until}, and usable for ${duration(usableSeconds)} of that`;
}
