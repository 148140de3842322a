import { setMaxListeners } from 'node:events';
import type { ConnectorItem, ReadContext } from '@mailkeep/core';
import { directory } from './directory.js';
import { downloads } from './download.js';
import { labelPlaces } from './labels.js';
import { hasNoGmail, mailboxApi } from './mailbox-api.js';
import type { Host } from './options.js';
import type { GmailSettings } from './settings.js';
import { Sync } from './sync.js';

const MAILBOX_KEY = '(mailbox)';

/** Gives the reason if there is rightly nothing to read, and throws the error otherwise. */
async function whyClosed(host: Host, context: ReadContext<GmailSettings>, error: unknown): Promise<string> {
  if (hasNoGmail(error)) return 'The user has no Gmail';
  const admin = context.settings.impersonatedAdminEmail;
  const users = admin ? directory(host, context, admin) : undefined;
  // The first error says more than one of this second look.
  if (await users?.isClosed(context.mailbox.address).catch(() => false))
    return 'The user is suspended or archived, and Google does not open the mailbox';
  throw error;
}

export async function* read(host: Host, given: ReadContext<GmailSettings>): AsyncGenerator<ConnectorItem> {
  // Ends the downloads that are under way when the reading does.
  const ending = new AbortController();
  const context = { ...given, signal: AbortSignal.any([given.signal, ending.signal]) };
  // Each download listens, and Node warns from 10 on.
  setMaxListeners(0, context.signal);
  try {
    const api = mailboxApi(host, context, context.mailbox.address);
    const profile = await api.profile().catch((error: unknown) => whyClosed(host, context, error));
    if (typeof profile === 'string') {
      yield { kind: 'excluded', key: MAILBOX_KEY, reason: profile };
      yield { kind: 'checkpoint', cursor: { ...Object(context.cursor), isClosed: true } };
      return;
    }
    if (Object(context.cursor).isClosed) yield { kind: 'resolved', key: MAILBOX_KEY };
    const places = labelPlaces(api);
    const sync = new Sync(api, places, downloads(api, places, context, host.concurrency), context);
    yield* sync.read(profile.messagesTotal);
  } finally {
    ending.abort();
  }
}
