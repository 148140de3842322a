import { MailkeepError, type Query, type SearchRequest } from '@mailkeep/core';
import { type Clause, comparisonClauses, join, negate, textClauses, unscored } from './clauses.js';
import type { Client } from './client.js';
import { scanHits } from './hits.js';

/** Well inside what the server's parser takes, and Lucene rewrites quickly. */
const MAX_DEPTH = 20;
/** About 40 MB in a request. */
const MAX_IDS = 1_000_000;

/**
 * The query for one request, with the tenant and the filter. A part that would make it too wide or too deep is run
 * first, and stands in it as the ids that it found.
 */
export async function compose(
  client: Client,
  tenantId: string,
  request: Pick<SearchRequest, 'query' | 'filter' | 'typos'>,
): Promise<object> {
  // The rest is for the tenant, and for what the server adds.
  const maxWidth = client.settings.maxClauses - 4;
  const [tenant] = comparisonClauses({ op: 'eq', field: 'tenant', value: tenantId });
  const inTenant = ({ dsl }: Clause): object => ({ bool: { must: dsl, filter: tenant?.dsl } });

  async function resolve(clause: Clause): Promise<Clause> {
    const values: string[] = [];
    for await (const entries of scanHits(client, inTenant(clause))) {
      values.push(...entries.map(({ id }) => id));
      if (values.length > MAX_IDS) throw tooComplex(`a part of it matches more than ${MAX_IDS} messages`);
    }
    return unscored(join('or', comparisonClauses({ op: 'in', field: 'id', values })));
  }

  async function fit(op: 'and' | 'or', parts: Clause[]): Promise<Clause> {
    let taken: Clause[] = [];
    let width = 0;
    for (let part of parts) {
      if (part.width > maxWidth) throw tooComplex(`a phrase that ends in * has more than ${maxWidth} words`);
      const isTooWide = width + part.width > maxWidth && part.width > maxWidth / 2;
      if (isTooWide || part.depth >= MAX_DEPTH) part = await resolve(part);
      if (width + part.width > maxWidth) {
        const found = await resolve(join(op, taken));
        [taken, width] = [[found], found.width];
      }
      taken.push(part);
      width += part.width;
    }
    return join(op, taken);
  }

  async function translate(query: Query, typos: boolean): Promise<Clause> {
    switch (query.op) {
      case 'text':
        return fit('or', textClauses(query, typos));
      case 'not': {
        const part = await translate(query.of, false);
        return negate(part.width >= maxWidth || part.depth >= MAX_DEPTH ? await resolve(part) : part);
      }
      case 'and':
      case 'or': {
        const parts: Clause[] = [];
        for (const part of query.of) parts.push(await translate(part, typos));
        return fit(query.op, parts);
      }
      default:
        return unscored(await fit('or', comparisonClauses(query)));
    }
  }

  const { query, filter, typos = false } = request;
  return inTenant(await translate(filter ? { op: 'and', of: [filter, query] } : query, typos));
}

function tooComplex(reason: string): MailkeepError {
  const advice = "Shorten it, or raise the server's max_clause_count and the option maxClauses.";
  return new MailkeepError('INVALID_QUERY', `The query is too complex for OpenSearch: ${reason}. ${advice}`);
}
