import type { Scope } from '../archive/kernel.js';
import type { Query } from '../contracts/search.js';
import { MailkeepError } from '../errors.js';
import { EVERYTHING, type Filter } from '../filter/filter.js';
import { allOf } from '../filter/simplify.js';
import { askEngine } from '../search/index-state.js';
import { tokenize } from '../search/lexer.js';
import { compileQuery } from '../search/matches.js';
import { OPERATORS } from '../search/operators.js';
import { isFilter, join } from '../search/query.js';
import { askVectors, checkVectors } from './backlog.js';

/** How many each ranking gives. It is the same for every page, so that pages fit together. */
export const CANDIDATES = 200;
/** Conditions on text that leave no more than this go into the vector index as ids. */
const MAX_NAMED = 5000;
/** The usual constant of reciprocal rank fusion (Cormack, Clarke and Büttcher, 2009). */
const FUSION_K = 60;

/** Parts the words that say what is meant from the conditions: operators, brackets, and what has a minus. */
function splitMeaning(text: string): { meaning: string; conditions: string } {
  const tokens = tokenize(text, (name) => OPERATORS.has(name));
  const words: string[] = [];
  let conditions = '';
  let depth = 0;
  tokens.forEach((token, i) => {
    const source = text.slice(token.position, tokens[i + 1]?.position);
    const isJoined =
      tokens[i - 1]?.kind === 'not' || [tokens[i - 1], tokens[i + 1]].some((each) => each?.kind === 'or');
    depth += Number(token.kind === '(') - Number(token.kind === ')');
    if (token.kind === 'term' && !token.operator && depth === 0 && !isJoined) words.push(source.trim());
    else conditions += source;
  });
  return { meaning: words.join(' '), conditions };
}

interface Ranking {
  text: string;
  /** The whole query, for the keyword ranking of a hybrid search. */
  keywords: { query: Query; typos?: boolean } | undefined;
  /** The filters of a search form. */
  narrowing: Query;
  filter: Filter;
}

/** The ids by meaning, or by meaning and keywords together, the best first. */
export async function rankByMeaning(scope: Scope, { text, keywords, narrowing, filter }: Ranking): Promise<string[]> {
  const { meaning, conditions } = splitMeaning(text);
  if (!/[\p{L}\p{N}]/u.test(meaning)) {
    const message = 'Search by meaning needs some words besides operators, brackets and OR.';
    throw new MailkeepError('INVALID_QUERY', message, { position: 0 });
  }
  await checkVectors(scope);
  const ask = async (
    query: Query,
    within: Filter,
    limit: number,
    typos?: boolean,
  ): Promise<{ ids: string[]; total: number }> => {
    const request = { query, filter: within, limit, typos, sort: 'relevance' } as const;
    const { hits, total } = await askEngine(scope, () => scope.search.query(scope.tenantId, request));
    return { ids: hits.map(({ id }) => id), total };
  };
  const nearest = (within: Filter, limit = CANDIDATES): Promise<string[]> =>
    askVectors(scope, (semantic) =>
      semantic.nearest(scope.tenantId, { like: meaning, filter: within, limit }, scope.signal),
    );
  const named = (values: string[]): Filter => ({ op: 'in', field: 'id', values });

  const parts = conjuncts({ op: 'and', of: [await compileQuery(scope, conditions), narrowing] });
  const within = allOf(filter, ...parts.filter(isFilter));
  const onText =
    join(
      'and',
      parts.filter((part) => !isFilter(part)),
    ) ?? EVERYTHING;
  let ids: string[];
  if (onText === EVERYTHING) {
    ids = await nearest(within);
  } else if ((await ask(onText, within, 0)).total <= MAX_NAMED) {
    ids = await nearest(allOf(within, named((await ask(onText, within, MAX_NAMED)).ids)));
  } else {
    const near = await nearest(within, 1000);
    const passing = new Set((await ask(onText, named(near), near.length)).ids);
    ids = near.filter((id) => passing.has(id)).slice(0, CANDIDATES);
  }
  return keywords ? fuse([(await ask(keywords.query, filter, CANDIDATES, keywords.typos)).ids, ids]) : ids;
}

function conjuncts(query: Query): Query[] {
  return query.op === 'and' ? query.of.flatMap(conjuncts) : [query];
}

function fuse(rankings: string[][]): string[] {
  const scores = new Map<string, number>();
  for (const ids of rankings)
    for (const [rank, id] of ids.entries()) scores.set(id, (scores.get(id) ?? 0) + 1 / (FUSION_K + rank + 1));
  return [...scores].sort((a, b) => b[1] - a[1]).map(([id]) => id);
}
