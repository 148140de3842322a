import { randomUUID } from 'node:crypto';
import type { SearchDocument } from '@mailkeep/core';
import { type OpenSearchOptions, opensearch } from '@mailkeep/search-opensearch';
import { onTestFinished } from 'vitest';

export const SHARED_URL = process.env.MAILKEEP_TEST_OPENSEARCH_URL ?? '';

/** Asks the server directly, as its administrator would. */
export async function admin(method: string, path: string, body?: object, server = SHARED_URL) {
  const { origin, pathname, username, password } = new URL(server);
  const login = username && { authorization: `Basic ${btoa(decodeURIComponent(`${username}:${password}`))}` };
  const headers = { 'content-type': 'application/json', ...login };
  const reply = await fetch(origin + pathname.replace(/\/$/, '') + path, {
    method,
    headers,
    body: JSON.stringify(body),
  });
  return reply.json();
}

/** A fixture for an index that does not exist yet. */
export function newIndex(options: Partial<OpenSearchOptions> = {}) {
  const index = `test-${randomUUID()}`;
  return {
    index,
    create: () => opensearch({ url: SHARED_URL, index, ...options }),
    close: () => admin('DELETE', `/${index}-v1`),
  };
}

/** A plugin on a new index. Both go when the test ends. */
export function newSearch(options: Partial<OpenSearchOptions> = {}, later = onTestFinished) {
  const { index, create, close } = newIndex(options);
  const search = create();
  later(async () => {
    await search.close?.();
    await close();
  });
  return { search, index };
}

export const idOf = (n: number) => `01900000-0000-7000-a000-${String(n).padStart(12, '0')}`;

export function document(n: number, body: string, more: Partial<SearchDocument> = {}): SearchDocument {
  return {
    ...{
      id: idOf(n),
      threadId: idOf(n),
      ingestionSourceId: idOf(0),
      revision: 1,
      sentAt: n,
      archivedAt: 0,
      sizeBytes: 1,
    },
    ...{ userEmail: 'pat@example.com', senderEmail: null, messageIdHeader: null, hasAttachments: false },
    ...{ recipients: [], folders: [], tags: [] },
    text: { body, subject: '', from: '', to: '', cc: '', bcc: '', filename: '', attachment: '' },
    ...more,
  };
}

export const words = (text: string, prefix = false) =>
  ({ op: 'text', fields: ['body', 'subject'], terms: text.split(' '), prefix }) as const;
