import type { Comparison, Query, SearchRequest, SearchResult, TextMatch } from '@mailkeep/core';
import { comparisonSql, conditionSql, type Table } from '@mailkeep/store-sql';
import { type RawBuilder, sql } from 'kysely';
import { matchExpression, rankExpression } from './match.js';
import { type DocumentRow, TEXT_WEIGHTS } from './schema.js';

type Documents = Table<DocumentRow>;

/** The `from` and `where` of every match. `join` adds a table. */
export function matching(
  documents: Documents,
  { query, filter }: Pick<SearchRequest, 'query' | 'filter'>,
  join: RawBuilder<unknown> = sql``,
): RawBuilder<unknown> {
  const parts = conjuncts({ op: 'and', of: filter ? [query, filter] : [query] });
  const text = parts.filter((part) => matchExpression(part.op === 'not' ? part.of : part, 1) !== undefined);
  // Where every match must have some text, the index leads and the rest is checked row by row.
  const lead = matchExpression({ op: 'and', of: text });
  const rest = conditionSql<Comparison | TextMatch>(
    { op: 'and', of: lead ? parts.filter((part) => !text.includes(part)) : parts },
    (node) => {
      if ('field' in node) return comparisonSql(documents, node);
      const expression = matchExpression(node);
      return expression
        ? sql<boolean>`documents.seq in (select rowid from terms where terms match ${expression})`
        : undefined;
    },
  );
  const tests = sql`${documents.isTenants()} and ${rest}`;
  return lead
    ? sql`from terms cross join documents on documents.seq = terms.rowid ${join} where terms match ${lead} and ${tests}`
    : sql`from documents ${join} where ${tests}`;
}

function conjuncts(query: Query): Query[] {
  return query.op === 'and' ? query.of.flatMap(conjuncts) : [query];
}

export async function runQuery(documents: Documents, request: SearchRequest): Promise<SearchResult> {
  const { sort, limit, offset = 0, after } = request;
  const { count: total } = await documents.totals(matching(documents, request));
  if (limit === 0 || total <= offset) return { total, hits: [] };

  const rank = sort === 'relevance' ? rankExpression(request.query) : undefined;
  const weights = sql.raw(Object.values(TEXT_WEIGHTS).join(', '));
  // The limit keeps SQLite from running the inner query again for each row.
  const scores = sql`left join (select rowid as seq, bm25(terms, ${weights}) as score from terms
    where terms match ${rank} limit -1) as scores on scores.seq = documents.seq`;
  const [direction, beyond] = sort === 'date_asc' ? [sql`asc`, sql`>`] : [sql`desc`, sql`<`];
  const start = after
    ? sql`and (documents.sent_at, documents.id) ${beyond} (${after.sentAt}, ${documents.value('id', after.id)})`
    : sql``;
  const hits = await documents.select(
    ['id', 'sentAt'],
    sql`${matching(documents, request, rank ? scores : undefined)} ${start}
      order by ${rank ? sql`coalesce(scores.score, 0),` : sql``} documents.sent_at ${direction}, documents.id ${direction}
      limit ${limit} offset ${offset}`,
  );
  return { total, hits };
}
