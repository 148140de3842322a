import type { Comparison, FilterField, Query, SearchRequest } from '@mailkeep/core';
import type { DatePage, Documents } from '@mailkeep/store-sql';
import { CompiledQuery, type RawBuilder, sql } from '@mailkeep/store-sql/kysely';
import { BY_DATE, type DatePlan, type Statement } from '../connection/protocol.js';
import { conditionOf, conjuncts, isText, matching } from './conditions.js';
import { matchExpression } from './match.js';
import { listOf, SEQS } from './seqs.js';

/** A test of one of these is seldom made twice. */
const SINGULAR: FilterField[] = ['id', 'threadId', 'messageIdHeader'];

/** Takes a query apart for `DateOrder`. One about dates alone is left to the index on them. */
export async function pageByDate(
  documents: Documents,
  query: Query,
  { sort, limit, offset = 0, after }: SearchRequest,
): Promise<DatePage | undefined> {
  const parts = conjuncts(query);
  const bounds = parts.filter(isDateBound);
  if (bounds.length === parts.length) return undefined;
  const others = parts.filter((part) => !isDateBound(part));
  const remembered = others.filter(isRemembered);
  const text = matchExpression({ op: 'and', of: others.filter(isText) });
  const rest = others.filter((part) => !isRemembered(part) && !(text && isText(part)));
  const leading = rest.filter(({ op }) => op !== 'not');

  const compile = (fragment: RawBuilder<unknown>): Statement => {
    const compiled = fragment.compile(documents.db);
    return { sql: compiled.sql, parameters: compiled.parameters };
  };
  const listing = (wanted: Query): Statement => {
    const expression = matchExpression(wanted);
    return compile(
      expression
        ? sql`select ${sql.raw(listOf('rowid'))} from terms where terms match ${expression}`
        : sql`select ${sql.raw(SEQS)} ${matching(documents, wanted)}`,
    );
  };
  const plan: DatePlan = {
    lead: listing({ op: 'and', of: [...(text ? others.filter(isText) : bounds), ...leading] }),
    without: rest.flatMap((part) => (part.op === 'not' ? listing(part.of) : [])),
    tests: [documents.isTenants(), ...remembered.map((part) => conditionOf(documents, part))].map(compile),
    from: Math.max(
      ...bounds.map(({ op, value }) => ({ gte: value, gt: Math.floor(value) + 1 })[op as string] ?? -Infinity),
    ),
    to: Math.min(
      ...bounds.map(({ op, value }) => ({ lte: value, lt: Math.ceil(value) - 1 })[op as string] ?? Infinity),
    ),
    ...{ isAscending: sort === 'date_asc', offset, limit, after: after?.sentAt },
  };
  const { rows } = await documents.db.executeQuery<{ total: number; skipped: number; seqs: string }>(
    CompiledQuery.raw(BY_DATE, [plan]),
  );
  const { total, skipped, seqs } = rows[0] as (typeof rows)[number];
  const among = sql`from json_each(${seqs}) as chosen cross join documents on documents.seq = chosen.value
    where ${documents.isTenants()}`;
  return { total, skipped, among };
}

function isDateBound(part: Query): part is Comparison & { value: number } {
  return 'field' in part && part.field === 'sentAt' && ['lt', 'lte', 'gt', 'gte'].includes(part.op);
}

function isRemembered(part: Query): boolean {
  if ('field' in part) return !SINGULAR.includes(part.field);
  return part.op !== 'text' && [part.of].flat().every(isRemembered);
}
