import type { Scope } from '../archive/kernel.js';
import type { MessageRecord } from '../contracts/records.js';
import type { Query } from '../contracts/search.js';
import { EVERYTHING, type Filter } from '../filter/filter.js';
import { groupByWeight, pages } from '../paging.js';
import { allSources } from '../sources/sources.js';
import { askEngine, markMissing } from './index-health.js';
import { drainBacklog, type MessageFailure } from './indexer.js';
import { parseQuery } from './parse-query.js';
import { isFilter, leavesOf, mapLeaves } from './query.js';

/** Parses a query, and lets `source:` mean a name as well as an id. */
export async function compileQuery(scope: Scope, text: string): Promise<Query> {
  const query = parseQuery(text, scope.limits);
  if (!leavesOf(query).some((leaf) => leaf.op === 'eq' && leaf.field === 'ingestionSourceId')) return query;
  const sources = await scope.read(allSources);
  return mapLeaves(query, (leaf) => {
    if (leaf.op !== 'eq' || leaf.field !== 'ingestionSourceId') return leaf;
    const meant = sources.filter(({ id, name }) => name === leaf.value || id === String(leaf.value).toLowerCase());
    return { op: 'in', field: leaf.field, values: meant.map(({ id }) => id) };
  });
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
    const where: Filter = { op: 'and', of: [query, filter] };
    const total = await scope.read(({ messages }) => messages.count(where));
    return { total, pages: pages(scope.read, ({ messages }) => messages, { where, limit: 200 }), unknown: [] };
  }
  await markMissing(scope);
  const unknown = await drainBacklog(scope);
  const ids: string[] = [];
  await askEngine(scope, async () => {
    for await (const entries of scope.search.scan(scope.tenantId, { query, filter })) {
      for (const { id } of entries) ids.push(id);
    }
  });
  const found = new Set(unknown.length > 0 ? ids : []);
  return { total: ids.length, pages: byIds(scope, ids.sort()), unknown: unknown.filter(({ id }) => !found.has(id)) };
}

async function* byIds(scope: Scope, ids: string[]): AsyncGenerator<MessageRecord[]> {
  for (const values of groupByWeight(ids, () => 1, 200)) {
    const where: Filter = { op: 'in', field: 'id', values };
    yield await scope.read(({ messages }) => messages.list({ where, limit: values.length }));
  }
}
