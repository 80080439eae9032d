// A rotctld client that behaves as Gpredict does: one write, and then exactly one read.
import { once } from 'node:events';
import { connect } from 'node:net';

/** `heard` is all that the server has sent, and `closed` resolves when the connection ends. */
export async function connectRotctl(onEnd, port, options = {}) {
  const socket = connect({ port, host: '127.0.0.1', noDelay: true, ...options });
  // The server cuts some connections on purpose.
  socket.on('error', () => {});
  onEnd(() => socket.destroy());
  const closed = new Promise((resolve) => socket.on('close', resolve));
  await once(socket, 'connect');

  async function ask(text) {
    socket.write(text);
    const [data] = await once(socket, 'data');
    return String(data);
  }
  const client = { socket, closed, ask, heard: '' };
  socket.on('data', (data) => {
    client.heard += data;
  });
  return client;
}
