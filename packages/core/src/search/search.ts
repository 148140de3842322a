import { z } from 'zod';
import { allowedMail } from '../access/mail.js';
import type { Scope } from '../archive/kernel.js';
import { recordRead } from '../audit/shared.js';
import type { MessageRecord } from '../contracts/records.js';
import type { SearchRequest, SortOrder } from '../contracts/search.js';
import { invalidField } from '../errors.js';
import type { Filter } from '../filter/filter.js';
import { filterSchema } from '../filter/normalize.js';
import { allOf, isEverything } from '../filter/simplify.js';
import { remembering } from '../memo.js';
import { decodeCursor, encodeCursor, numberedPages, type PageOptions } from '../paging.js';
import { parseOptions } from '../parse-options.js';
import { rankByMeaning } from '../semantic/rank.js';
import { countUnembedded } from '../semantic/similar.js';
import { type SearchFilters, searchFiltersSchema } from './filters.js';
import { type Hit, hitsOf, presentOf } from './hits.js';
import { checkIndex } from './index-health.js';
import { askEngine } from './index-state.js';
import { compileQuery } from './matches.js';
import { wantedText } from './query.js';

/** Whether `archive.search` goes by words, by meaning or by both. The last two need the option `semantic`. */
export type SearchMode = 'keyword' | 'semantic' | 'hybrid';

/** How `archive.search` narrows, orders and pages the matches of a query. */
export interface SearchOptions extends PageOptions, SearchFilters {
  /**
   * `semantic` ranks by what the query's plain words mean, and `hybrid` merges that with the keyword ranking. Both need
   * the option `semantic`, sort by relevance, and give only the best few hundred. Default: `keyword`.
   */
  mode?: SearchMode;
  /** Also finds words with a typo, on an engine that can. Default: false. */
  typos?: boolean;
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

/** What `archive.search` gives. Unless `unindexed` and `unextracted` are 0, matches may be missing. */
export interface SearchPage {
  hits: Hit[];
  total: number;
  nextCursor: string | null;
  /** Messages that are archived, but may be missing from this result. */
  unindexed: number;
  /** Attachments whose text is not searchable yet. */
  unextracted: number;
}

/** Mail that is deleted or newly forbidden, but still in the index, is kept out of the total, up to this many. It is never among the hits. */
const MAX_LEFT_OUT = 50_000;

const cursorSchema = z.strictObject({
  sort: z.string(),
  offset: z.int().min(0).optional(),
  after: z.strictObject({ id: z.uuid().lowercase(), sentAt: z.int() }).optional(),
});

/** Making it takes longer than a small search. */
const optionsSchema = remembering((maxPageSize) =>
  numberedPages(Number(maxPageSize), {
    ...searchFiltersSchema.shape,
    sort: z.enum(['date_desc', 'date_asc', 'relevance']).optional(),
    mode: z.enum(['keyword', 'semantic', 'hybrid']).default('keyword'),
    typos: z.boolean().optional(),
    filter: filterSchema.optional(),
    snippets: z.boolean().default(true),
    collapse: z.boolean().default(false),
  }),
);

export async function search(scope: Scope, text = '', options: SearchOptions = {}): Promise<SearchPage> {
  const checked = parseOptions(optionsSchema(String(scope.limits.maxPageSize)), options, 'search options');
  const {
    limit,
    cursor,
    mode,
    typos,
    sort = mode === 'keyword' ? 'date_desc' : 'relevance',
    page = 1,
    filter: own,
    snippets,
    collapse,
    ...filters
  } = checked;
  if (mode !== 'keyword' && sort !== 'relevance')
    throw invalidField('sort', `The mode ${mode} sorts by relevance only.`);
  if (typos && !scope.search.toleratesTypos)
    throw invalidField('typos', `This search engine (${scope.search.name}) has no typo tolerance.`);
  const query = await compileQuery(scope, parseOptions(z.string(), text, 'query'), filters);
  const allowed = allowedMail(scope, 'search');
  const position = decodeCursor(
    cursorSchema.refine((value) => value.sort === sort),
    cursor,
  );
  const offset = position?.offset ?? (page - 1) * limit;

  await checkIndex(scope);
  // Counted first: a message indexed during the query must not be missing from both the hits and this count.
  const { unindexed, unextracted, leftOut } = await scope.read(async ({ backlog, fileUses }) => ({
    unextracted: await fileUses.count({ pendingIn: allowed }),
    unindexed: await backlog.count(allowed),
    leftOut: [
      ...(await backlog.list({ where: 'deleted', limit: MAX_LEFT_OUT })),
      ...(isEverything(allowed) ? [] : await backlog.list({ where: { op: 'not', of: allowed }, limit: MAX_LEFT_OUT })),
    ].map(({ messageId }) => messageId),
  }));
  const filter = allOf(
    allowed,
    own,
    leftOut.length > 0 ? { op: 'not', of: { op: 'in', field: 'id', values: leftOut } } : undefined,
  );
  let result: Found;
  if (mode === 'keyword') {
    const request = {
      query,
      filter: isEverything(filter) ? undefined : filter,
      sort,
      typos,
      offset,
      after: position?.after,
    };
    result = await byKeywords(scope, { ...request, limit }, allowed);
  } else {
    const keywords = mode === 'hybrid' ? { query, typos } : undefined;
    const ids = await rankByMeaning(scope, {
      text,
      keywords,
      filter,
      narrowing: await compileQuery(scope, '', filters),
    });
    const all = await presentOf(scope, ids, filter);
    const next = offset + limit < all.length && limit > 0 ? { offset: offset + limit } : undefined;
    result = { messages: all.slice(offset, offset + limit), total: all.length, next };
  }
  const { messages, total, next } = result;
  await recordRead(scope, {
    actionType: 'SEARCH',
    targetId: null,
    details: { query: text, ...filters, filter: own, typos, mode: mode === 'keyword' ? undefined : mode, total },
  });
  return {
    hits: await hitsOf(scope, messages, wantedText(query), { snippets, collapse }),
    total,
    nextCursor: next ? encodeCursor({ sort, ...next }) : null,
    unindexed: mode === 'keyword' ? unindexed : await countUnembedded(scope, allowed),
    unextracted,
  };
}

interface Found {
  messages: MessageRecord[];
  total: number;
  next: Pick<SearchRequest, 'offset' | 'after'> | undefined;
}

async function byKeywords(scope: Scope, request: SearchRequest, allowed: Filter): Promise<Found> {
  const { limit, sort, offset = 0 } = request;
  const result = await askEngine(scope, () => scope.search.query(scope.tenantId, { ...request, limit: limit + 1 }));
  const found = result.hits.slice(0, limit);
  const messages = await presentOf(
    scope,
    found.map(({ id }) => id),
    allowed,
  );
  const last = result.hits.length > limit ? found.at(-1) : undefined;
  return {
    messages,
    total: result.total - (found.length - messages.length),
    next: last && (sort === 'relevance' ? { offset: offset + limit } : { after: { id: last.id, sentAt: last.sentAt } }),
  };
}
