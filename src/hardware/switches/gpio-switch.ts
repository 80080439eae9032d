// An RF switch driven by select lines, with or without indicator contacts.
import type { Clock } from '../../control/clock.js';
import type { SwitchPort } from '../../control/ports.js';
import type { Input, Lines, Output } from '../gpio/chip.js';
import { type TruthTable, truthTable, type Wiring } from './truth-table.js';

export interface LineGroup {
  lines: readonly number[];
  wiring: Wiring | TruthTable;
  activeLow: boolean;
}

export interface GpioSwitchSpec extends LineGroup {
  /** For latching coils, which are released after this long. */
  pulseMs?: number;
  indicators?: LineGroup;
}

/** Without indicator contacts, the way last selected is assumed to be connected. */
export class GpioSwitch implements SwitchPort {
  readonly #outputs: Output[];
  readonly #table: TruthTable;
  readonly #indicators: { inputs: Input[]; table: TruthTable } | undefined;
  #selected: number | undefined;
  #pulse: unknown;
  /** An error met in ending a pulse. A timer has no caller to tell, so `connected` throws it. */
  #failure: Error | undefined;

  constructor(
    lines: Lines,
    private readonly spec: GpioSwitchSpec,
    ways: number,
    private readonly clock: Clock,
  ) {
    const { indicators } = spec;
    this.#table = truthTable(spec.wiring, ways);
    this.#outputs = spec.lines.map((line) => lines.output(line, spec.activeLow));
    this.#indicators = indicators && {
      inputs: indicators.lines.map((line) => lines.input(line, indicators.activeLow)),
      table: truthTable(indicators.wiring, ways),
    };
  }

  select(way: number): void {
    const row = this.#table[way - 1];
    if (!row) throw new RangeError(`the switch has no way ${way}`);
    this.#selected = undefined;
    this.#failure = undefined;
    this.#endPulse();
    // Break before make: two coils are never driven at once.
    for (const [line, output] of this.#outputs.entries()) {
      if (!row[line]) output.set(false);
    }
    for (const [line, output] of this.#outputs.entries()) {
      if (row[line]) output.set(true);
    }
    this.#selected = way;
    if (this.spec.pulseMs === undefined) return;
    this.#pulse = this.clock.setTimeout(() => {
      try {
        this.release();
      } catch (error) {
        this.#failure = error as Error;
      }
    }, this.spec.pulseMs);
  }

  connected(): number | undefined {
    if (this.#failure) throw this.#failure;
    if (this.#pulse !== undefined) return undefined;
    if (!this.#indicators) return this.#selected;
    const levels = this.#indicators.inputs.map((input) => Number(input.get()));
    const index = this.#indicators.table.findIndex((row) => row.every((bit, line) => bit === levels[line]));
    return index < 0 ? undefined : index + 1;
  }

  /** Leaves no line asserted. A switch that does not latch then falls back, so transmit must be off. */
  release(): void {
    this.#endPulse();
    for (const output of this.#outputs) output.set(false);
  }

  #endPulse(): void {
    if (this.#pulse !== undefined) this.clock.clearTimeout(this.#pulse);
    this.#pulse = undefined;
  }
}
