// Reads lines of text from a sensor on a serial port or a TCP socket.
import { messageOf } from '../../support/errors.js';
import { keepConnected } from '../io/reconnect.js';
import { serialOpener } from '../io/serial.js';
import { openSocket } from '../io/socket.js';
import { LineReader } from '../io/lines.js';

export interface LineAddress {
  host: string;
  port?: number;
  /** A serial port, in place of the host. */
  device?: string;
  baudRate?: number;
}

/** Reconnects by itself until the function that it returns is called. A complaint that repeats is reported once. */
export function readLines(
  { host, port = 0, device, baudRate = 0 }: LineAddress,
  greeting: string,
  onLine: (line: string) => void,
  onComplaint: (cause: string) => void,
): () => Promise<void> {
  let complaint: string | undefined;
  return keepConnected({
    open: device ? serialOpener(device, baudRate) : () => openSocket(host, port),
    attach: ({ stream }) => {
      complaint = undefined;
      const reader = new LineReader(onLine);
      stream.on('data', (chunk: Buffer) => reader.push(chunk));
      if (greeting) stream.write(greeting);
    },
    detach: (error) => {
      if (error === undefined) return;
      const cause = messageOf(error);
      if (cause !== complaint) onComplaint(cause);
      complaint = cause;
    },
  });
}
