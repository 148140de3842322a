import type { SqlDialect } from '@mailkeep/store-sql';
import { sql } from 'kysely';

export const sqliteDialect: SqlDialect = {
  columnTypes: {
    text: 'text',
    integer: 'integer',
    boolean: 'integer',
    uuid: 'blob',
    hash: 'blob',
    json: 'text',
    list: 'text',
  },
  compactTable: 'without rowid',
  elements: (array) => sql`jsonb_each(${array})`,
  scalars: (array) => sql`jsonb_each(${array})`,
  fromText: (kind, text) => (kind === 'uuid' || kind === 'hash' ? sql`unhex(${text}, '-')` : text),
  toText(kind, column) {
    if (kind === 'hash') return sql`lower(hex(${column}))`;
    if (kind !== 'uuid') return column;
    const groups = ['1, 4', '5, 2', '7, 2', '9, 2', '11, 6'].map(
      (range) => sql`hex(substr(${column}, ${sql.raw(range)}))`,
    );
    return sql`lower(concat_ws('-', ${sql.join(groups)}))`;
  },
  isAmong: (value, query) => sql<boolean>`${value} in (${query})`,
  likely: (condition) => sql<boolean>`likely(${condition})`,
  findTable: (name) => sql`select 1 from sqlite_schema where type = 'table' and name = ${name}`,
};
