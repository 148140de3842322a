import { type Mailbox, MailkeepError } from '@mailkeep/core';
import { z } from 'zod';
import { type Context, directoryTokens } from './auth.js';
import type { Host } from './options.js';
import { getJson, refusalOf } from './request.js';

const pageSchema = z.object({
  users: z.array(z.object({ id: z.string(), primaryEmail: z.string() })).default([]),
  nextPageToken: z.string().optional(),
});

const stateSchema = z.object({ suspended: z.boolean().optional(), archived: z.boolean().optional() });

/** The users of a domain, as its administrator sees them. */
export function directory(host: Host, context: Context, admin: string) {
  const tokens = directoryTokens(host, context, admin);
  const url = `${host.directoryUrl}/admin/directory/v1/users`;

  async function page(maxResults: number, pageToken?: string) {
    const query = { customer: 'my_customer', maxResults, pageToken };
    return getJson(host, context, { url, query, tokens, schema: pageSchema }).catch((error: unknown) => {
      const refusal = refusalOf(error);
      if (refusal?.reason !== 'forbidden') throw error;
      const advice = `${admin} must be an administrator who may read users.`;
      throw new MailkeepError('SOURCE_FAILED', `${advice} ${refusal.message}`);
    });
  }

  return {
    test: () => page(1),
    async mailboxes(): Promise<Mailbox[]> {
      // By id, which outlives a change of address and is not handed on with one.
      const found = new Map<string, Mailbox>();
      let pageToken: string | undefined;
      do {
        const { users, nextPageToken } = await page(500, pageToken);
        for (const { id, primaryEmail } of users) found.set(id, { id, address: primaryEmail });
        pageToken = nextPageToken;
      } while (pageToken);
      return [...found.values()];
    },
    async isClosed(user: string): Promise<boolean> {
      const call = { url: `${url}/${encodeURIComponent(user)}`, tokens, schema: stateSchema };
      const { suspended, archived } = await getJson(host, context, call);
      return Boolean(suspended || archived);
    },
  };
}
