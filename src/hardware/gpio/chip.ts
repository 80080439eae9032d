// Finds the GPIO chip behind the Pi's header, and opens its lines through onoff.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { InputError, messageOf } from '../../support/errors.js';
import { claim } from '../../support/lock.js';
import { loadNative } from '../io/native.js';

const SYSFS = '/sys/class/gpio';
const UDEV_ATTEMPTS = 20;
const UDEV_WAIT_MS = 100;

/** The chip behind the 40-pin header on a Pi 3, 4 and 5. */
const PI_CHIPS = ['pinctrl-bcm2835', 'pinctrl-bcm2711', 'pinctrl-rp1'];

/** The members of onoff's Gpio that are used here. */
interface Gpio {
  readSync(): number;
  writeSync(level: number): void;
  direction(): string;
  activeLow(): boolean;
  setDirection(direction: string): void;
  setActiveLow(activeLow: boolean): void;
  setEdge(edge: string): void;
  watch(listener: () => void): void;
  unwatchAll(): void;
}

type GpioClass = new (number: number, direction: string, options: { activeLow: boolean }) => Gpio;

export interface Output {
  set(asserted: boolean): void;
}

export interface Input {
  get(): boolean;
  /** Calls back on both edges. False if the kernel cannot, and polling has to do. */
  watch(listener: () => void): boolean;
}

/** Lines by their BCM numbers. */
export interface Lines {
  output(line: number, activeLow: boolean): Output;
  input(line: number, activeLow: boolean): Input;
}

export interface ChipInfo {
  label: string;
  /** The kernel's number for BCM 0: 0, 512 or 571, by kernel and board. */
  base: number;
  lineCount: number;
}

export function findChip(label?: string, sysfs = SYSFS): ChipInfo {
  let chips: ChipInfo[];
  try {
    chips = readdirSync(sysfs)
      .filter((name) => name.startsWith('gpiochip'))
      .map((name) => {
        const read = (file: string): string => readFileSync(`${sysfs}/${name}/${file}`, 'utf8').trim();
        return { label: read('label'), base: Number(read('base')), lineCount: Number(read('ngpio')) };
      });
  } catch (error) {
    throw new InputError(`no GPIO under ${sysfs} (${messageOf(error)})`, {
      remedy: 'off a Raspberry Pi, use "hardware: simulator"',
    });
  }
  const wanted = label === undefined ? PI_CHIPS : [label];
  const chip = chips.find((candidate) => wanted.includes(candidate.label));
  if (chip) return chip;
  const found = chips.map((candidate) => candidate.label).join(', ') || 'none';
  throw new InputError(`no GPIO chip ${wanted.join(' or ')}`, {
    remedy: `set hardware.gpioChip to one that is there: ${found}`,
  });
}

/** The header's lines through onoff. */
export class GpioChip implements Lines {
  readonly #Gpio = loadNative<{ Gpio: GpioClass }>('onoff').Gpio;
  readonly #undo: (() => void)[] = [];

  private constructor(private readonly info: ChipInfo) {}

  /** Claims every line before touching any, because merely opening a line resets it under its owner. */
  static async open(lines: readonly number[], label?: string): Promise<GpioChip> {
    const info = findChip(label);
    const chip = new GpioChip(info);
    try {
      for (const line of lines) await chip.#claim(line);
    } catch (error) {
      chip.close();
      throw error;
    }
    return chip;
  }

  output(line: number, activeLow: boolean): Output {
    // The level is given with the direction, so that the line is never driven the other way.
    const gpio = this.#open(line, activeLow ? 'high' : 'low');
    const output = { set: (asserted: boolean) => gpio.writeSync(Number(asserted !== activeLow)) };
    output.set(false);
    return output;
  }

  input(line: number, activeLow: boolean): Input {
    const gpio = this.#open(line, 'in');
    return {
      get: () => (gpio.readSync() === 1) !== activeLow,
      watch: (listener) => {
        try {
          // The watch gets a descriptor of its own, since a read clears the edge that is pending on it.
          const edges = this.#open(line, 'in');
          edges.setEdge('both');
          edges.watch(listener);
          this.#undo.push(() => edges.unwatchAll());
          return true;
        } catch {
          return false;
        }
      },
    };
  }

  /** The lines stay exported, so that outputs stay driven: an unexported line floats. */
  close(): void {
    for (const undo of this.#undo.splice(0)) undo();
  }

  async #claim(line: number): Promise<void> {
    const { label, base, lineCount } = this.info;
    if (line >= lineCount) {
      throw new InputError(`${label} has no GPIO ${line}`, { remedy: `its lines are 0 to ${lineCount - 1}` });
    }
    const { dev, ino } = statSync(SYSFS);
    const release = await claim(`gpio/${dev}:${ino}/${base + line}`);
    if (!release) throw new InputError(`another katrack is using GPIO ${line}`, { remedy: 'stop it first' });
    this.#undo.push(release);
  }

  #open(line: number, direction: string, attempts = UDEV_ATTEMPTS): Gpio {
    try {
      // Inversion is done here and never by onoff, whose initial level ignores it.
      const gpio = new this.#Gpio(this.info.base + line, direction, { activeLow: false });
      // onoff hides its failures on a line that was already exported. Repeating a setting that did not take shows why.
      if (gpio.activeLow()) gpio.setActiveLow(false);
      if ((gpio.direction() === 'in') !== (direction === 'in')) gpio.setDirection(direction);
      return gpio;
    } catch (error) {
      const denied = (error as NodeJS.ErrnoException).code === 'EACCES';
      if (denied && attempts > 1) {
        // udev grants a newly exported line to the group a moment later. Nothing is moving yet, so this may block.
        blockFor(UDEV_WAIT_MS);
        return this.#open(line, direction, attempts - 1);
      }
      throw new InputError(`cannot open GPIO ${line} (${messageOf(error)})`, {
        remedy: denied ? 'add this user to the gpio group' : 'is an overlay or a driver using it?',
        cause: error,
      });
    }
  }
}

function blockFor(durationMs: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, durationMs);
}
