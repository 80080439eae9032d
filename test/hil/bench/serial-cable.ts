// A serial cable between katrack and an emulated device, which knows whether any byte is still on its way.
import { statSync } from 'node:fs';
import { plugIn } from '../../helpers/pty.js';

export class SerialCable {
  /** Both count from the moment that the host opened the port. */
  #bytesToHost = 0;
  #bytesFromHost = 0;
  #pty;
  #device;

  static async plugIn(onEnd, lockStep, path, onData) {
    const cable = new SerialCable(lockStep);
    cable.#pty = await plugIn(onEnd, path, (bytes) => {
      cable.#bytesFromHost += bytes.length;
      onData(bytes);
      lockStep.wake();
    });
    cable.#device = statSync(path).rdev;
    lockStep.cables.add(cable);
    return cable;
  }

  constructor(lockStep) {
    this.lockStep = lockStep;
  }

  get pid() {
    return this.#pty.pid;
  }

  /** Whether each end has all that the other sent. What a stalled host has not read waits in the kernel. */
  get isDrained() {
    const { host, port } = this.#hostEnd() ?? {};
    if (!port || host.stalled) return true;
    return port.bytesRead >= this.#bytesToHost && this.#bytesFromHost >= port.bytesWritten;
  }

  /** As with a USB serial adapter, bytes are lost while nobody has the port open. */
  write(bytes) {
    if (!this.lockStep.cables.has(this) || !this.#hostEnd()) return;
    this.#bytesToHost += bytes.length;
    this.#pty.write(bytes);
  }

  /** The host counts from zero each time that it opens the port. */
  resetCountsIfClosed() {
    if (this.#hostEnd()) return;
    this.#bytesToHost = 0;
    this.#bytesFromHost = 0;
  }

  async unplug() {
    this.lockStep.cables.delete(this);
    await this.#pty.unplug();
  }

  #hostEnd() {
    for (const host of this.lockStep.hosts) {
      const port = host.ports.find(({ device }) => device === this.#device);
      if (port) return { host, port };
    }
    return undefined;
  }
}
