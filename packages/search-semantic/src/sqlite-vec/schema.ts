import type { FilterFields } from '@mailkeep/core';
import { type Columns, FILTER_COLUMNS, type Migration } from '@mailkeep/store-sql';
import { sql } from '@mailkeep/store-sql/kysely';

/** `hash` and `vector` travel as hex, and are kept as bytes. */
export type Row = FilterFields & { hash: string; vector: string };

export const COLUMNS: Columns<Row> = { ...FILTER_COLUMNS, hash: 'hash', vector: 'hash' };

export const MIGRATIONS: Migration[] = [
  async (db) => {
    const statements = [
      sql`create table identity (id text not null, space text not null)`,
      // Not a vec0 table: that compares with every vector too, but its metadata columns take no list, null or `or`.
      // The vector comes last, so that a row that fails the filter is not read to its end.
      sql`create table vectors (
        tenant_id text not null, id blob not null,
        sent_at integer not null, archived_at integer not null, size_bytes integer not null,
        has_attachments integer not null, thread_id blob not null, ingestion_source_id blob not null,
        user_email text not null, sender_email text, message_id_header text,
        folders text not null, tags text not null, recipients text not null,
        hash blob not null, vector blob not null)`,
      sql`create unique index vectors_by_id on vectors (tenant_id, id)`,
    ];
    for (const statement of statements) await statement.execute(db);
  },
];

export function toBytes(vector: Float32Array): Buffer {
  return Buffer.from(vector.buffer, vector.byteOffset, vector.byteLength);
}

export function fromHex(hex: string): Float32Array {
  const vector = new Float32Array(hex.length / 8);
  toBytes(vector).write(hex, 'hex');
  return vector;
}
