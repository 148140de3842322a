import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { imap } from '@mailkeep/connector-imap';
import { pop3 } from '@mailkeep/connector-pop3';
import { ImapFlow } from 'imapflow';
import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { PASSWORD, startDovecot } from '../../scripts/services/dovecot.js';
import { open, sha256 } from '../support/archive.js';

/** Starts a Dovecot for the file's tests. */
export function useDovecot() {
  const site = {
    options: () => ({ tls: { ca: site.certificate }, retryMs: 1 }),
    account: (listener, more) => ({
      ...{ host: '127.0.0.1', port: site.ports[listener], secure: listener.endsWith('s') },
      ...{ username: `${crypto.randomUUID()}@example.com`, password: PASSWORD, ...more },
    }),
    open: (options) =>
      open({
        secret: 'sixteen characters or more',
        connectors: [imap(site.options()), pop3(site.options())],
        ...options,
      }),
    /** Every message as the server shows it to another client. */
    async served({ username }) {
      const client = new ImapFlow({
        host: '127.0.0.1',
        port: site.ports.imaps,
        secure: true,
        tls: { ca: site.certificate },
        auth: { user: username, pass: PASSWORD },
        logger: false,
      });
      await client.connect();
      const rows = [];
      for (const { path } of (await client.list()).filter(({ flags }) => !flags.has('\\Noselect'))) {
        if ((await client.mailboxOpen(path, { readOnly: true })).exists === 0) continue;
        for await (const { source, flags, internalDate } of client.fetch('1:*', {
          source: true,
          flags: true,
          internalDate: true,
        }))
          rows.push({
            folder: path,
            hash: sha256(source),
            flags: [...flags].filter((flag) => flag !== '\\Recent'),
            time: internalDate.toISOString(),
          });
      }
      await client.logout();
      return rows;
    },
  };
  beforeAll(async () => void Object.assign(site, await startDovecot()), 300_000);
  afterAll(() => site.stop?.());
  return site;
}

export async function tcpServer(onConnection) {
  const server = createServer({ noDelay: true }, (socket) => onConnection(socket.on('error', () => {})));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return server.address().port;
}

/** Passes connections on, and cuts each once the server has sent `state.cutAfter` bytes. */
export function cuttingProxy(port, state) {
  return tcpServer((client) => {
    const server = connect({ host: '127.0.0.1', port, noDelay: true }).on('error', () => {});
    let sent = 0;
    client.on('close', () => server.destroy()).pipe(server);
    server.on('close', () => client.end());
    server.on('data', (bytes) => {
      const room = state.cutAfter - sent;
      sent += bytes.length;
      state.bytes += bytes.length;
      client.write(bytes.subarray(0, room));
      if (bytes.length < room) return;
      state.cuts++;
      server.destroy();
    });
  });
}
