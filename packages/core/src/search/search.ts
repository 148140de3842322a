import { z } from 'zod';
import { allowedMail, passes } from '../access/mail.js';
import type { Scope } from '../archive/kernel.js';
import { recordRead } from '../audit/shared.js';
import type { Attachment, MessageRecord } from '../contracts/records.js';
import type { SortOrder } from '../contracts/search.js';
import { parseOptions } from '../errors.js';
import type { Filter } from '../filter/filter.js';
import { filterSchema } from '../filter/normalize.js';
import { allOf, isEverything } from '../filter/simplify.js';
import { type Email, emailsOf } from '../messages/email.js';
import { decodeCursor, encodeCursor, numberedPages, type PageOptions } from '../paging.js';
import { type SearchFilters, searchFiltersSchema } from './filters.js';
import { askEngine, checkIndex } from './index-health.js';
import { compileQuery } from './matches.js';
import { passagesOf } from './passages.js';
import { wantedText } from './query.js';
import type { Snippet } from './snippet.js';

export interface SearchOptions extends PageOptions, SearchFilters {
  /** Default: `date_desc`. */
  sort?: SortOrder;
  /** From 1. A cursor is quicker far into a result, and is not shifted by new mail. */
  page?: number;
  /** Narrows the query. A time may also be given as an ISO string. */
  filter?: Filter;
  /** Snippets are made from the originals. Default: true. */
  snippets?: boolean;
  /** Folds hits on this page with the same `fingerprint` into the first. `total` still counts messages. */
  collapse?: boolean;
}

export interface Hit extends Email {
  /** `null` if snippets are off or the original cannot be read. */
  snippet: Snippet | null;
  /** The attachments whose name or text has something that the query asks for. Empty if snippets are off. */
  matchedAttachments: Pick<Attachment, 'id' | 'filename'>[];
  /** With `collapse`, the ids of the hits folded into this one. */
  copies: string[];
}

export interface SearchPage {
  hits: Hit[];
  total: number;
  nextCursor: string | null;
  /** Messages that are archived, but may be missing from this result. */
  unindexed: number;
  /** Attachments whose text is not searchable yet. */
  unextracted: number;
}

/** Deleted mail that is still in the index is kept out of the total, up to this many. It is never among the hits. */
const MAX_LEFT_OUT = 50_000;

const cursorSchema = z.strictObject({
  sort: z.string(),
  offset: z.int().min(0).optional(),
  after: z.strictObject({ id: z.uuid().lowercase(), sentAt: z.int() }).optional(),
});

export async function search(scope: Scope, text = '', options: SearchOptions = {}): Promise<SearchPage> {
  const schema = numberedPages(scope.limits.maxPageSize, {
    ...searchFiltersSchema.shape,
    sort: z.enum(['date_desc', 'date_asc', 'relevance']).default('date_desc'),
    filter: filterSchema.optional(),
    snippets: z.boolean().default(true),
    collapse: z.boolean().default(false),
  });
  const checked = parseOptions(schema, options, 'search options');
  const { limit, cursor, sort, page = 1, filter: own, snippets, collapse, ...filters } = checked;
  const query = await compileQuery(scope, parseOptions(z.string(), text, 'query'), filters);
  const allowed = allowedMail(scope, 'search');
  const position = decodeCursor(
    cursorSchema.refine((value) => value.sort === sort),
    cursor,
  );
  const offset = position?.offset ?? (page - 1) * limit;

  await checkIndex(scope);
  // Counted first: a message indexed during the query must not be missing from both the hits and this count.
  const { unindexed, unextracted, deleted } = await scope.read(async ({ backlog, fileUses }) => ({
    unextracted: await fileUses.count({ pendingIn: allowed }),
    unindexed: await backlog.count(allowed),
    deleted: (await backlog.list({ where: 'deleted', limit: MAX_LEFT_OUT })).map(({ messageId }) => messageId),
  }));
  const filter = allOf(
    allowed,
    own,
    deleted.length > 0 ? { op: 'not', of: { op: 'in', field: 'id', values: deleted } } : undefined,
  );
  const request = {
    query,
    filter: isEverything(filter) ? undefined : filter,
    sort,
    limit: limit + 1,
    offset,
    after: position?.after,
  };
  const result = await askEngine(scope, () => scope.search.query(scope.tenantId, request));
  const found = result.hits.slice(0, limit);
  const stored = new Map((await scope.read((r) => r.messages.get(found.map(({ id }) => id)))).map((m) => [m.id, m]));
  // The index may still hold mail that was just deleted, or in a state in which the caller could see it.
  const messages = found.flatMap(({ id }) => stored.get(id) ?? []).filter((message) => passes(allowed, message));
  const total = result.total - (found.length - messages.length);
  await recordRead(scope, {
    actionType: 'SEARCH',
    targetId: null,
    details: { query: text, ...filters, filter: own, total },
  });

  const groups = new Map<string, { message: MessageRecord; copies: string[] }>();
  for (const message of messages) {
    const key = collapse ? message.fingerprint : message.id;
    if (groups.get(key)?.copies.push(message.id) === undefined) groups.set(key, { message, copies: [] });
  }
  const shown = [...groups.values()];
  const passages = snippets
    ? await passagesOf(
        scope,
        shown.map(({ message }) => message),
        wantedText(query),
      )
    : [];
  const emails = await emailsOf(
    scope,
    shown.map(({ message }) => message),
  );
  const last = result.hits.length > limit ? found.at(-1) : undefined;
  const next =
    last && (sort === 'relevance' ? { offset: offset + limit } : { after: { id: last.id, sentAt: last.sentAt } });
  return {
    hits: emails.map((email, i) => ({
      ...email,
      ...(passages[i] ?? { snippet: null, matchedAttachments: [] }),
      copies: shown[i]?.copies ?? [],
    })),
    total,
    nextCursor: next ? encodeCursor({ sort, ...next }) : null,
    unindexed,
    unextracted,
  };
}
