// Reads the times off a plan of contacts: when the mount sets off for each, and when each may transmit.
import { type Booking, entriesByName, hasSameTerms, type Rule, spanOf } from '../../contract/entries.js';
import type { StationSetup } from '../../core/setup.js';
import { overlapMs } from '../../geometry/time.js';
import { slewSeconds } from '../../planning/azimuth-trajectory.js';
import type { Programme } from '../../planning/schedule/contact-plan.js';
import type { Contact } from '../../planning/schedule/contacts.js';

/**
 * The mount sets off this much earlier than its longest slew needs, which leaves time to plan the pass and to settle.
 */
const WAKE_MARGIN_MS = 15_000;

export class Timetable {
  /**
   * The longest turn that a slew can take. An endless axis never turns further than half a turn, but an axis with end
   * stops may have to cross its whole travel.
   */
  longestTurnDeg = 180;

  constructor(
    public programme: Programme,
    private readonly setup: StationSetup,
  ) {}

  /**
   * When the mount sets off for a contact. That is as soon as the previous contact ends, unless the mount parks between
   * them.
   */
  leaveMs(contacts: readonly Contact[], index: number): number {
    const { axis, schedule } = this.setup;
    const before = contacts[index - 1];
    const { fromMs } = contacts[index]!;
    const wakeMs = fromMs - slewSeconds(this.longestTurnDeg, axis) * 1000 - WAKE_MARGIN_MS;
    if (!before) return wakeMs;
    const parks = this.programme.kind === 'schedule' && fromMs - before.toMs > schedule.parkAfterS * 1000;
    return parks ? Math.max(wakeMs, before.toMs) : before.toMs;
  }

  /**
   * When the transmit line may rise for a contact. That is `reacquireS` before the contact, to give the modem time to
   * acquire, but never before the contact's entry applies.
   */
  keyingStartMs({ entry: name, fromMs }: Contact): number {
    const entry = entryNamed(this.programme, name);
    const earlyMs = fromMs - this.setup.handover.reacquireS * 1000;
    if (!entry || this.#followsSkip(name, earlyMs, fromMs)) return fromMs;
    if ('from' in entry) return Math.max(earlyMs, Date.parse(entry.from));
    // The line does not rise early for a rule with windows or a mask of its own, because the contact may begin just as
    // a window opens, or as the target clears that mask.
    return entry.windows.length > 0 || entry.maskDeg > 0 ? fromMs : earlyMs;
  }

  #followsSkip(name: string, fromMs: number, toMs: number): boolean {
    const skips = this.programme.kind === 'schedule' ? this.programme.skips : undefined;
    return skips?.some((skip) => skip.entry === name && overlapMs(spanOf(skip), { fromMs, toMs }) > 0) ?? false;
  }
}

export function entryNamed(programme: Programme, name: string): Rule | Booking | undefined {
  if (programme.kind !== 'schedule') return undefined;
  return entriesByName(programme).get(name);
}

/**
 * When a contact's transmission ends. Contacts that follow each other on one target and on the same terms count as one
 * transmission.
 */
export function endOfTransmission(contacts: readonly Contact[], first: number): number {
  let index = first;
  const continues = (contact: Contact, next: Contact | undefined): boolean =>
    next?.transmit === true &&
    next.targetId === contact.targetId &&
    hasSameTerms(next, contact) &&
    next.fromMs <= contact.toMs;
  while (continues(contacts[index]!, contacts[index + 1])) index++;
  return contacts[index]!.toMs;
}
