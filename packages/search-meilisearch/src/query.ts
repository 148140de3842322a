import { MailkeepError, type Query, type SearchPosition, type SearchRequest, type SearchResult } from '@mailkeep/core';
import { confirm } from './confirm.js';
import { count, fetchRows, type Row, rowSchema, type Scope } from './documents.js';
import { and, compare, type Expression, oneOf, or } from './expression.js';
import { valueKey } from './keys.js';
import { bands } from './relevance.js';
import { doubtful, translate } from './translate.js';
import { withTypos } from './typos.js';

const toHit = ({ messageId, sentAt }: Row): SearchPosition => ({ id: messageId, sentAt });

/** A filter for exactly the matches, so that the engine can count, sort and page them. */
async function resolve(scope: Scope, query: Query, maxCandidates: number): Promise<Expression> {
  const bounds = translate(query);
  const candidates = doubtful(bounds);
  const total = await count(scope, candidates);
  if (total === 0) return bounds.sure;
  if (total > maxCandidates) {
    const problem = `On Meilisearch this search has to read ${total} messages, and maxCandidates is ${maxCandidates}.`;
    throw new MailkeepError('INVALID_QUERY', `${problem} Add a word or a range of dates.`);
  }
  const ids: (string | number)[] = [];
  for await (const rows of confirm(scope, query, candidates))
    ids.push(...rows.map(({ messageId }) => valueKey(messageId)));
  return or([bounds.sure, and([bounds.possible, oneOf('id', ids)])]);
}

async function byDate(scope: Scope, matches: Expression, request: SearchRequest): Promise<SearchResult> {
  const { after, limit, offset } = request;
  const [direction, beyond] = request.sort === 'date_asc' ? ['asc', '>'] : ['desc', '<'];
  const rest =
    !after ||
    or([
      compare('sentAt', beyond, after.sentAt),
      and([compare('sentAt', '=', after.sentAt), compare('id', beyond, valueKey(after.id))]),
    ]);
  const sort = [`sentAt:${direction}`, `id:${direction}`];
  const page = await fetchRows(scope, rowSchema, and([matches, rest]), { limit, offset, sort });
  return { total: after ? await count(scope, matches) : page.total, hits: page.results.map(toHit) };
}

async function byRelevance(scope: Scope, matches: Expression, request: SearchRequest): Promise<SearchResult> {
  const total = await count(scope, matches);
  let offset = request.offset ?? 0;
  const size = Math.min(request.limit, total - offset);
  let hits: SearchPosition[] = [];
  for (const band of bands(request.query)) {
    if (hits.length >= size) break;
    const slice = { limit: size - hits.length, offset, sort: ['sentAt:desc', 'id:desc'] };
    const page = await fetchRows(scope, rowSchema, and([matches, band]), slice);
    hits = hits.concat(page.results.map(toHit));
    offset = Math.max(0, offset - page.total);
  }
  return { total, hits };
}

export function allowed({ query, filter }: Pick<SearchRequest, 'query' | 'filter'>): Query {
  return filter ? { op: 'and', of: [filter, query] } : query;
}

export async function answer(scope: Scope, request: SearchRequest, maxCandidates: number): Promise<SearchResult> {
  const { filter, typos } = request;
  const query = typos ? await withTypos(scope, request.query, !filter || translate(filter).possible) : request.query;
  const matches = await resolve(scope, allowed({ query, filter }), maxCandidates);
  return (request.sort === 'relevance' ? byRelevance : byDate)(scope, matches, request);
}
