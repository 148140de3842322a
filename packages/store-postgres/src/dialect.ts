import type { BlobDialect, SqlDialect } from '@mailkeep/store-sql';
import { sql } from '@mailkeep/store-sql/kysely';

export const postgresDialect: SqlDialect = {
  columnTypes: {
    text: 'text collate "C"',
    integer: 'bigint',
    boolean: 'boolean',
    uuid: 'uuid',
    hash: 'bytea',
    json: 'text',
    list: 'jsonb',
  },
  compactTable: '',
  elements: (array) => sql`jsonb_array_elements(${array}::jsonb) as element(value)`,
  scalars: (array) => sql`jsonb_array_elements_text(${array}::jsonb) as element(value)`,
  fromText(kind, text) {
    if (kind === 'hash') return sql`decode(${text}, 'hex')`;
    return kind === 'text'
      ? sql`(${text}::text collate "C")`
      : sql`${text}::${sql.raw(postgresDialect.columnTypes[kind])}`;
  },
  toText(kind, column) {
    if (kind === 'hash') return sql`encode(${column}, 'hex')`;
    // As text, a value does not depend on the type parsers of the host's pool.
    return kind === 'uuid' || kind === 'list' ? sql`${column}::text` : column;
  },
  isAmong: (value, query) => sql<boolean>`${value} = any(array(${query}))`,
  likely: (condition) => condition,
  findTable: (name) =>
    sql`select 1 from pg_catalog.pg_tables where schemaname = current_schema() and tablename = ${name}`,
};

export const postgresBlobs: BlobDialect = {
  migrations: [
    async (db) => {
      await sql`create table blobs (key text collate "C" primary key, bytes bytea not null)`.execute(db);
      // They are compressed already.
      await sql`alter table blobs alter bytes set storage external`.execute(db);
    },
  ],
  slice: (bytes, start, length) => sql`substr(${bytes}::bytea, (${start})::int, (${length})::int)`,
};
