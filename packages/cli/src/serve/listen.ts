import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { CliError, codeOf, messageOf } from '../errors.js';

/** How long the requests under way may take once the server is told to stop. */
const GRACE_MS = 3000;
/** A connection on which nothing moves for this long is closed. */
const IDLE_MS = 10 * 60_000;

export async function listen(
  listener: RequestListener,
  { port, host }: { port: number; host: string },
): Promise<{ url: string; close(): Promise<void> }> {
  // An upload may take hours, and the longest query takes 36 KB in a URL.
  const options = { requestTimeout: 0, headersTimeout: 60_000, maxHeaderSize: 64 * 1024 };
  const server = createServer(options, listener).setTimeout(IDLE_MS);
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    const reason = codeOf(error) === 'EADDRINUSE' ? 'It is in use. Choose another --port' : messageOf(error);
    throw new CliError('UNAVAILABLE', `Cannot listen on port ${port} of ${host}. ${reason}.`);
  }
  const bound = server.address() as AddressInfo;
  return {
    url: `http://${bound.family === 'IPv6' ? `[${bound.address}]` : bound.address}:${bound.port}`,
    async close() {
      const timer = setTimeout(() => server.closeAllConnections(), GRACE_MS);
      await new Promise((resolve) => server.close(resolve));
      clearTimeout(timer);
    },
  };
}
