import { type IndexEntry, MailkeepError, type SearchRequest, type SearchResult, type SortOrder } from '@mailkeep/core';
import type { Client } from './client.js';
import { findIndex } from './identity.js';

/** Half of `index.max_result_window`, which keeps a reply quick to parse. */
const PAGE = 5000;

/** Each ends with the time and the id, which is unique within a tenant. */
const ORDERS: Record<SortOrder, object[]> = {
  date_asc: [{ sentAt: 'asc' }, { id: 'asc' }],
  date_desc: [{ sentAt: 'desc' }, { id: 'desc' }],
  relevance: [{ _score: 'desc' }, { sentAt: 'desc' }, { id: 'desc' }],
};

interface Hit {
  sort: (string | number)[];
  fields?: { revision: number[] };
}

interface SearchReply {
  timed_out?: boolean;
  _shards?: { total: number; successful: number };
  hits?: { total?: { value: number; relation: string }; hits?: Hit[] };
}

async function search(client: Client, body: object): Promise<{ total: number; hits: Hit[] }> {
  // Replicas score a little differently, so the preference keeps the pages of a ranking on the same ones.
  const parameters = 'allow_partial_search_results=false&preference=mailkeep';
  const wanted = 'filter_path=error,timed_out,_shards,hits.total,hits.hits.sort,hits.hits.fields';
  const path = `/${client.settings.index}/_search?${parameters}&${wanted}`;
  const reply = await client.call<SearchReply>('POST', path, { body: { ...body, stored_fields: '_none_' } });
  const { timed_out, _shards: shards, hits } = reply;
  if (timed_out || !shards?.total || shards.successful < shards.total || hits?.total?.relation === 'gte')
    throw new MailkeepError('UNAVAILABLE', `OpenSearch at ${client.place} gave only a part of the result. Try again.`);
  return { total: hits?.total?.value ?? 0, hits: hits?.hits ?? [] };
}

/** The server skips no more than its result window, so a far offset is walked to. */
export async function pageOfHits(client: Client, query: object, request: SearchRequest): Promise<SearchResult> {
  const { sort, limit, offset = 0, after } = request;
  const result: SearchResult = { total: 0, hits: [] };
  let position: Hit['sort'] | undefined = after && sort !== 'relevance' ? [after.sentAt, after.id] : undefined;
  for (let seen = 0, end = limit > 0 ? offset + limit : 0; ; ) {
    const size = Math.min(PAGE, end - seen);
    const body = { query, size, sort: ORDERS[sort], search_after: position, track_total_hits: true };
    const { total, hits } = await search(client, body);
    result.total = total;
    for (const hit of hits.slice(Math.max(0, offset - seen)))
      result.hits.push({ id: String(hit.sort.at(-1)), sentAt: Number(hit.sort.at(-2)) });
    seen += hits.length;
    if (hits.length < size || seen >= end || offset >= total) return result;
    position = hits.at(-1)?.sort;
  }
}

/** In the order of ids, which no write changes. A point in time would expire, and keep deleted mail on disk. */
export async function* scanHits(client: Client, query: object): AsyncGenerator<IndexEntry[]> {
  const body = { query, size: PAGE, sort: [{ id: 'asc' }], docvalue_fields: ['revision'], track_total_hits: false };
  for (let position: Hit['sort'] | undefined; ; ) {
    const { hits } = await search(client, { ...body, search_after: position });
    if (hits.length > 0)
      yield hits.map(({ sort, fields }) => ({ id: String(sort[0]), revision: Number(fields?.revision[0]) }));
    if (hits.length < PAGE) return;
    position = hits.at(-1)?.sort;
  }
}

/** Without this, an index that was replaced between two requests would pass for the end of the matches. */
export async function requireSameIndex(client: Client, identity: string): Promise<void> {
  if ((await findIndex(client)) === identity) return;
  throw new MailkeepError('UNAVAILABLE', `OpenSearch at ${client.place}: The index was replaced meanwhile. Try again.`);
}
