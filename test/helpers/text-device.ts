// A made-up RF switch that takes text commands. Like a Telnet server, it negotiates, asks for a password, echoes and
// prompts.
import { once } from 'node:events';
import { createServer } from 'node:net';

/** Telnet's "will echo", and a subnegotiation that holds a printable byte. */
const NEGOTIATION = Buffer.from([255, 251, 1, 255, 250, 24, 50, 255, 240]);
const BANNER = Buffer.from('Switch 2\r\nPassword: ');

export class TextDevice {
  way = 1;
  stuck = false;
  silent = false;
  heard = [];
  /** Called with each line as it arrives. */
  onLine = () => {};
  sockets = new Set();

  /** Returns the function to call with each chunk received. */
  attach(write) {
    let pending = '';
    return (chunk) => {
      const lines = (pending + chunk.toString('latin1')).split('\r\n');
      pending = lines.pop();
      for (const line of lines) {
        this.heard.push(line);
        this.onLine(line);
        if (this.silent) continue;
        const reply = this.#obey(line);
        // A byte at a time, as packets may split anywhere.
        for (const letter of `${line}\r\n${reply}\r\n> `) write(Buffer.from(letter, 'latin1'));
      }
    };
  }

  async listen(onEnd) {
    const server = createServer((socket) => {
      this.sockets.add(socket);
      socket.setNoDelay(true);
      socket.on('error', () => {});
      socket.write(Buffer.concat([NEGOTIATION, BANNER]));
      socket.on(
        'data',
        this.attach((bytes) => socket.write(bytes)),
      );
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onEnd(() => {
      this.hangUp();
      server.close();
    });
    return server.address().port;
  }

  hangUp() {
    for (const socket of this.sockets) socket.destroy();
  }

  /** Returns the reply. */
  #obey(line) {
    if (line === 'GET?') return String(this.way);
    const [, way] = /^SET (\d)$/.exec(line) ?? [];
    if (!way) return 'ERROR 3';
    if (!this.stuck) this.way = Number(way);
    return '1';
  }
}
