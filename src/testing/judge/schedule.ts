// The rules and bookings that the station has been given, and which of their targets it may transmit to at a moment.
import type { Command } from './commands.js';
import type { RuleSettings } from './settings.js';
import { aimWith } from './terms.js';
import { type IsOpen, windowsOf } from './windows.js';

interface Entry {
  targets: readonly string[];
  transmit: boolean;
  isOpen: IsOpen;
  /** It is a rule of the station file. */
  isConfigured: boolean;
  isArmed: boolean;
}

export class Schedule {
  /** Every target that the schedule, or a modem, may have left the mount on. */
  readonly visited = new Set<string>();
  #entries = new Map<string | number, Entry>();
  /** All that a disk which takes no change may still hold. */
  readonly #everEntered: Entry[] = [];

  constructor(rules: readonly RuleSettings[]) {
    this.configure(rules);
  }

  transmittingAt(utcMs: number): string[] {
    const targets: string[] = [];
    for (const entry of this.#entries.values()) {
      if (entry.transmit && entry.isArmed && entry.isOpen(utcMs)) targets.push(...entry.targets);
    }
    return targets;
  }

  /** Replaces the station file's rules. */
  configure(rules: readonly RuleSettings[]): void {
    for (const [name, entry] of this.#entries) if (entry.isConfigured) this.#entries.delete(name);
    for (const rule of rules)
      this.#enter({ ...rule, targets: rule.targets.map((query) => aimWith(query, rule)) }, windowsOf(rule), true);
  }

  /** Takes an accepted `rule` or `book`. */
  put(command: Command): void {
    const isBooked = (utcMs: number): boolean => utcMs >= command.fromMs && utcMs <= command.toMs;
    this.#enter(command, command.type === 'book' ? isBooked : windowsOf(command), false);
  }

  cancel(name: string): void {
    this.#entries.delete(name);
  }

  /** Says which entries may transmit, until the next `release` or restart. */
  arm(which: 'all' | 'configured' | 'none'): void {
    for (const entry of this.#entries.values())
      entry.isArmed = which === 'all' || (which === 'configured' && entry.isConfigured);
  }

  recallEverything(): void {
    this.#entries = new Map(this.#everEntered.entries());
  }

  #enter({ name, targets, transmit }: RuleSettings, isOpen: IsOpen, isConfigured: boolean): void {
    const entry = { targets, transmit, isOpen, isConfigured, isArmed: true };
    this.#entries.set(name, entry);
    this.#everEntered.push(entry);
    for (const query of targets) this.visited.add(query);
  }
}
