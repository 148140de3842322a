import { type BlobEntry, type BlobStore, MailkeepError } from '@mailkeep/core';
import { groupByWeight } from '@mailkeep/core/plugin';
import { type Expression, type RawBuilder, sql } from 'kysely';
import type { Db, SqlDatabase } from './database.js';
import { type Migration, migrate } from './migrate.js';

/** How much one statement carries, so that preparing it never holds up the host. */
const STATEMENT_BYTES = 512 * 1024;
const PAGE_SIZE = 1000;
const READS_AT_ONCE = 32;

/** The SQL that differs between databases, which `sqlBlobs` needs in order to keep blobs in one. */
export interface BlobDialect {
  /** They make the table `blobs (key, bytes)`. */
  migrations: readonly Migration[];
  /** A part of some bytes, counted from 1. */
  slice(bytes: Expression<unknown>, start: Expression<unknown>, length: Expression<unknown>): RawBuilder<unknown>;
}

/** Blobs as rows of a table. It starts, migrates and closes the database. */
export function sqlBlobs(database: SqlDatabase, { migrations, slice }: BlobDialect): BlobStore {
  const { dialect } = database;
  const hasKey = (keys: readonly string[]): RawBuilder<boolean> =>
    dialect.isAmong(sql.ref('key'), sql`select value from ${dialect.scalars(sql.val(JSON.stringify(keys)))}`);

  /** The blobs travel joined, as one parameter, and the database cuts them apart. */
  async function insert(db: Db, blobs: readonly BlobEntry[]): Promise<void> {
    let end = 1;
    const places = blobs.map(({ key, bytes }) => {
      end += bytes.length;
      return [key, end - bytes.length, bytes.length];
    });
    const joined = sql.val(Buffer.concat(blobs.map(({ bytes }) => bytes)));
    await sql`insert into blobs (key, bytes) select value ->> 0, ${slice(joined, sql`value ->> 1`, sql`value ->> 2`)}
      from ${dialect.elements(sql.val(JSON.stringify(places)))} where true
      on conflict (key) do update set bytes = excluded.bytes`.execute(db);
  }

  // Reads that are asked for in the same turn of the event loop share one query.
  let gathering: { keys: string[]; rows: Promise<Record<string, unknown>[]> } | undefined;
  async function read(key: string): Promise<unknown> {
    if (!gathering || gathering.keys.length >= READS_AT_ONCE) {
      const keys: string[] = [];
      const rows = new Promise(setImmediate).then(() => {
        if (gathering?.keys === keys) gathering = undefined;
        return database.read((db) => db.selectFrom('blobs').select(['key', 'bytes']).where(hasKey(keys)).execute());
      });
      gathering = { keys, rows };
    }
    gathering.keys.push(key);
    return (await gathering.rows).find((row) => row.key === key)?.bytes;
  }

  return {
    name: `${database.name}-blobs`,
    async start() {
      await database.start?.();
      await migrate(database, 'blobs', migrations);
    },
    close: async () => database.close?.(),
    scrub: database.scrub,

    put: (blobs) =>
      database.write(null, async (db) => {
        for (const group of groupByWeight(blobs, ({ bytes }) => bytes.length, STATEMENT_BYTES)) await insert(db, group);
        return {};
      }),

    async *get(key) {
      const bytes = await read(key);
      if (bytes === undefined) throw new MailkeepError('BLOB_MISSING', `There is no blob ${key}.`);
      // A tool that edits a SQLite file may have left text in the column.
      yield typeof bytes === 'string' ? Buffer.from(bytes) : (bytes as Uint8Array);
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
      await database.write(null, (db) => db.deleteFrom('blobs').where(hasKey(keys)).execute());
      return { retained: [] };
    },
  };
}
