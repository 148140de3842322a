import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import type { Inbox } from '@mailkeep/core';
import { allowList } from './access.js';
import { createDialogue } from './dialogue.js';
import type { Options } from './options.js';

export interface Listener {
  bound: { host: string; port: number };
  close(): Promise<void>;
}

/** Owns the sockets, so that a stranger costs neither a handshake nor a place, and closing waits for no client. */
export async function openListener(options: Options, inbox: Inbox): Promise<Listener> {
  const converse = createDialogue(options, inbox);
  const isAllowed = options.allow ? allowList(options.allow) : () => true;
  const sockets = new Set<Socket>();

  const turnAway = (socket: Socket, reply: string): void => {
    if (options.secure) socket.destroy();
    else socket.end(`${reply}\r\n`, () => socket.destroy());
  };

  const server = createServer((socket) => {
    socket.on('error', () => socket.destroy());
    // STARTTLS strips a socket of its listeners, so 'close' cannot keep this count.
    for (const known of sockets) if (known.destroyed) sockets.delete(known);
    if (!isAllowed(socket.remoteAddress ?? '')) return turnAway(socket, '554 This address may not send here');
    if (sockets.size >= options.maxClients) return turnAway(socket, '421 Too many clients, try again later');
    sockets.add(socket);
    converse(socket);
  });
  await once(server.listen(options.port, options.host), 'listening');
  server.on('error', (error) => inbox.reportError(error));

  const { address, port } = server.address() as AddressInfo;
  return {
    bound: { host: address, port },
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        // Whoever has no 250 yet sends again.
        for (const socket of sockets) socket.destroy();
      }),
  };
}
