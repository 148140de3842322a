import type { Comparison, Condition, FilterField, FilterFields } from '@mailkeep/core';
import { type Expression, type RawBuilder, sql } from 'kysely';
import type { Columns, Table } from './table.js';

const OPERATORS = { eq: '=', lt: '<', lte: '<=', gt: '>', gte: '>=' };
const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;

/** Translates and, or and not. `translate` is asked first, for every node, and must answer for every leaf. */
export function conditionSql<Leaf extends { op: string }>(
  condition: Condition<Leaf>,
  translate: (node: Condition<Leaf>) => RawBuilder<boolean> | undefined,
): RawBuilder<boolean> {
  const own = translate(condition);
  if (own) return own;
  const node = condition as Exclude<Condition<Leaf>, Leaf> & Condition<never>;
  if (node.op === 'not') return sql<boolean>`not (${conditionSql<Leaf>(node.of, translate)})`;
  return balanced(
    node.op,
    node.of.map((part) => conditionSql<Leaf>(part, translate)),
  );
}

/** A long chain would pass the database's limit on the depth of an expression. */
function balanced(op: 'and' | 'or', parts: RawBuilder<boolean>[]): RawBuilder<boolean> {
  if (parts.length < 2) return parts[0] ?? sql<boolean>`${sql.lit(op === 'and')}`;
  const half = Math.ceil(parts.length / 2);
  return sql<boolean>`(${balanced(op, parts.slice(0, half))} ${sql.raw(op)} ${balanced(op, parts.slice(half))})`;
}

/**
 * A comparison that is true or false and never null, so that `not` means what it does in core. Where a list holds
 * arrays, `place` says which of their values to compare.
 */
export function comparisonSql<T extends Record<FilterField, unknown>>(
  table: Table<T>,
  comparison: Comparison,
  place?: number,
): RawBuilder<boolean> {
  const { field } = comparison;
  const { dialect } = table;
  const column = table.column(field);
  const compareText = (text: Expression<unknown>): RawBuilder<boolean> => {
    if (comparison.op === 'exists') return sql<boolean>`true`;
    if (comparison.op === 'in') {
      return sql<boolean>`${text} in (select value from ${dialect.scalars(sql.val(JSON.stringify(comparison.values)))})`;
    }
    return sql<boolean>`${text} ${sql.raw(OPERATORS[comparison.op])} ${dialect.fromText('text', sql.val(comparison.value))}`;
  };

  const kind = table.columns[field];
  if (kind === 'list') {
    const [list, element] =
      place !== undefined
        ? [dialect.elements(column), sql`(value ->> ${sql.lit(place)})`]
        : [dialect.scalars(column), sql.ref('value')];
    return sql<boolean>`exists (select 1 from ${list} where ${compareText(element)})`;
  }
  if (comparison.op === 'exists') return sql<boolean>`${column} is not null`;

  // A filter may compare an id with any string, which the id's column cannot hold.
  const fits = (value: unknown): boolean => kind !== 'uuid' || UUID.test(String(value));
  let test: RawBuilder<boolean>;
  if (comparison.op === 'in') test = table.isIn(field, comparison.values.filter(fits));
  else if (!fits(comparison.value)) test = compareText(dialect.toText(kind, column));
  else test = sql<boolean>`${column} ${sql.raw(OPERATORS[comparison.op])} ${table.value(field, comparison.value)}`;
  return kind === 'text' ? sql<boolean>`(${column} is not null and ${test})` : test;
}

/** The columns of the fields that a Filter can ask about. */
export const FILTER_COLUMNS: Columns<FilterFields> = {
  id: 'uuid',
  threadId: 'uuid',
  ingestionSourceId: 'uuid',
  userEmail: 'text',
  senderEmail: 'text',
  messageIdHeader: 'text',
  recipients: 'list',
  folders: 'list',
  tags: 'list',
  sentAt: 'integer',
  archivedAt: 'integer',
  sizeBytes: 'integer',
  hasAttachments: 'boolean',
};
