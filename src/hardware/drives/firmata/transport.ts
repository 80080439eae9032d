import { EventEmitter } from 'node:events';
import type { Duplex } from 'node:stream';
import { STATUS } from './protocol.js';

const [START_SYSEX, END_SYSEX, REPORT_VERSION] = [0xf0, 0xf7, 0xf9];
const HANDSHAKE_REPLIES = [0x79, 0x6c, 0x6a];
const MAX_FRAME_BYTES = 1024;

/**
 * Stands between the serial port and firmata-io, whose parser throws on frames that line noise can produce.
 * It passes on only whole frames of the kinds that are expected.
 */
export class FirmataTransport extends EventEmitter {
  handshaking = true;
  #frame: number[] = [];

  constructor(private readonly stream: Duplex) {
    super();
    stream.on('data', (chunk: Buffer) => chunk.forEach((byte) => this.#receive(byte)));
  }

  write(bytes: Buffer, done: () => void): void {
    // Commands are never queued behind a port that has stopped taking them.
    if (this.stream.writable && this.stream.writableLength < MAX_FRAME_BYTES) this.stream.write(bytes);
    done();
  }

  #receive(byte: number): void {
    const starts = byte >= 0x80 && byte !== END_SYSEX;
    if (starts || this.#frame.length >= MAX_FRAME_BYTES) this.#frame = [];
    const frame = this.#frame;
    frame.push(byte);
    const [kind, command = 0] = frame;
    if (byte !== END_SYSEX && !(kind === REPORT_VERSION && frame.length === 3)) return;
    this.#frame = [];
    const isHandshake = kind === START_SYSEX ? HANDSHAKE_REPLIES.includes(command) : kind === REPORT_VERSION;
    if (!(kind === START_SYSEX && command === STATUS) && !(this.handshaking && isHandshake)) return;
    try {
      this.emit('data', Buffer.from(frame));
    } catch (error) {
      this.emit('error', error);
    }
  }
}
