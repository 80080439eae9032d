// Works out a station's schedule from its files, for the commands that run beside the station or without it.
import { type Config, libraryOf, setupOf } from '../config/config.js';
import type { ContactReport } from '../contract/contacts.js';
import { type Entries, withDisarmed } from '../contract/entries.js';
import { describeLoss } from '../contract/losses.js';
import { callPlanner, plannerApi } from '../core/planner/planner-api.js';
import { Planner } from '../core/planner/planner.js';
import { installationOf, rulesOf, type StationSetup } from '../core/setup.js';
import { disarmedAtStart } from '../core/start.js';
import { ContactLedger } from '../features/schedule/contacts/ledger.js';
import { followEntries, followPlan } from '../features/schedule/contacts/matching.js';
import { contactReport } from '../features/schedule/contacts/report.js';
import type { Standing } from '../features/schedule/forecast.js';
import { Outlook } from '../features/schedule/outlook.js';
import { farNews, nearNews, planSpanFrom } from '../features/schedule/plans.js';
import { ContactStore } from '../storage/contact-store.js';
import { journalFolder } from '../storage/journal-format.js';
import { findContacts } from '../storage/records.js';
import { readStorage } from '../storage/storage.js';
import { openLibrary } from './library.js';
import { withStoredAlignment } from './stored-alignment.js';

export interface StoredSchedule {
  setup: StationSetup;
  planner: Planner;
  entries: Entries;
  /** The same entries, of which those that are disarmed do not transmit. */
  programme: Entries;
  standing: Standing;
  /** What keeps the schedule from the mount. */
  hindrance?: 'lockout' | 'stop' | 'fault' | 'operator';
  warnings: string[];
}

/** A station that is not running must start before it serves anything, and that start may disarm entries. */
export async function readSchedule(config: Config, isRunning: boolean): Promise<StoredSchedule> {
  const configured = setupOf(config);
  const { schedule, found } = await readStorage(config, installationOf(configured));
  const { setup } = withStoredAlignment(configured, found);
  const rules = rulesOf(setup);
  const planner = new Planner(setup, openLibrary(libraryOf(config)), rules);
  const notes = await planner.refresh({ nowMs: Date.now(), download: false });
  const { resume } = found;
  const isOperators = resume.control === 'operator';
  const standsDisarmed = isRunning ? resume.disarmed : disarmedAtStart(schedule, resume, setup, true);
  // The schedule gets the mount back only by `release`, which arms every entry.
  const disarmed = isOperators ? [] : standsDisarmed;
  const halt = resume.fault ? 'fault' : resume.lockouts ? 'lockout' : resume.stopped ? 'stop' : undefined;
  return {
    setup,
    planner,
    entries: schedule.entries,
    programme: withDisarmed(schedule.entries, disarmed),
    standing: {
      disarmed: new Set(disarmed),
      lost: [...found.lost, ...planner.losses()],
      isPermitRevoked: setup.transmit.permitRequired && resume.permitRevoked !== undefined,
      profiles: rules.profiles,
    },
    hindrance: halt ?? (isOperators ? 'operator' : undefined),
    warnings: [
      ...found.problems,
      ...found.lost.map((loss) => describeLoss(loss).message),
      ...notes.filter(({ severity }) => severity !== 'info').map(({ message }) => message),
    ],
  };
}

/** The contacts that a station which is not running has stored, and those that it would plan if it started now. */
export async function contactsAtRest(config: Config): Promise<{ contacts: ContactReport[]; warnings: string[] }> {
  const { setup, planner, entries, programme, standing, hindrance, warnings } = await readSchedule(config, false);
  const folder = journalFolder(config.dataDir);
  const found = await findContacts(new ContactStore(folder), folder);
  const ledger = new ContactLedger(found, () => {});
  const nowMs = Date.now();
  const started = found.end.lines.find((line) => line.kind === 'checkpoint')?.started;
  for (const contact of ledger.due) {
    const progress = started?.find(({ code, contactId }) => code === 'CONTACT_START' && contactId === contact.id);
    if (progress && contact.phase === 'active')
      ledger.replay({ ...progress, code: 'CONTACT_END', status: 'failed', reason: 'station-down' });
    else if (contact.phase === 'active')
      ledger.change(contact, 'FAIL', { reason: 'station-down', endedMs: contact.fromMs });
    else if (contact.toMs <= nowMs) ledger.change(contact, 'FAIL', { reason: 'station-down' });
  }
  followEntries(ledger, { entries, nowMs, isLost: standing.lost.some(({ kind }) => kind === 'schedule-lost') });
  const near = planner.previewContacts(programme, planSpanFrom(nowMs, setup.schedule.hours));
  const ahead = (await new Outlook(plannerApi((method, args) => callPlanner(planner, method, args))).after(
    near.toMs,
    entries,
  ))!;
  for (const news of [nearNews(near, ahead.contacts, entries), farNews(near, ahead, entries)])
    followPlan(ledger, { ...news, nowMs, isHindered: true });
  ledger.prune(nowMs);
  return {
    contacts: ledger.all.map((contact) => contactReport(contact, standing, hindrance)),
    warnings: [...warnings, ...(found.problem ? [found.problem] : [])],
  };
}
