// Holds what a station says of its contacts against the truth: that firm bookings keep their time, that the line is high
// only in a contact, and that each forecast of the transmit time comes true.
import type { Transmission } from './line-log.js';
import { demandTruth, type SaidEvent, type SaidState } from './reports.js';

/** A forecast is within this share of the truth, apart from its rounding to a second and a tick at each end. */
const FORECAST = { share: 0.02, slackMs: 1000 };
/** The contacts are looked at four times a second, and the mount is sent on ten times a second. */
const LAG_MS = 600;

interface Active {
  start: SaidEvent;
  /** The latest forecast of the transmit time. */
  forecastS: number;
  /** Nothing has happened since the start that its forecast could not know of. */
  isForeseen: boolean;
}

export class ContactCheck {
  /** Whether each name has only ever been sent as a firm booking. */
  readonly #isFirm = new Map<string, boolean>();
  #active: Active | undefined;
  #wrongSinceMonoMs: number | undefined;
  #endedMonoMs = -Infinity;

  /** `leadMs` is how long before a contact the line may rise. */
  constructor(
    private readonly transmissions: readonly Transmission[],
    private readonly leadMs: number,
  ) {}

  noteExecuted({
    type,
    name,
    firm,
    dryRun,
  }: {
    type?: unknown;
    name?: unknown;
    firm?: unknown;
    dryRun?: unknown;
  }): void {
    if (dryRun === true) return;
    if ((type === 'book' || type === 'rule') && typeof name === 'string')
      this.#isFirm.set(name.trim(), firm === true && this.#isFirm.get(name.trim()) !== false);
    const isOwnEdit = name === this.#active?.start.entry || ['release', 'ephemeris', 'reload'].includes(String(type));
    if (isOwnEdit) this.noteUnforeseen();
  }

  noteUnforeseen(): void {
    if (this.#active) this.#active.isForeseen = false;
  }

  noteEvent(event: SaidEvent, monoMs: number): void {
    const { code, entry = '', contactId, displacedBy, transmitSeconds = 0 } = event;
    if (!code.startsWith('CONTACT_')) return;
    // Two firm bookings can come to clash only if new elements move a pass, and one of them must then yield.
    const isTaken = this.#isFirm.get(entry) === true && displacedBy !== undefined && !this.#isFirm.get(displacedBy);
    demandTruth(!isTaken, () => `the firm booking ${entry} has lost time to ${displacedBy}`);
    const active = this.#active;
    if (code === 'CONTACT_START') this.#active = { start: event, forecastS: transmitSeconds, isForeseen: true };
    if (!active || active.start.contactId !== contactId) return;
    if (code === 'CONTACT_CHANGED') active.forecastS = transmitSeconds;
    if (code !== 'CONTACT_END') return;
    this.#active = undefined;
    this.#endedMonoMs = monoMs;
    // A plan may move the end by under 5 s, or put off that of a target that stays up, without a word.
    if (active.isForeseen && event.status === 'completed' && event.to === active.start.to)
      this.#checkForecast(active, event);
  }

  /** The station must be running. */
  look({ control, target }: SaidState, isKeyed: boolean, monoMs: number): void {
    const { contactId, targetId } = this.#active?.start ?? {};
    const isElsewhere = targetId !== undefined && target?.id.toLowerCase() !== targetId.toLowerCase();
    const isOutside = isKeyed && control === 'schedule' && !this.#active && monoMs > this.#endedMonoMs + LAG_MS;
    this.#wrongSinceMonoMs = isElsewhere || isOutside ? (this.#wrongSinceMonoMs ?? monoMs) : undefined;
    const wrongMs = monoMs - (this.#wrongSinceMonoMs ?? monoMs);
    demandTruth(!isOutside || wrongMs <= this.leadMs + LAG_MS, () => 'the schedule transmits outside any contact');
    demandTruth(
      !isElsewhere || wrongMs <= LAG_MS,
      () => `the contact ${contactId} is active, but the mount is not on its target`,
    );
  }

  /** A station that is frozen or has no power can neither end a contact nor start one. */
  pause(): void {
    this.#wrongSinceMonoMs = undefined;
  }

  #checkForecast({ forecastS }: Active, { contactId, from = '', to = '' }: SaidEvent): void {
    const fromMs = Date.parse(from);
    const toMs = Date.parse(to);
    const within = (one: Transmission): number => Math.min(toMs, one.toMs ?? toMs) - Math.max(fromMs, one.fromMs);
    const trueMs = this.transmissions.reduce((sum, one) => sum + Math.max(0, within(one)), 0);
    demandTruth(
      Math.abs(1000 * forecastS - trueMs) <= Math.max(FORECAST.slackMs, FORECAST.share * trueMs),
      () => `the contact ${contactId} was forecast to transmit for ${forecastS} s, but did so for ${trueMs / 1000} s`,
    );
  }
}
