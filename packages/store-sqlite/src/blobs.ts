import { type BlobEntry, type BlobStore, MailkeepError } from '@mailkeep/core';
import { type Db, type Migration, migrate, type SqlDatabase } from '@mailkeep/store-sql';
import { sql } from 'kysely';

/** How much crosses to the database's thread at once, so that the copy never holds up the host. */
const STATEMENT_BYTES = 512 * 1024;
const PAGE_SIZE = 1000;

const MIGRATIONS: Migration[] = [
  async (db) => {
    await sql`create table blobs (key text not null primary key, bytes blob not null)`.execute(db);
  },
];

export function sqliteBlobs(database: SqlDatabase): BlobStore {
  return {
    name: 'sqlite-blobs',
    async start() {
      await database.start?.();
      await migrate(database, 'blobs', MIGRATIONS);
    },
    close: async () => database.close?.(),

    put: (blobs) =>
      database.write('blobs', async (db) => {
        let first = 0;
        let size = 0;
        for (const [i, { bytes }] of blobs.entries()) {
          size += bytes.length;
          if (size < STATEMENT_BYTES && i < blobs.length - 1) continue;
          await insert(db, blobs.slice(first, i + 1));
          first = i + 1;
          size = 0;
        }
      }),

    async *get(key) {
      const row = await database.read((db) =>
        db.selectFrom('blobs').select('bytes').where('key', '=', key).executeTakeFirst(),
      );
      if (!row) throw new MailkeepError('BLOB_MISSING', `There is no blob ${key}.`);
      // A tool that edits the file may have left text in the column.
      yield typeof row.bytes === 'string' ? Buffer.from(row.bytes) : (row.bytes as Uint8Array);
    },

    async *list() {
      for (let after = ''; ; ) {
        const rows = await database.read((db) =>
          db.selectFrom('blobs').select('key').where('key', '>', after).orderBy('key').limit(PAGE_SIZE).execute(),
        );
        const keys = rows.map(({ key }) => String(key));
        if (keys.length === 0) return;
        after = keys.at(-1) ?? after;
        yield keys;
      }
    },

    async delete(keys) {
      await database.write('blobs', (db) =>
        sql`delete from blobs where key in (select value from jsonb_each(${JSON.stringify(keys)}))`.execute(db),
      );
      return { retained: [] };
    },
  };
}

/** The blobs travel joined, as one parameter, and SQLite cuts them apart. */
async function insert(db: Db, blobs: readonly BlobEntry[]): Promise<void> {
  let start = 1;
  const places = blobs.map(({ key, bytes }) => {
    start += bytes.length;
    return [key, start - bytes.length, bytes.length];
  });
  await sql`insert or replace into blobs (key, bytes)
    select value ->> 0, coalesce(substr(${Buffer.concat(blobs.map(({ bytes }) => bytes))}, value ->> 1, value ->> 2), x'')
    from jsonb_each(${JSON.stringify(places)})`.execute(db);
}
