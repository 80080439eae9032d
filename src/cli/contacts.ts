// katrack contacts: the contacts of the last day and those to come, each with its id and its status.
import { type Command, Option } from 'commander';
import { contactsAtRest } from '../app/schedule-at-rest.js';
import { LocalConnection } from '../client/local-connection.js';
import { connectLocally, SILENT_STATION } from '../client/local-dial.js';
import { loadConfig } from '../config/config.js';
import { CONTACT_STATUSES, type ContactReport } from '../contract/contacts.js';
import { describeContactReason, describeVolume } from '../contract/words.js';
import { printable } from '../support/text.js';
import { configFlag } from './common/default-config.js';
import { duration, print, printJson, shortTime, table, warn } from './common/output.js';
import { locatorOf } from './common/station-locator.js';

const AT_REST = 'the station is not running, so the contacts to come are those that it would have if it started now';

export function register(program: Command): void {
  program
    .command('contacts')
    .description('the contacts of the last day and those to come, each with its id and its status')
    .addOption(configFlag())
    .option('--entry <name>', 'only those of this rule or booking')
    .addOption(new Option('--status <status>', 'only those with this status').choices(CONTACT_STATUSES))
    .option('--json', 'print one JSON value')
    .addHelpText('after', '\nExample:\n  katrack contacts --config station.yaml --status scheduled')
    .action(contacts);
}

async function contacts(options: { config: string; entry?: string; status?: string; json?: boolean }): Promise<void> {
  const all = await contactsOf(options.config);
  const { entry: wantedEntry, status: wantedStatus } = options;
  const chosen = all.filter(
    ({ entry, status }) => entry === (wantedEntry ?? entry) && status === (wantedStatus ?? status),
  );
  if (options.json) return printJson(chosen);
  if (chosen.length === 0)
    return print(all.length === 0 ? 'There is no contact.' : `None of the ${all.length} contacts fits.`);
  const hasVolume = chosen.some(describeVolume);
  const rows = chosen.map((contact) =>
    [
      contact.id,
      shortTime(Date.parse(contact.from)),
      shortTime(Date.parse(contact.to)),
      contact.name,
      contact.firm ? `${contact.entry} (firm)` : contact.entry,
      contact.status,
      duration(contact.usableSeconds),
      contact.transmitSeconds > 0 ? duration(contact.transmitSeconds) : 'no',
      hasVolume ? describeVolume(contact) : [],
      contact.status === 'completed' ? '' : describeContactReason(contact),
    ]
      .flat()
      .map(printable),
  );
  const head = ['Id', 'From', 'To', 'Target', 'Entry', 'Status', 'Usable', 'Transmit', hasVolume ? 'Data' : [], 'Why'];
  print(table('llllllrrll', [head.flat(), ...rows]));
}

/** Only a running station knows its contacts, so it is asked. The disk is read only while no station runs. */
async function contactsOf(configPath: string): Promise<ContactReport[]> {
  const local = await connectLocally(locatorOf({ config: configPath }));
  if (local instanceof LocalConnection) {
    const answer = await local.askForContacts().finally(() => local.close());
    if (!answer) throw SILENT_STATION;
    return answer;
  }
  if (local && local.reason !== 'not-running') throw local;
  const { contacts, warnings } = await contactsAtRest(loadConfig(configPath));
  warn([AT_REST, ...warnings]);
  return contacts;
}
