// Puts a contact into the forms that others see: its entry in the list of contacts, its events, and a missed record.
import { statusOf } from '../../../../state-machines/schedule/contact.js';
import type { ContactReport } from '../../../contract/contacts.js';
import type { EventCode, EventFields } from '../../../contract/events.js';
import type { PassRecord } from '../../../contract/reports.js';
import { describeContactReason } from '../../../contract/words.js';
import { formatTime } from '../../../geometry/time.js';
import { dataVolumeOf } from '../../../planning/carriers.js';
import { round } from '../../../support/numbers.js';
import { forecastOf, type Standing } from '../forecast.js';
import type { KeptContact } from './ledger.js';

const NOTHING = { usableSeconds: 0, transmitSeconds: 0 };

/** `hindrance` is what keeps the schedule from the mount at present. */
export function contactReport(contact: KeptContact, standing: Standing, hindrance?: string): ContactReport {
  const { id, entry, targetId, name, displacedBy, profile, firm } = contact;
  const status = statusOf(contact.phase);
  const isToCome = status === 'scheduled' || status === 'active';
  const forecast = forecastOf(contact, standing);
  const { usableSeconds, transmitSeconds } = isToCome ? forecast : (contact.delivered ?? NOTHING);
  const seconds = { usableSeconds: round(usableSeconds, 2), transmitSeconds: round(transmitSeconds, 2) };
  const bar = hindrance ?? (forecast.disarmed ? 'disarmed' : forecast.mutedBy);
  return {
    ...{ id, entry, targetId, name },
    from: formatTime(contact.fromMs),
    to: formatTime(contact.endedMs ?? contact.toMs),
    status,
    ...seconds,
    reason: (isToCome ? bar : contact.reason) ?? null,
    plannedUsableSeconds: forecast.usableSeconds,
    ...(displacedBy !== undefined && { displacedBy }),
    ...(firm && { firm }),
    ...(profile !== undefined && { profile }),
    ...dataVolumeOf(standing.profiles?.get(profile ?? '')?.carriers, seconds),
  };
}

export function contactEvent(code: EventCode, report: ContactReport): [message: string, fields: EventFields] {
  const { id, entry, targetId, name, status, reason, from, to, usableSeconds, transmitSeconds } = report;
  const { displacedBy, profile } = report;
  const fields = {
    ...{ contactId: id, targetId, targetName: name, entry, status, from, to, usableSeconds, transmitSeconds },
    ...(reason !== null && { reason }),
    ...(displacedBy !== undefined && { displacedBy }),
    ...(profile !== undefined && { profile }),
  };
  const span = `from ${from.replace(/\.\d+/, '')} to ${to.replace(/\.\d+/, '')}`;
  const what: Partial<Record<EventCode, string>> = {
    CONTACT_SCHEDULED: `is scheduled ${span}`,
    CONTACT_CHANGED: `now runs ${span}${displacedBy === undefined ? '' : `, because ${displacedBy} has the rest of its time`}`,
    CONTACT_PREPARE: `is about to run, ${span}`,
    CONTACT_START: `has started, and runs ${span}`,
    CONTACT_END: `has ended as ${status}, after ${Math.round(usableSeconds)} usable seconds`,
    CONTACT_DISPLACED: `has lost its time, ${span}`,
    CONTACT_CANCELLED: `is cancelled, ${span}`,
    CONTACT_FAILED: `never started, ${span}`,
  };
  const why = reason === null || status === 'completed' ? '' : `. ${describeContactReason(report)}`;
  return [`The contact of ${entry} with ${name} ${what[code]}${why}`, fields];
}

/** The record of a contact, or of its first part, that the antenna never came to. */
export function missedRecord(contact: KeptContact, untilMs: number, cause: string, fault?: string): PassRecord {
  const { id: contactId, targetId, name, entry, fromMs, toMs, profile } = contact;
  const plannedUsableSeconds = round((contact.usableSeconds * (untilMs - fromMs)) / Math.max(1, toMs - fromMs), 1);
  return {
    version: 1,
    targetId,
    name,
    from: formatTime(fromMs),
    to: formatTime(untilMs),
    outcome: fault ? 'fault' : 'left',
    plannedUsableSeconds,
    ...NOTHING,
    rmsErrorDeg: 0,
    maxErrorDeg: 0,
    beamSwitches: 0,
    faults: fault ? [fault] : [],
    lostSeconds: { [cause]: plannedUsableSeconds },
    missed: cause,
    entry,
    contactId,
    ...(profile !== undefined && { profile }),
  };
}
