const [SE, SB, WILL, WONT, DO, DONT, IAC] = [240, 250, 251, 252, 253, 254, 255];
const MAX_LINE_BYTES = 1024;

/** Splits a byte stream into lines. Telnet's negotiation is taken out, and every option refused. */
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
    if (byte !== 10 && byte !== 13) {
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
    if (verb === undefined || (verb >= WILL && verb <= DONT && option === undefined)) return;
    this.#command = [];
    if (verb === SB || verb === SE) this.#inSubnegotiation = verb === SB;
    if (verb === WILL || verb === DO) this.answer?.(Buffer.from([IAC, verb === WILL ? DONT : WONT, option ?? 0]));
  }
}
