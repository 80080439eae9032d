import { setTimeout as sleep } from 'node:timers/promises';
import type { Connection } from './serial.js';

const RETRY_MS = 500;

export interface Device {
  open: () => Promise<Connection>;
  /** Runs once for each connection. If it rejects, the connection is closed. */
  attach: (connection: Connection) => Promise<void> | void;
  /** Called when a connection has ended or could not be made, with the error if there was one. */
  detach: (error: unknown) => void;
}

/** Keeps a device connected until the function that it returns is called. */
export function keepConnected(device: Device): () => Promise<void> {
  const stopping = new AbortController();
  let connection: Connection | undefined;

  const serve = async (): Promise<void> => {
    let failure: unknown;
    try {
      const current = (connection = await device.open());
      const fail = (error: unknown): void => {
        failure ??= error;
        current.close();
      };
      const closed = new Promise((resolve) => current.stream.on('error', fail).once('close', resolve));
      if (stopping.signal.aborted) current.close();
      else await Promise.resolve(device.attach(current)).catch(fail);
      await closed;
    } catch (error) {
      failure = error;
    }
    connection = undefined;
    device.detach(failure);
  };

  const finished = (async () => {
    while (!stopping.signal.aborted) {
      await serve();
      await sleep(RETRY_MS, undefined, stopping).catch(() => {});
    }
  })();
  return async () => {
    stopping.abort();
    connection?.close();
    await finished;
  };
}
