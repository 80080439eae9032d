import { once } from 'node:events';
import { connect } from 'node:net';

/** A client in Gpredict's manner: one write, then exactly one read. */
export async function connectRotctl(onEnd, port, options = {}) {
  const socket = connect({ port, host: '127.0.0.1', noDelay: true, ...options }).on('error', () => {});
  onEnd(() => socket.destroy());
  const closed = new Promise((resolve) => socket.on('close', resolve));
  await once(socket, 'connect');
  const client = { socket, closed, heard: '' };
  socket.on('data', (data) => (client.heard += data));
  client.ask = async (text) => {
    socket.write(text);
    return String((await once(socket, 'data'))[0]);
  };
  return client;
}
