// `katrack status`: one line for each station on a broker.
import type { Command } from 'commander';
import { z } from 'zod';
import { stateSchema, telemetrySchema } from '../contract/index.js';
import { InputError } from '../support/errors.js';
import { jsonIn, printable } from '../support/text.js';
import { type BrokerOptions, brokerOptions, readBroker } from './broker-options.js';
import { listen } from './listen.js';
import { fixed, print, printJson, table } from './output.js';

/** Telemetry comes at least once a second. */
const LISTEN_MS = 1500;
const TOPICS = ['availability', 'state', 'telemetry'];

// A station may run another release, so fields may be missing or unknown, and so may the names of states.
const anyState = stateSchema.extend({ state: z.string() }).partial().loose();
const anyTelemetry = telemetrySchema.omit({ state: true }).partial().loose();

export function register(program: Command): void {
  brokerOptions(program.command('status'))
    .description('what each station on a broker is doing')
    .option('--station <id>', 'only this one')
    .option('--json', 'print one JSON value')
    .addHelpText('after', '\nExample:\n  katrack status --broker mqtt://127.0.0.1:1883')
    .action(status);
}

async function status(options: BrokerOptions & { station?: string; json?: boolean }): Promise<void> {
  const { access, stationId } = await readBroker(options);
  const wanted = options.station ?? stationId;
  const { client, heard, until } = await listen(access, wanted, TOPICS);
  await until(() => heard.get(wanted ?? '')?.size === TOPICS.length, LISTEN_MS);
  await client.endAsync(true);
  if (heard.size === 0) {
    throw new InputError(`no station ${wanted ? `${wanted} ` : ''}is on this broker, or this login may not read it`);
  }

  const stations = [...heard]
    .sort(([a], [b]) => a.localeCompare(b))
    .map(([id, topics]) => ({
      id,
      online: topics.get('availability') === 'online',
      state: anyState.safeParse(jsonIn(topics.get('state'))).data ?? null,
      telemetry: anyTelemetry.safeParse(jsonIn(topics.get('telemetry'))).data ?? null,
    }));
  if (options.json) return printJson(stations);
  const rows = stations.map(({ id, online, state, telemetry }) =>
    [
      id,
      online ? (state?.state ?? '?') : `offline (was ${state?.state ?? '?'})`,
      state?.target?.name ?? '-',
      fixed(telemetry?.azimuthDeg ?? null, 1),
      String(telemetry?.beam ?? '-'),
      fixed(telemetry?.gainDb ?? null, 1),
      describeTransmit(telemetry),
      state?.fault ? `${state.fault.code}: ${state.fault.mend}` : '',
    ].map(printable),
  );
  print(table('lllrrrll', [['Station', 'State', 'Target', 'Azimuth', 'Beam', 'Gain', 'Transmit', 'Fault'], ...rows]));
}

function describeTransmit(telemetry: z.output<typeof anyTelemetry> | null): string {
  if (!telemetry) return 'unknown';
  return telemetry.tx ? 'ON' : `off: ${telemetry.txOffReason}`;
}
