import { passes } from '../access/mail.js';
import type { Scope } from '../archive/kernel.js';
import type { MessageRecord } from '../contracts/records.js';
import type { Query } from '../contracts/search.js';
import { MailkeepError } from '../errors.js';
import { extractFor } from '../extraction/extract.js';
import { EVERYTHING, type Filter } from '../filter/filter.js';
import { allOf } from '../filter/simplify.js';
import { threadsIn, withMergedThreads } from '../ingest/threads.js';
import { groupByWeight, pages } from '../paging.js';
import { allSources } from '../sources/source.js';
import { filterFields } from './document.js';
import { filtersQuery, type SearchFilters } from './filters.js';
import { checkIndex, markMissing } from './index-health.js';
import { askEngine, ownIndex } from './index-state.js';
import { drainBacklog, type MessageFailure } from './indexer.js';
import { judgeQuery } from './judge.js';
import { parseQuery } from './parse-query.js';
import { excludesText, isFilter, join, namesSources, readsAttachments, withSourceIds } from './query.js';

/** Parses a query unless that is done, and adds the filters of a search form. */
export async function compileQuery(scope: Scope, text: string | Query, filters: SearchFilters = {}): Promise<Query> {
  const parsed = typeof text === 'string' ? parseQuery(text, scope.limits) : text;
  const current =
    threadsIn(parsed).length > 0 ? await scope.read((repositories) => withMergedThreads(repositories, parsed)) : parsed;
  const query = join('and', [current, filtersQuery(filters)]) ?? EVERYTHING;
  return namesSources(query) ? withSourceIds(query, await scope.read(allSources)) : query;
}

export interface Matches {
  total: number;
  /** In the order of archiving. */
  pages: AsyncIterable<MessageRecord[]>;
  /** Messages that may match, but cannot be indexed. */
  unknown: MessageFailure[];
}

/** Every match, for work that must not act on a part: the store answers if it can, and else a complete index. */
export async function allMatches(scope: Scope, query: Query, filter: Filter = EVERYTHING): Promise<Matches> {
  if (isFilter(query)) {
    const where = allOf(query, filter);
    const total = await scope.read(({ messages }) => messages.count(where));
    return { total, pages: pages(scope.read, ({ messages }) => messages, { where, limit: 200 }), unknown: [] };
  }
  await checkIndex(scope);
  const name = await ownIndex(scope);
  await markMissing(scope);
  const unknown = await (readsAttachments(query) ? extractFor(scope, filter) : drainBacklog(scope));
  const ids: string[] = [];
  await askEngine(scope, async () => {
    for await (const entries of scope.search.scan(scope.tenantId, { query, filter })) {
      for (const { id } of entries) ids.push(id);
    }
  });
  if ((await checkIndex(scope)) || (await ownIndex(scope)) !== name)
    throw new MailkeepError('SEARCH_FAILED', 'The search index was lost or replaced meanwhile. Try again.');
  // With more text, a match of a query that excludes some may cease to be one.
  const isSure = !excludesText(query);
  const found = new Set(unknown.length > 0 && isSure ? ids : []);
  const doubtful = await scope.read(({ messages }) => messages.get(unknown.map(({ id }) => id)));
  const relevant = new Set(
    doubtful
      .filter((message) => !found.has(message.id) && passes(filter, message))
      .filter((message) => judgeQuery(query, filterFields(message)) !== false)
      .map(({ id }) => id),
  );
  const sure = ids.filter((id) => !relevant.has(id));
  return {
    total: sure.length,
    pages: byIds(scope, sure.sort(), filter),
    unknown: unknown.filter(({ id }) => relevant.has(id)),
  };
}

/** The same for work that has no way to list what it missed. */
export async function everyMatch(scope: Scope, query: Query, filter?: Filter): Promise<Matches> {
  return requireComplete(await allMatches(scope, query, filter));
}

export function requireComplete(matches: Matches): Matches {
  const [first] = matches.unknown;
  if (!first) return matches;
  throw new MailkeepError(
    'CONFLICT',
    `The result would not be complete: ${matches.unknown.length} messages cannot be searched. Message ${first.id}: ${first.reason}`,
  );
}

/** The store has the last word on the filter, since the index may be behind. */
async function* byIds(scope: Scope, ids: string[], filter: Filter): AsyncGenerator<MessageRecord[]> {
  for (const values of groupByWeight(ids, () => 1, 200)) {
    const where = allOf({ op: 'in', field: 'id', values }, filter);
    yield await scope.read(({ messages }) => messages.list({ where, limit: values.length }));
  }
}
