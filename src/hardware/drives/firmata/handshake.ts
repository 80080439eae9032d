import type { EventEmitter } from 'node:events';
import type { Duplex } from 'node:stream';
import { messageOf, quote } from '../../../support/errors.js';
import { loadNative } from '../../io/native.js';
import { FIRMWARE, STATUS } from './protocol.js';
import { FirmataTransport } from './transport.js';

/** An Uno resets when its port opens, and bytes sent meanwhile keep it in its bootloader. */
const BOOT_MS = 2500;
const HANDSHAKE_MS = 5000;

/** The members of firmata-io and johnny-five that are used here. */
interface Firmata extends EventEmitter {
  firmware: { name?: string; version?: { major: number; minor: number } };
  versionReceived: boolean;
  reportVersionTimeoutId: NodeJS.Timeout;
  reportVersion(done: () => void): void;
  queryFirmware(done: () => void): void;
  sysexCommand(message: number[]): void;
  sysexResponse(command: number, handler: (this: Firmata, data: number[]) => void): void;
  clearSysexResponse(command: number): void;
}

interface Board extends EventEmitter {
  io: Firmata;
  timer: NodeJS.Timeout | null;
}

interface Libraries {
  Firmata: new (transport: FirmataTransport, options: object) => Firmata;
  Board: new (options: object) => Board;
}

export function loadLibraries(): Libraries {
  return { Firmata: loadNative<Libraries>('firmata-io').Firmata, Board: loadNative<Libraries>('johnny-five').Board };
}

export class WrongFirmware extends Error {}

export interface FirmataLink {
  firmware: string;
  send(message: number[]): void;
  onStatus(listener: (data: number[]) => void): void;
}

/** Brings up johnny-five on an open port, and checks that the firmware is ours. */
export function handshake({ Firmata, Board }: Libraries, stream: Duplex): Promise<FirmataLink> {
  const transport = new FirmataTransport(stream);
  const io = new Firmata(transport, { reportVersionTimeout: BOOT_MS });
  // The table of handlers is shared by every board, so one handler serves them all.
  io.clearSysexResponse(STATUS);
  io.sysexResponse(STATUS, function (data) {
    this.emit('status', data);
  });
  // A board that is already sending is past its bootloader, and can be asked at once.
  transport.once('data', () => {
    if (io.versionReceived) return;
    io.reportVersion(() => {});
    io.queryFirmware(() => {});
  });

  return new Promise((resolve, reject) => {
    let board: Board | undefined;
    const fail = (error: unknown): void => {
      for (const timer of [deadline, io.reportVersionTimeoutId, board?.timer ?? undefined]) clearTimeout(timer);
      reject(error instanceof Error ? error : new Error(messageOf(error)));
    };
    const deadline = setTimeout(() => fail(new Error('no firmware answers; load it with katrack flash')), HANDSHAKE_MS);
    stream.once('close', () => fail(new Error('the port closed')));
    io.on('error', fail);

    io.once('queryfirmware', () => {
      const { name = '', version } = io.firmware;
      const firmware = `${name} ${version?.major}.${version?.minor}`;
      if (name !== FIRMWARE.name || version?.major !== FIRMWARE.major) {
        return fail(new WrongFirmware(`it runs ${quote(firmware)}, not ${FIRMWARE.name} ${FIRMWARE.major}`));
      }
      // johnny-five never forgets a board, so none is made for a port that does not answer.
      const ready = (board = new Board({ io, repl: false, sigint: false, debug: false }));
      ready.on('error', fail).once('ready', () => {
        clearTimeout(deadline);
        transport.handshaking = false;
        resolve({
          firmware,
          send: (message) => ready.io.sysexCommand(message),
          onStatus: (listener) => void ready.io.on('status', listener),
        });
      });
      transport.emit('open');
    });
  });
}
