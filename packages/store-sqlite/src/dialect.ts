import type { SqlDialect } from '@mailkeep/store-sql';
import { sql } from '@mailkeep/store-sql/kysely';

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
  // Left to itself, SQLite takes a tenant for ten rows, and reads all of one rather than use a second index. Fixed
  // statistics (sqlite.org/optoverview.html#manual_control_of_query_plans_using_sqlite_stat_tables) say otherwise.
  async describeIndexes(db) {
    await sql`analyze sqlite_schema`.execute(db);
    await sql`delete from sqlite_stat1`.execute(db);
    await sql`insert into sqlite_stat1 (tbl, idx, stat)
      select tables.name, iif(tables.wr and indexes.origin = 'pk', tables.name, indexes.name),
        '1000000 1000000 ' || iif(indexes.origin = 'pk', '1', '4 1')
      from pragma_table_list as tables, pragma_index_list(tables.name) as indexes
      where (select name from pragma_index_info(indexes.name) where seqno = 0) = 'tenant_id'`.execute(db);
    await sql`analyze sqlite_schema`.execute(db);
  },
  findTable: (name) => sql`select 1 from sqlite_schema where type = 'table' and name = ${name}`,
};
