import { type MailServerOptions, mailServer, mailServerOptionsShape, mailServerShape } from '@mailkeep/connector-kit';
import { type Connector, type ConnectorContext, parseOptions } from '@mailkeep/core';
import { z } from 'zod';
import { openClient } from './open-client.js';
import { readAccount } from './read-account.js';
import { restoreTo } from './restore.js';
import { Session } from './session.js';
import { watchAccount } from './watch.js';

/** What the host gives `imap()`, for all of its sources. The server and the account are in ImapSettings. */
export type ImapOptions = MailServerOptions;

const settings = z.strictObject({
  ...mailServerShape,
  idle: z.boolean().default(true).describe('Keeps a connection open, to pick new mail up at once'),
  nonMailFolders: z
    .boolean()
    .default(false)
    .describe("Also reads Exchange's calendar, contacts, tasks, notes and journal"),
});

/** The `providerConfig` of a `generic_imap` source, as the connector gets it: with defaults filled in. */
export type ImapSettings = z.output<typeof settings>;

/** Reads every folder of an IMAP account, and changes nothing in it. */
export function imap(input: ImapOptions = {}): Connector<ImapSettings> {
  const options = parseOptions(z.strictObject(mailServerOptionsShape), input, 'imap options');
  const server = mailServer('imap', options);
  const sessionFor = (context: ConnectorContext<ImapSettings>): Session =>
    new Session(context, options, () =>
      server.connect(context, (login) => openClient(login, context, options.timeoutMs)),
    );
  return {
    name: 'imap',
    provider: 'generic_imap',
    defaultSchedule: '*/15 * * * *',
    settings,
    mailboxes: server.mailboxes,
    consent: server.consent,
    close: server.close,
    async test(context) {
      const session = sessionFor(context);
      await session.client().finally(() => session.end());
    },
    async *read(context) {
      const session = sessionFor(context);
      try {
        yield* server.read(context, (own) => readAccount(session, own, context.settings.nonMailFolders));
      } finally {
        await session.end();
      }
    },
    async watch(context, onChange) {
      const session = sessionFor(context);
      if (context.settings.idle) await watchAccount(session, onChange).finally(() => session.end());
    },
    async *restore(context, items) {
      const session = sessionFor(context);
      try {
        yield* restoreTo(session, items);
      } finally {
        await session.end();
      }
    },
  };
}
