import type { Comparison, Query, TextMatch } from '@mailkeep/core';
import { comparisonSql, conditionSql, type Documents } from '@mailkeep/store-sql';
import { type RawBuilder, sql } from '@mailkeep/store-sql/kysely';
import { matchExpression } from './match.js';

export function matching(documents: Documents, query: Query, join: RawBuilder<unknown> = sql``): RawBuilder<unknown> {
  const parts = conjuncts(query);
  // Where every match must have some text, the index leads and the rest is checked row by row.
  const lead = matchExpression({ op: 'and', of: parts.filter(isText) });
  const rest = conditionOf(documents, { op: 'and', of: lead ? parts.filter((part) => !isText(part)) : parts });
  const tests = sql`${documents.isTenants()} and ${rest}`;
  return lead
    ? sql`from terms cross join documents on documents.seq = terms.rowid ${join} where terms match ${lead} and ${tests}`
    : sql`from documents ${join} where ${tests}`;
}

/** A test of one row of `documents`. */
export function conditionOf(documents: Documents, query: Query): RawBuilder<boolean> {
  return conditionSql<Comparison | TextMatch>(query, (node) => {
    if ('field' in node) return comparisonSql(documents, node);
    const expression = matchExpression(node);
    return expression
      ? sql<boolean>`documents.seq in (select rowid from terms where terms match ${expression})`
      : undefined;
  });
}

export function conjuncts(query: Query): Query[] {
  return query.op === 'and' ? query.of.flatMap(conjuncts) : [query];
}

/** Whether FTS5 can say it, as one part of several. */
export function isText(part: Query): boolean {
  return matchExpression(part.op === 'not' ? part.of : part, 1) !== undefined;
}
