// `katrack status`: one line for the station on this host, or for each station on a broker.
import type { Command } from 'commander';
import { type StationStatus, statusOf } from '../client/station-status.js';
import type { StationState } from '../contract/index.js';
import { describeLockout, describeRevocation, describeStop } from '../contract/stop-words.js';
import {
  adviceOnChange,
  describeDisarmed,
  describeLateness,
  describeRetry,
  explainTxOff,
  sentence,
} from '../contract/words.js';
import { printable } from '../support/text.js';
import { type BrokerOptions, brokerOptions } from './common/broker-options.js';
import { fixed, print, printJson, table } from './common/output.js';
import { collect } from './common/repeated-flags.js';
import { locatorOf } from './common/station-locator.js';

export function register(program: Command): void {
  brokerOptions(program.command('status'))
    .description('what the station on this host, or each station on a broker, is doing')
    .option('--station <id>', 'only this one; may be repeated', collect)
    .option('--json', 'print one JSON value')
    .addHelpText('after', '\nExample:\n  katrack status')
    .action(status);
}

type ModemState = NonNullable<StationState['modem']>;

type Options = BrokerOptions & { station?: string[]; json?: boolean };

async function status(options: Options): Promise<void> {
  const stations = await statusOf(locatorOf(options), options.station);
  if (options.json) return printJson(stations);
  print(statusText(stations));
}

export function statusText(stations: StationStatus[]): string {
  const rows = stations.map(({ id, online, state, telemetry }) =>
    [
      id,
      online ? (state?.state ?? '?') : `offline (was ${state?.state ?? '?'})`,
      state?.target?.name ?? '-',
      fixed(telemetry?.azimuthDeg ?? null, 1),
      String(telemetry?.beam ?? '-'),
      fixed(telemetry?.gainDb ?? null, 1),
      describeTransmit(telemetry),
      state?.fault ? `${state.fault.code}: ${state.retry ? state.fault.message : state.fault.mend}` : '',
    ].map(printable),
  );
  const head = ['Station', 'State', 'Target', 'Azimuth', 'Beam', 'Gain', 'Transmit', 'Fault'];
  const lines = stations.flatMap(({ id, state }) =>
    standingIn(state).map((line) => (stations.length > 1 ? `${id}: ${line}` : line)),
  );
  if (stations.length === 1) lines.push(...adviceOn(stations[0]!));
  return [table('lllrrrll', [head, ...rows]), ...lines.map((line) => sentence(printable(line)))].join('\n');
}

/** Lists a pending retry, the stored data that are lost, and the lockouts, stop, revocation and disarming that stand. */
function standingIn(state: StationStatus['state']): string[] {
  const { retry, lost = [], lockouts = [], stopped, permitRevoked, disarmed } = state ?? {};
  return [
    ...(retry ? [describeRetry(retry)] : []),
    ...lost.map(({ message, mend }) => `${message}. ${mend}`),
    ...lockouts.map(describeLockout),
    ...(stopped ? [describeStop(stopped, lockouts)] : []),
    ...(permitRevoked ? [describeRevocation(permitRevoked)] : []),
    ...(disarmed ? [describeDisarmed(disarmed)] : []),
  ];
}

function adviceOn({ online, state, telemetry }: StationStatus): string[] {
  const lines: string[] = [];
  if (telemetry?.txOffReason && state?.transmitRequested) {
    const { cause, remedy } = explainTxOff(telemetry.txOffReason, telemetry);
    lines.push(remedy ? `${cause}. ${remedy}` : cause);
  }
  if (online && state?.contact) lines.push(`The contact ${state.contact.id} of ${state.contact.entry} is active`);
  if (online && state?.profile) lines.push(`The profile ${state.profile.name} is in force`);
  if (online && state?.offsetS) lines.push(`The satellite is taken to run ${describeLateness(state.offsetS)}`);
  if (state?.modem) lines.push(describeModem(state.modem, state.control));
  if (state?.configChange) lines.push(adviceOnChange(state.configChange));
  return lines;
}

function describeModem({ link, name, target, problem }: ModemState, control: string | undefined): string {
  const modem = name === null ? 'The modem' : `The modem ${name}`;
  if (link === 'closed') return `${modem} is not connected`;
  const role = control === 'modem' ? 'has the mount' : target === null ? 'is connected' : `waits for ${target}`;
  return [`${modem} ${link === 'silent' ? 'is silent' : role}`, problem].filter(Boolean).join('. ');
}

function describeTransmit(telemetry: StationStatus['telemetry']): string {
  if (!telemetry) return 'unknown';
  return telemetry.tx ? 'ON' : `off: ${telemetry.txOffReason}`;
}
