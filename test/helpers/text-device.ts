import { once } from 'node:events';
import { createServer } from 'node:net';

/** A made-up switch with a Telnet-like manner: it negotiates, asks for a password, echoes and prompts. */
export class TextDevice {
  way = 1;
  stuck = false;
  silent = false;
  heard = [];
  sockets = new Set();

  /** Returns the function to call with each chunk received. */
  attach(write) {
    let pending = '';
    return (chunk) => {
      const lines = (pending + chunk.toString('latin1')).split('\r\n');
      pending = lines.pop();
      for (const line of lines) {
        this.heard.push(line);
        if (this.silent) continue;
        const [, way] = /^SET (\d)$/.exec(line) ?? [];
        if (way && !this.stuck) this.way = Number(way);
        const reply = way ? '1' : line === 'GET?' ? String(this.way) : 'ERROR 3';
        // A byte at a time, as packets may split anywhere.
        for (const letter of `${line}\r\n${reply}\r\n> `) write(Buffer.from(letter, 'latin1'));
      }
    };
  }

  async listen(onEnd) {
    const server = createServer((socket) => {
      this.sockets.add(socket.setNoDelay(true).on('error', () => {}));
      socket.write(Buffer.from([255, 251, 1, 255, 250, 24, 50, 255, 240, ...Buffer.from('Switch 2\r\nPassword: ')]));
      socket.on(
        'data',
        this.attach((bytes) => socket.write(bytes)),
      );
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onEnd(() => (this.hangUp(), server.close()));
    return server.address().port;
  }

  hangUp() {
    for (const socket of this.sockets) socket.destroy();
  }
}
