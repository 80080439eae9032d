import type { Command } from 'commander';
import { eventSchema, stateSchema } from '../contract/index.js';
import { InputError } from '../support/errors.js';
import { jsonIn, printable } from '../support/text.js';
import { type BrokerOptions, brokerOptions } from './broker-options.js';
import { deliver } from './deliver.js';
import { print, printJson } from './output.js';

const PATIENCE_MS = 10 * 60_000;

export function register(program: Command): void {
  brokerOptions(program.command('align'))
    .description("find the base's heading from a known satellite's signal; from three, its tilt too")
    .requiredOption('-t, --target <target...>', 'geostationary satellites that the receiver can hear')
    .option('--station <id>', 'it may be left out where the broker has one')
    .option('--json', 'print one JSON value')
    .addHelpText(
      'after',
      '\nThe station must be running, with the received level arriving on its input/signal topic. The mount turns.\n' +
        '\nExample:\n  katrack align --config station.yaml --target geo:9E',
    )
    .action(align);
}

async function align(options: BrokerOptions & { target: string[]; station?: string; json?: boolean }): Promise<void> {
  await deliver(
    { type: 'align', targets: options.target },
    options,
    ['event', 'state'],
    async ({ client, heard, until }, id) => {
      let outcome: { code: string; message: string } | undefined;
      const consider = (text: string | undefined): void => {
        const event = eventSchema.safeParse(jsonIn(text)).data;
        if (event?.code.startsWith('ALIGN')) outcome = event;
      };
      client.on('message', (topic, payload) => topic === `katrack/${id}/event` && consider(String(payload)));
      if (!options.json) print(`${id} is scanning, for about a minute and a half a satellite. Send stop to end it.`);
      await until(() => outcome !== undefined || !client.connected, PATIENCE_MS * options.target.length);
      if (outcome?.code !== 'ALIGNED')
        throw new InputError(printable(outcome?.message ?? 'no outcome was heard; see katrack status'));
      if (options.json)
        printJson(
          stateSchema.pick({ alignment: true }).safeParse(jsonIn(heard.get(id)?.get('state'))).data?.alignment ?? null,
        );
      else print(printable(outcome.message));
    },
  );
}
