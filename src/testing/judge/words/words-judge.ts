// Judges what a station says: its lamp, its forecast, its replies to safety commands, its journal and its records.
import type { Truth } from '../inputs.js';
import { ContactCheck } from './contacts.js';
import { DeliveryCheck } from './delivery.js';
import { ForecastCheck } from './forecast.js';
import { LineLog } from './line-log.js';
import { checkHookPairs, checkPairs } from './pairs.js';
import { demandTruth, type Lamp, type SaidEntry, type SaidEvent, type SaidRecord, type SaidState } from './reports.js';
import {
  type AnsweredCommand,
  checkCommands,
  checkEdges,
  checkNothingIsInvented,
  checkRecords,
  checkSums,
  type StartedPass,
} from './stored.js';

/** The reports are read at each edge of the line, and at least this often. */
const READ_EVERY_MS = 100;
/** The monitor shows telemetry for up to 3 s, and telemetry comes at least once a second. */
const FAR_LAMP_MS = 4000;
/** After a disturbance the mount may need this long to come back, and the forecast to be made again. */
const RECOVERY_MS = 30_000;
const SHORTEST_RECORD_MS = 600;

/** These faults hide the station from those who watch it, or put another station's words in its place. */
const HINDER_WATCHERS = ['network-slow', 'duplicate-station'];
const HINDER_STORING = ['disk-full', 'disk-read-only', 'disk-unmounted', 'file-damaged'];
/** These faults leave the antenna as it is, so a forecast must hold through them. */
const LEAVE_ANTENNA = [
  ...HINDER_WATCHERS,
  ...HINDER_STORING,
  ...['broker-off', 'broker-refuses', 'broker-repeats', 'network-off', 'ntp-off', 'socket-deleted'],
];

/** What the station says at the present moment. Each member gives undefined while there is nothing to read. */
export interface Speaker {
  /** A station that is frozen or has no power says nothing new. */
  readonly condition: 'running' | 'frozen' | 'off';
  readonly hasMonitor: boolean;
  state(): SaidState | undefined;
  lamp(): Lamp | undefined;
  /** The lamp as the monitor shows it. */
  farLamp(): Pick<Lamp, 'tx'> | undefined;
}

/** What the judge of the words must know of the station file. */
export interface WordsSettings {
  /** The station stands still, knows how, and steers by its plan alone. */
  isForeseeable: boolean;
  /** No permit, broker, downlink or spot can hold the line low. */
  keysByItself: boolean;
  /** How long before a contact the line may rise. */
  leadMs: number;
  /** There are hooks on both the start and the end of a contact. */
  hasPairedHooks: boolean;
}

type Command = { id?: unknown; type?: unknown; enabled?: unknown; seconds?: unknown };

function safetyKindOf({ type, enabled, seconds }: Command): string | undefined {
  if (type === 'stop' || type === 'lockout') return type;
  if (type === 'transmit' && enabled === false) return 'transmit off';
  return type === 'permit' && seconds === 0 ? 'permit 0' : undefined;
}

export class WordsJudge {
  readonly #line = new LineLog();
  readonly #forecast = new ForecastCheck();
  readonly #contacts: ContactCheck;
  readonly #hookCalls: SaidEvent[] = [];
  readonly #delivery = new DeliveryCheck();
  readonly #standing: string[] = [];
  readonly #everInjected = new Set<string>();
  readonly #answered: AnsweredCommand[] = [];
  readonly #passes: StartedPass[] = [];
  /** When each kind of safety command last reached the station and left the line low. */
  readonly #obeyedMonoMs = new Map<string, number>();
  #watchersHinderedMonoMs = -Infinity;
  #duplicateLeftMonoMs = -Infinity;
  #disturbedMonoMs = -Infinity;
  #readMonoMs = -Infinity;

  constructor(
    private readonly truth: Truth,
    private readonly speaker: Speaker,
    private readonly settings: WordsSettings,
  ) {
    this.#contacts = new ContactCheck(this.#line.transmissions, settings.leadMs);
  }

  /** What has been left out, as sentences for the test's result. */
  get unjudged(): string[] {
    const note =
      'The disk had a fault, so the journal was checked only for inventions, and the records only for their sums.';
    return this.#hasDiskFailed ? [note] : [];
  }

  look(): void {
    const { monoMs, utcMs, clockErrorMs, plant } = this.truth;
    const { condition } = this.speaker;
    const state = this.speaker.state();
    const isOnTarget = condition === 'running' && Boolean(state?.target);
    const now = { monoMs, stationMs: utcMs + clockErrorMs, hasPower: condition !== 'off', isOnTarget };
    const hasChanged = this.#line.look(plant, now);
    if (!hasChanged && monoMs - this.#readMonoMs < READ_EVERY_MS) return;
    this.#readMonoMs = monoMs;
    for (const type of this.#standing) this.#noteEffectOf(type);
    const farLamp = this.speaker.farLamp();
    this.#checkFarLamp(farLamp);
    this.#delivery.look(monoMs, condition === 'running', this.speaker.hasMonitor && !farLamp);
    const lamp = condition === 'running' && this.speaker.lamp();
    if (!lamp || !state) return this.#contacts.pause();
    const { tx, txOffReason } = lamp;
    demandTruth(tx === plant.transmitLine, () => `telemetry has tx ${tx}, but the line is ${tx ? 'low' : 'high'}`);
    demandTruth(tx === (txOffReason === null), () => `telemetry has tx ${tx}, but txOffReason is ${txOffReason}`);
    const isUndisturbed = this.settings.isForeseeable && monoMs - this.#disturbedMonoMs > RECOVERY_MS;
    this.#forecast.look(state, lamp, now.stationMs, isUndisturbed);
    if (!isUndisturbed || !this.settings.keysByItself || state.modem) this.#contacts.noteUnforeseen();
    this.#contacts.look(state, tx, monoMs);
    const pass = this.#passes.at(-1);
    if (pass && state.state === 'tracking' && state.target?.id === pass.targetId)
      pass.isLongEnough ||= now.stationMs - pass.atMs >= SHORTEST_RECORD_MS;
  }

  /** A fault that happens once is noted as cleared when it is over. */
  noteFault(type: string): void {
    this.#everInjected.add(type);
    this.#standing.push(type);
    this.#noteEffectOf(type);
    // A platform that has turned or moved stays so, and no forecast of this station knows it.
    if (type.startsWith('platform-')) this.#disturbedMonoMs = Infinity;
  }

  noteCleared(type: string): void {
    this.#standing.splice(this.#standing.indexOf(type), 1);
    if (type === 'duplicate-station') this.#duplicateLeftMonoMs = this.truth.monoMs;
    this.#noteEffectOf(type);
  }

  noteEvent(event: SaidEvent): void {
    const { code, targetId } = event;
    const { monoMs, utcMs, clockErrorMs } = this.truth;
    this.#contacts.noteEvent(event, monoMs);
    if (code === 'EPHEMERIS_REVISED' || code === 'CONFIG_RELOADED') this.#noteEffectOf(code);
    // The schedule is often on a target before its contact, and only the contact is recorded.
    const isRecorded =
      code === 'CONTACT_START' || (code === 'PASS_STARTED' && this.speaker.state()?.control !== 'schedule');
    if (isRecorded && targetId) this.#passes.push({ targetId, atMs: utcMs + clockErrorMs, isLongEnough: false });
    if (code === 'CONTACT_END' && this.#passes.at(-1)?.isLongEnough === false) this.#passes.pop();
  }

  /** The station has begun to run a hook for this event. */
  noteHookCall(event: SaidEvent): void {
    this.#hookCalls.push(event);
  }

  /** The station has just been handed this command, and has done all that it does at once. */
  noteExecuted(command: Command): void {
    this.#contacts.noteExecuted(command);
    const kind = safetyKindOf(command);
    if (!kind || this.truth.plant.transmitLine) return;
    this.#obeyedMonoMs.set(kind, this.truth.monoMs);
    this.#delivery.noteObeyed(kind);
  }

  noteStationsReply({ id, type }: Command, { ok }: { ok: boolean }): void {
    this.#answered.push({ id, type: String(type), ok });
  }

  /** Returns the function to call with the reply that the sender gets, by whatever way. */
  noteSent(command: Command, inlet: string): (reply: { ok: boolean; code?: string | undefined }) => void {
    const kind = safetyKindOf(command);
    const sentMonoMs = this.truth.monoMs;
    if (kind) this.#delivery.noteSent(kind, inlet === 'monitor', sentMonoMs);
    return ({ ok, code }) => {
      // A second station under the same id answers too, and no sender can tell whose reply it has.
      const mayBeAnothers = this.#standing.includes('duplicate-station') || this.#duplicateLeftMonoMs >= sentMonoMs;
      if (!kind || !(ok || code === 'NOT_STORED') || mayBeAnothers) return;
      const hasActed = (this.#obeyedMonoMs.get(kind) ?? -Infinity) >= sentMonoMs;
      demandTruth(hasActed, () => `the sender of ${kind} was told that it had acted, but it had not`);
    };
  }

  /** The station must have been stopped, and given time to store its last words. The entries are oldest first. */
  checkStored(entries: readonly SaidEntry[], records: readonly SaidRecord[]): void {
    const { transmissions } = this.#line;
    checkSums(records);
    if (this.#hasDiskFailed) return checkNothingIsInvented(entries, transmissions);
    checkEdges(entries, transmissions);
    checkCommands(entries, this.#answered);
    checkPairs(entries);
    if (this.settings.hasPairedHooks) checkHookPairs(this.#hookCalls);
    // A step of the clock leaves the times of a pass in two different scales.
    const passes = this.#everInjected.has('clock-step') || this.#everInjected.has('clock-slip') ? [] : this.#passes;
    checkRecords(records, passes, transmissions);
  }

  get #hasDiskFailed(): boolean {
    return HINDER_STORING.some((type) => this.#everInjected.has(type));
  }

  #noteEffectOf(type: string): void {
    const { monoMs } = this.truth;
    this.#delivery.noteFault(type, monoMs);
    if (type === 'duplicate-station') this.#contacts.noteUnforeseen();
    if (HINDER_WATCHERS.includes(type)) this.#watchersHinderedMonoMs = monoMs;
    if (!LEAVE_ANTENNA.includes(type)) this.#disturbedMonoMs = Math.max(this.#disturbedMonoMs, monoMs);
  }

  /** A slow link holds reports back for as long as its delay and its backlog last, and the monitor cannot know. */
  #checkFarLamp(lamp: Pick<Lamp, 'tx'> | undefined): void {
    const { monoMs } = this.truth;
    if (!lamp || monoMs - this.#watchersHinderedMonoMs <= RECOVERY_MS) return;
    const ageMs = monoMs - (lamp.tx ? this.#line.highMonoMs : this.#line.lowMonoMs);
    const shown = lamp.tx ? 'on' : 'off';
    demandTruth(ageMs <= FAR_LAMP_MS, () => `the monitor shows transmit ${shown}, which was last so ${ageMs} ms ago`);
  }
}
