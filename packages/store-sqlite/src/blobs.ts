import type { BlobDialect } from '@mailkeep/store-sql';
import { sql } from '@mailkeep/store-sql/kysely';

export const sqliteBlobs: BlobDialect = {
  migrations: [
    async (db) => {
      await sql`create table blobs (key text not null primary key, bytes blob not null)`.execute(db);
    },
  ],
  // A part of no bytes at all is null.
  slice: (bytes, start, length) => sql`coalesce(substr(${bytes}, ${start}, ${length}), x'')`,
};
