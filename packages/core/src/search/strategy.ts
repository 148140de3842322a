import type { Scope } from '../archive/kernel.js';
import type { Query } from '../contracts/search.js';
import { checkIndex, markMissing } from './index-health.js';
import { askEngine } from './index-state.js';
import { drainBacklog } from './indexer.js';
import { parseQuery } from './parse-query.js';

/** Of a query's plain words, `last` requires only the first, `frequency` only the rarest, and `all` every one. */
export type MatchingStrategy = 'last' | 'frequency' | 'all';

/** A plain word has no quotes, operator, minus or brackets. Each side of an OR keeps one of its own. */
export async function loosen(scope: Scope, text: string, strategy: MatchingStrategy): Promise<Query> {
  const plain = new Set<Query>();
  const query = parseQuery(text, scope.limits, (word) => plain.add(word));
  if (strategy === 'all' || plain.size < 2) return query;
  const counts = strategy === 'frequency' ? await countMatches(scope, plain) : undefined;

  const keepOne = (part: Query): Query => {
    if (part.op !== 'and') return part;
    const words = part.of.filter((each) => plain.has(each));
    const [kept] = counts ? words.toSorted((a, b) => (counts.get(a) ?? 0) - (counts.get(b) ?? 0)) : words;
    return { op: 'and', of: part.of.filter((each) => each === kept || !plain.has(each)) };
  };
  return query.op === 'or' ? { op: 'or', of: query.of.map(keepOne) } : keepOne(query);
}

/** On a whole index: in a part of one, another word may be the rarest. */
async function countMatches(scope: Scope, words: Set<Query>): Promise<Map<Query, number>> {
  await checkIndex(scope);
  await markMissing(scope);
  await drainBacklog(scope);
  const counts = new Map<Query, number>();
  for (const query of words) {
    const { total } = await askEngine(scope, () =>
      scope.search.query(scope.tenantId, { query, sort: 'date_desc', limit: 0 }),
    );
    counts.set(query, total);
  }
  return counts;
}
