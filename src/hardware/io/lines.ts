// Splits a byte stream into lines of text. Telnet's negotiation is taken out, and every option refused.

// Telnet's command bytes, by their names in RFC 854.
const SE = 240;
const SB = 250;
const WILL = 251;
const WONT = 252;
const DO = 253;
const DONT = 254;
const IAC = 255;

const LINE_FEED = 10;
const CARRIAGE_RETURN = 13;
/** A longer line is dropped. */
const MAX_LINE_BYTES = 1024;

export class LineReader {
  #line: number[] = [];
  #command: number[] = [];
  #inSubnegotiation = false;

  /** `answer` is given only for Telnet. */
  constructor(
    private readonly onLine: (line: string) => void,
    private readonly answer?: (bytes: Buffer) => void,
  ) {}

  push(chunk: Buffer): void {
    for (const byte of chunk) {
      if (this.answer && (byte === IAC || this.#command.length > 0)) this.#onCommandByte(byte);
      else if (!this.#inSubnegotiation) this.#onTextByte(byte);
    }
  }

  #onTextByte(byte: number): void {
    if (byte !== LINE_FEED && byte !== CARRIAGE_RETURN) {
      if (byte !== 0 && this.#line.length <= MAX_LINE_BYTES) this.#line.push(byte);
      return;
    }
    const line = this.#line.length > MAX_LINE_BYTES ? '' : Buffer.from(this.#line).toString('latin1').trim();
    this.#line = [];
    if (line) this.onLine(line);
  }

  #onCommandByte(byte: number): void {
    this.#command.push(byte);
    const [, verb, option] = this.#command;
    if (verb === undefined) return;
    const takesOption = verb >= WILL && verb <= DONT;
    if (takesOption && option === undefined) return;
    this.#command = [];
    if (verb === SB || verb === SE) this.#inSubnegotiation = verb === SB;
    if (verb === WILL || verb === DO) this.answer?.(Buffer.from([IAC, verb === WILL ? DONT : WONT, option ?? 0]));
  }
}
