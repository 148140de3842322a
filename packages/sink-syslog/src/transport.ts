import { createSocket } from 'node:dgram';
import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { connect, isIP } from 'node:net';
import { finished } from 'node:stream/promises';
import { setTimeout } from 'node:timers/promises';
import { type ConnectionOptions, connect as connectTls } from 'node:tls';

interface Receiver {
  host: string;
  port: number;
}

/** How long a receiver that keeps its side open is given to object. */
const CLOSE_WAIT_MS = 2000;
/** A receiver drops what overflows its buffer, so datagrams go in bursts with a pause between them. */
const BURST = 20;
const PAUSE_MS = 5;

/**
 * Syslog acknowledges nothing, and a write to a connection whose other end has died seems to work. So each batch has a
 * connection of its own: a receiver that closes it in turn has read all of it.
 */
export async function sendStream(
  { host, port, tls }: Receiver & { tls?: ConnectionOptions },
  text: string,
  signal: AbortSignal,
): Promise<void> {
  const socket = tls
    ? connectTls({ host, port, servername: isIP(host) ? undefined : host, ...tls })
    : connect({ host, port });
  socket.on('error', () => {});
  try {
    await once(socket, tls ? 'secureConnect' : 'connect', { signal });
    const closed = finished(socket.resume(), { signal });
    closed.catch(() => {});
    await Promise.race([closed, new Promise<void>((resolve) => socket.end(text, resolve))]);
    await Promise.race([closed, setTimeout(CLOSE_WAIT_MS, undefined, { ref: false })]);
    if (socket.errored) throw socket.errored;
  } finally {
    // Destroying it would discard what the system has yet to send.
    if (socket.writableFinished && !signal.aborted) socket.destroySoon();
    else socket.destroy();
  }
}

/** A connected socket learns, at least, when nothing listens on the port. */
export async function sendDatagrams({ host, port }: Receiver, messages: string[], signal: AbortSignal): Promise<void> {
  const { address, family } = await lookup(host);
  const socket = createSocket(family === 6 ? 'udp6' : 'udp4');
  let failure: Error | undefined;
  socket.on('error', (error) => {
    failure ??= error;
  });
  try {
    socket.connect(port, address);
    await once(socket, 'connect', { signal });
    for (const [i, message] of messages.entries()) {
      await new Promise<void>((resolve, reject) =>
        socket.send(message, (error) => (error ? reject(error) : resolve())),
      );
      if ((i + 1) % BURST === 0 || i + 1 === messages.length) await setTimeout(PAUSE_MS, undefined, { signal });
      if (failure) throw failure;
    }
  } finally {
    socket.close();
  }
}
