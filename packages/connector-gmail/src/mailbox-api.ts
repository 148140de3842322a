import { pause } from '@mailkeep/connector-kit';
import { z } from 'zod';
import { type Context, mailTokens } from './auth.js';
import type { Host } from './options.js';
import { pace } from './pace.js';
import { getJson, type Query, refusalOf } from './request.js';

/** A page is a batch, with one checkpoint. */
const PAGE_SIZE = 100;
/** Room for the fields around `raw`. */
const ENVELOPE_BYTES = 65_536;

/** Google leaves empty lists out. */
const list = <T extends z.ZodType>(item: T) => z.array(item).default([]);
const named = z.object({ id: z.string() });
const nextPageToken = z.string().optional();
const changes = list(z.object({ message: named, labelIds: list(z.string()) }));

const profile = z.object({ emailAddress: z.string(), historyId: z.string(), messagesTotal: z.number().default(0) });
const labels = z.object({ labels: list(named.extend({ name: z.string(), type: z.string().optional() })) });
const listing = z.object({ messages: list(named), nextPageToken });
const message = named.extend({
  raw: z.string().optional(),
  labelIds: list(z.string()),
  internalDate: z.string().optional(),
});
const history = z.object({
  history: list(named.extend({ messagesAdded: changes, labelsAdded: changes, labelsRemoved: changes })),
  historyId: z.string(),
  nextPageToken,
});

export type MailboxApi = ReturnType<typeof mailboxApi>;
export type HistoryPage = z.output<typeof history>;

/** The Gmail calls for one mailbox, at its pace. */
export function mailboxApi(host: Host, context: Context, user: string) {
  const tokens = mailTokens(host, context, user);
  const base = `${host.gmailUrl}/gmail/v1/users/${context.settings.clientId ? 'me' : encodeURIComponent(user)}`;
  const book = pace(host.requestsPerMinute);

  async function get<T>(path: string, schema: z.ZodType<T>, query?: Query, maxBytes?: number): Promise<T> {
    const waitMs = book(performance.now());
    // Not through `wait`: the server has not asked for this pause.
    if (waitMs > 0) await pause({ signal: context.signal }, waitMs);
    return getJson(host, context, { url: `${base}/${path}`, query, tokens, schema, maxBytes });
  }

  return {
    profile: () => get('profile', profile),
    labels: () => get('labels', labels),
    list: (pageToken?: string) =>
      get('messages', listing, { includeSpamTrash: true, maxResults: PAGE_SIZE, pageToken }),
    history(startHistoryId: string, pageToken?: string) {
      const historyTypes = ['messageAdded', 'labelAdded', 'labelRemoved'];
      return get('history', history, { startHistoryId, historyTypes, maxResults: PAGE_SIZE, pageToken });
    },
    message(id: string) {
      const maxBytes = Math.ceil((context.limits.maxMessageBytes * 4) / 3) + ENVELOPE_BYTES;
      return get(`messages/${encodeURIComponent(id)}`, message, { format: 'raw' }, maxBytes);
    },
  };
}

/** By its words, since `failedPrecondition` also stands for faults that must not pass quietly. */
export function hasNoGmail(error: unknown): boolean {
  const refusal = refusalOf(error);
  return refusal?.status === 400 && /mail service not enabled/i.test(refusal.message);
}
