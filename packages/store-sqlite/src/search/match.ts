import type { Query, TextMatch } from '@mailkeep/core';
import { TEXT_WEIGHTS } from '@mailkeep/store-sql';

/** FTS5's parser has a small stack. Deeper queries are joined in SQL. */
const MAX_DEPTH = 8;

/** The query in FTS5's own syntax, if it can say all of it. Terms are always quoted, so they stay text. */
export function matchExpression(query: Query, depth = 0): string | undefined {
  if (query.op === 'text') return phrase(query);
  if ((query.op !== 'and' && query.op !== 'or') || depth >= MAX_DEPTH) return undefined;
  const joined = (parts: readonly Query[], operator: string): string | undefined => {
    const expressions = parts.map((part) => matchExpression(part, depth + 1));
    return parts.length === 0 || expressions.includes(undefined) ? undefined : `(${expressions.join(operator)})`;
  };
  if (query.op === 'or') return joined(query.of, ' OR ');

  // FTS5 can only take matches away from others.
  const unwanted = query.of.flatMap((part) => (part.op === 'not' ? [part.of] : []));
  const kept = joined(
    query.of.filter(({ op }) => op !== 'not'),
    ' AND ',
  );
  if (unwanted.length === 0) return kept;
  const taken = joined(unwanted, ' OR ');
  return kept && taken && `(${kept} NOT ${taken})`;
}

function phrase({ fields, terms, prefix }: TextMatch): string {
  const text = `"${terms.join(' ').replaceAll('"', '""')}"${prefix ? ' *' : ''}`;
  const isEverywhere = Object.keys(TEXT_WEIGHTS).every((field) => (fields as readonly string[]).includes(field));
  return isEverywhere ? text : `{${fields.join(' ')}}: ${text}`;
}
