import type { Duplex } from 'node:stream';
import { messageOf } from '../../support/errors.js';
import { loadNative } from './native.js';

interface SerialPort extends Duplex {
  isOpen: boolean;
  close(done: () => void): void;
}

type SerialPortClass = new (
  options: { path: string; baudRate: number },
  opened: (error: Error | null) => void,
) => SerialPort;

/** A connection to a device. `close` makes the stream emit `close`. */
export interface Connection {
  stream: Duplex;
  close: () => void;
}

/** Returns the function that opens the port, which is locked against other processes while it is open. */
export function serialOpener(path: string, baudRate: number): () => Promise<Connection> {
  const { SerialPort } = loadNative<{ SerialPort: SerialPortClass }>('serialport');
  return () =>
    new Promise((resolve, reject) => {
      const port = new SerialPort({ path, baudRate }, (error) => {
        if (error) return reject(new Error(`cannot open ${path}: ${causeOf(error)}`));
        resolve({ stream: port, close: () => port.isOpen && port.close(() => {}) });
      });
    });
}

function causeOf(error: Error): string {
  const message = messageOf(error);
  if (/no such file/i.test(message)) return 'there is no such device';
  if (/permission denied/i.test(message)) return 'permission denied; add this user to the dialout group';
  if (/lock/i.test(message)) return 'another program, perhaps another katrack, has it open';
  return message;
}
