import { randomUUID } from 'node:crypto';
import { join, resolve } from 'node:path';
import { type Comparison, MailkeepError, parseOptions } from '@mailkeep/core';
import { comparisonSql, conditionSql, type Db, migrate, type SqlDatabase, Table } from '@mailkeep/store-sql';
import { sql } from '@mailkeep/store-sql/kysely';
import { sqliteDatabase } from '@mailkeep/store-sqlite';
import { getLoadablePath } from 'sqlite-vec';
import { z } from 'zod';
import { checkLength, type Scope, type Vectors } from '../vectors.js';
import { COLUMNS, fromHex, MIGRATIONS, type Row, toBytes } from './schema.js';

/** What `sqliteVec()` takes. It keeps the vectors in a file, and needs no server. */
export interface SqliteVecOptions {
  /** The folder of `vectors.db`, on a local disk. It may be the archive's, and is made if it is missing. */
  dir: string;
  /** How long to wait for another process's write. Default: 60,000. */
  busyTimeoutMs?: number;
}

const optionsSchema = z.strictObject({
  dir: z.string().min(1),
  busyTimeoutMs: z.int32().min(0).default(60_000),
});

/** Vectors in a SQLite file, compared exactly by the sqlite-vec extension, off the host's thread. */
export function sqliteVec(options: SqliteVecOptions): Vectors {
  const { dir, busyTimeoutMs } = parseOptions(optionsSchema, options, 'sqliteVec options');
  const path = join(resolve(dir), 'vectors.db');
  let database: SqlDatabase | undefined;
  let migrated: Promise<void> | undefined;

  // Migrated on first use, so that a damaged index does not keep the archive from opening and taking mail.
  async function ready(): Promise<SqlDatabase> {
    const open = database;
    if (!open) throw new MailkeepError('CLOSED', `${path} is not open.`);
    migrated ??= migrate(open, 'vectors', MIGRATIONS).catch((error: unknown) => {
      migrated = undefined;
      throw error;
    });
    await migrated;
    return open;
  }

  async function write(tenantId: string, work: (table: Table<Row>) => Promise<unknown>): Promise<void> {
    const open = await ready();
    await open.write('vectors', (db) => work(new Table(db, open.dialect, tenantId, 'vectors', COLUMNS)));
  }

  async function read<T>({ space, tenantId }: Scope, none: T, work: (table: Table<Row>) => Promise<T>): Promise<T> {
    const open = await ready();
    return open.read(async (db) =>
      (await identityOf(db, space)) ? work(new Table(db, open.dialect, tenantId, 'vectors', COLUMNS)) : none,
    );
  }

  return {
    name: 'sqlite-vec',
    async start() {
      // A vector is 1.5 to 12 KiB, so small pages would stay partly empty.
      const file = { path, busyTimeoutMs, pageBytes: 32_768, erases: true, maxRewriteBytes: Infinity };
      database ??= sqliteDatabase({ ...file, extensions: [getLoadablePath()] });
      await database.start?.();
    },
    async close() {
      const closing = database;
      database = migrated = undefined;
      await closing?.close?.();
    },
    scrub: async () => (await ready()).scrub?.(),
    async identity(space) {
      const open = await ready();
      return (await open.read((db) => identityOf(db, space))) ?? open.write('vectors', (db) => claim(db, space));
    },
    get: (scope, ids) =>
      read(scope, [], async (table) => {
        const rows = await table.select(['hash', 'vector'], table.where(table.isIn('id', ids)));
        return rows.map(({ hash, vector }) => ({ hash, vector: fromHex(vector) }));
      }),
    put: ({ space, tenantId }, entries) =>
      write(tenantId, async (table) => {
        await claim(table.db, space);
        await checkFits(table.db, entries[0]?.vector);
        const rows = entries.map(({ fields, hash, vector }) => ({
          ...{ ...fields, hash },
          vector: toBytes(vector).toString('hex'),
        }));
        await table.insert(rows, 'id');
      }),
    remove: ({ tenantId }, ids) =>
      write(tenantId, (table) => sql`delete ${table.where(table.isIn('id', ids))}`.execute(table.db)),
    count: (scope) => read(scope, 0, async (table) => (await table.totals(table.where())).count),
    async *scan(scope) {
      for (let after: string | undefined = '00000000-0000-0000-0000-000000000000'; after !== undefined; ) {
        const rows: { id: string }[] = await read(scope, [], (table) =>
          table.select(
            ['id'],
            sql`${table.where()} and vectors.id > ${table.value('id', after)} order by vectors.id limit 1000`,
          ),
        );
        after = rows.at(-1)?.id;
        if (rows.length > 0) yield rows.map(({ id }) => id);
      }
    },
    nearest: (scope, vector, filter, limit) =>
      read(scope, [], async (table) => {
        await checkFits(table.db, vector);
        const passes = conditionSql<Comparison>(filter, (node) =>
          'field' in node ? comparisonSql(table, node) : undefined,
        );
        // The distance to a vector of zeros is null, which would sort first.
        const distance = sql`coalesce(vec_distance_cosine(vectors.vector, ${toBytes(vector)}), 1)`;
        const rest = sql`${table.where(passes)} order by ${distance}, vectors.id limit ${limit}`;
        return (await table.select(['id'], rest)).map(({ id }) => id);
      }),
  };
}

async function identityOf(db: Db, space: string): Promise<string | undefined> {
  return (await sql<{ id: string }>`select id from identity where space = ${space}`.execute(db)).rows[0]?.id;
}

/** Makes the file this space's, and gives its identity. */
async function claim(db: Db, space: string): Promise<string> {
  const kept = await identityOf(db, space);
  if (kept) return kept;
  const id = randomUUID();
  await sql`delete from vectors`.execute(db);
  await sql`delete from identity`.execute(db);
  await sql`insert into identity values (${id}, ${space})`.execute(db);
  return id;
}

async function checkFits(db: Db, vector: Float32Array | undefined): Promise<void> {
  const { rows } = await sql<{ size: number }>`select vec_length(vector) as size from vectors limit 1`.execute(db);
  if (rows[0]) checkLength(vector, rows[0].size);
}
