// Holds the journal and the records of passes against the truth, at the end of a scenario.
import type { Transmission } from './line-log.js';
import { demandTruth, type SaidEntry, type SaidRecord } from './reports.js';

/** The judge sees an edge at its next look, and the journal gives whole milliseconds. */
const EDGE_MS = 11;
/** A record counts four samples a second, so each transmission may be out by one at each end. */
const SAMPLE_MS = 250;
/** A record's figures are saved this often, and a power cut loses what has come since. */
const SAVED_EVERY_MS = 30_000;
const ROUNDING_S = 0.011;

export interface AnsweredCommand {
  id: unknown;
  type: string;
  ok: boolean;
}

/** A target on which the station has said that a pass or a contact started, and when. */
export interface StartedPass {
  targetId: string;
  atMs: number;
  /** A pass that is left before its first sample has no record. */
  isLongEnough: boolean;
}

const timeOf = (atMs: number): string => new Date(atMs).toISOString();

/** The entries are oldest first. The station has stopped transmitting, and has had time to write them. */
export function checkEdges(entries: readonly SaidEntry[], transmissions: readonly Transmission[]): void {
  const edges = entries.flatMap((entry) => (entry.kind === 'transmit' && !entry.continues ? entry : []));
  const isNear = (time: string, atMs: number): boolean => Math.abs(Date.parse(time) - atMs) <= EDGE_MS;
  for (const [index, { fromMs, toMs = NaN, wasCut }] of transmissions.entries()) {
    const [start, end] = edges.slice(2 * index);
    const began = (): string => `the transmission that began at ${timeOf(fromMs)}`;
    demandTruth(start?.on === true && isNear(start.time, fromMs), () => `the journal has no start for ${began()}`);
    demandTruth(end?.on === false, () => `the journal has no end for ${began()}`);
    const isRight = wasCut ? end!.timeUnknown === true && Date.parse(end!.time) <= toMs : isNear(end!.time, toMs);
    demandTruth(isRight, () => `the journal ends ${began()} at ${end!.time}, but it ended at ${timeOf(toMs)}`);
  }
  const unnamed = edges.find(({ requestedBy, contactId }) => requestedBy === 'schedule' && contactId === undefined);
  demandTruth(!unnamed, () => `the journal names no contact for the schedule's transmission at ${unnamed!.time}`);
  const surplus = edges[2 * transmissions.length];
  demandTruth(!surplus, () => `the journal has an edge of the transmit line at ${surplus!.time} that never was`);
}

/** A journal on a disk that has failed may lack entries, but must still invent none. */
export function checkNothingIsInvented(entries: readonly SaidEntry[], transmissions: readonly Transmission[]): void {
  for (const entry of entries) {
    if (entry.kind !== 'transmit' || !entry.on || entry.continues) continue;
    const isReal = transmissions.some(({ fromMs }) => Math.abs(Date.parse(entry.time) - fromMs) <= EDGE_MS);
    demandTruth(isReal, () => `the journal has a transmission at ${entry.time} that never was`);
  }
}

export function checkCommands(entries: readonly SaidEntry[], answered: readonly AnsweredCommand[]): void {
  const recorded = new Set(
    entries.flatMap((entry) => (entry.kind === 'command' ? `${String(entry.id)} ${entry.ok}` : [])),
  );
  for (const { id, type, ok } of answered) {
    const what = (): string =>
      `the journal lacks the ${ok ? 'accepted' : 'refused'} command ${type}, of id ${String(id)}`;
    demandTruth(recorded.has(`${String(id)} ${ok}`), what);
  }
}

/** The planned time of each record is its usable time and its losses, and none of those is negative. */
export function checkSums(records: readonly SaidRecord[]): void {
  for (const { from, plannedUsableSeconds, usableSeconds, lostSeconds = {} } of records) {
    const parts = [usableSeconds, ...Object.values(lostSeconds)];
    const sumS = parts.reduce((sum, seconds) => sum + seconds);
    demandTruth(
      Math.abs(plannedUsableSeconds - sumS) <= ROUNDING_S && parts.every((seconds) => seconds >= 0),
      () => `the record from ${from} has ${plannedUsableSeconds} s planned, but ${sumS} s usable and lost`,
    );
  }
}

export function checkRecords(
  records: readonly SaidRecord[],
  passes: readonly StartedPass[],
  transmissions: readonly Transmission[],
): void {
  for (const { targetId, atMs, isLongEnough } of passes) {
    const covers = ({ from, to, interrupted }: SaidRecord): boolean =>
      atMs >= Date.parse(from) - 2 * SAMPLE_MS && atMs <= Date.parse(to) + (interrupted ? SAVED_EVERY_MS : SAMPLE_MS);
    const isRecorded = !isLongEnough || records.some((record) => record.targetId === targetId && covers(record));
    demandTruth(isRecorded, () => `the pass of ${targetId} that started at ${timeOf(atMs)} has no record`);
  }
  const saidMs = records.reduce((sum, { transmitSeconds }) => sum + 1000 * transmitSeconds, 0);
  const trueMs = transmissions.reduce((sum, { onTargetMs }) => sum + onTargetMs, 0);
  const slackMs = 2 * SAMPLE_MS * (transmissions.length + records.length);
  const unsavedMs = SAVED_EVERY_MS * records.filter(({ interrupted }) => interrupted).length;
  demandTruth(
    saidMs <= trueMs + slackMs && saidMs >= trueMs - slackMs - unsavedMs,
    () => `the records of passes give ${saidMs / 1000} s of transmission, but there were ${trueMs / 1000} s`,
  );
}
