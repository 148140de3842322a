import {
  type MailServerOptions,
  type MailServerSettings,
  mailServer,
  mailServerOptionsShape,
  mailServerShape,
} from '@mailkeep/connector-kit';
import {
  type Connector,
  type ConnectorContext,
  type ConnectorItem,
  parseOptions,
  type ReadContext,
} from '@mailkeep/core';
import { z } from 'zod';
import { Pop3Client } from './client.js';
import { Maildrop } from './maildrop.js';

/** What the host gives `pop3()`, for all of its sources. The server and the account are in Pop3Settings. */
export type Pop3Options = MailServerOptions;
/** The `providerConfig` of a `pop3` source, as the connector gets it: with defaults filled in. */
export type Pop3Settings = MailServerSettings;

/** Reads a POP3 mailbox by UIDL, and deletes nothing in it. */
export function pop3(input: Pop3Options = {}): Connector<Pop3Settings> {
  const options = parseOptions(z.strictObject(mailServerOptionsShape), input, 'pop3 options');
  const server = mailServer('pop3', options);
  const maildropOf = (context: ConnectorContext<Pop3Settings>): Maildrop => {
    const connect = (): Promise<Pop3Client> =>
      server.connect(context, async (login) => {
        const client = new Pop3Client(context.signal, options.timeoutMs);
        await client.open(login, context.settings.allowPlaintext).catch((error: unknown) => {
          client.destroy();
          throw error;
        });
        return client;
      });
    return new Maildrop(connect, context.signal);
  };
  return {
    name: 'pop3',
    provider: 'pop3',
    defaultSchedule: '*/15 * * * *',
    settings: z.strictObject(mailServerShape),
    mailboxes: server.mailboxes,
    consent: server.consent,
    close: server.close,
    async test(context) {
      const maildrop = maildropOf(context);
      await maildrop.open().finally(() => maildrop.close());
    },
    async *read(context) {
      const maildrop = maildropOf(context);
      try {
        yield* server.read(context, (own) => readMaildrop(maildrop, own));
      } finally {
        await maildrop.close();
      }
    },
  };
}

/** The cursor is the ids that are dealt with and still on the server. Without UIDL all is fetched, and its content tells what is new. */
async function* readMaildrop(
  maildrop: Maildrop,
  { cursor, retry, limits }: ReadContext,
): AsyncGenerator<ConnectorItem> {
  const { count, messages, hasUidl } = (await maildrop.open()).listing;
  yield { kind: 'tally', name: 'INBOX', expected: count, found: messages.size };
  const before = z.array(z.string()).catch([]).parse(cursor);
  const done = new Set(hasUidl ? before.filter((key) => messages.has(key)) : []);
  // First, so that a message which comes back is neither done nor forgotten.
  if (done.size !== before.length) yield { kind: 'checkpoint', cursor: [...done] };
  for (const key of retry) if (!messages.has(key)) yield { kind: 'resolved', key };
  const again = new Set(retry);
  const wanted = [...messages.keys()].filter((key) => again.has(key) || !done.has(key));
  // Each checkpoint holds every id, so a large mailbox has fewer.
  const step = Math.max(100, Math.ceil(messages.size / 100));
  for (const [i, key] of wanted.entries()) {
    const result = await maildrop.fetch(key, limits.maxMessageBytes);
    if (result === undefined) yield { kind: 'excluded', key, reason: 'It left the server before it could be fetched' };
    else if ('problem' in result) yield { kind: 'failed', key, reason: result.problem };
    else yield { kind: 'message', key, raw: result, folders: ['INBOX'] };
    if (hasUidl) done.add(key);
    if ((i + 1) % step === 0) yield { kind: 'checkpoint', cursor: [...done], progress: (i + 1) / wanted.length };
  }
  if (wanted.length > 0) yield { kind: 'checkpoint', cursor: [...done], progress: 1 };
}
