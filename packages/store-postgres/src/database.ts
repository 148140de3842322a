import { randomUUID } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { MailkeepError } from '@mailkeep/core';
import { type Db, type SqlDatabase, Turns, withConnection } from '@mailkeep/store-sql';
import { PostgresAdapter, PostgresIntrospector, PostgresQueryCompiler } from '@mailkeep/store-sql/kysely';
import { postgresDialect } from './dialect.js';
import { isUnavailable } from './errors.js';
import { beginning, type Execute, type PostgresPool, transact } from './transaction.js';

const KYSELY = {
  createAdapter: () => new PostgresAdapter(),
  createQueryCompiler: () => new PostgresQueryCompiler(),
  createIntrospector: (db: Db) => new PostgresIntrospector(db),
};

/** A process's first write also removes the last receipts of processes that are long gone. */
const ADD_RECEIPT = `with old as (delete from receipts where id = any($2) or ($3 and at < now() - interval '7 days'))
  insert into receipts (id) values ($1)`;

export interface Settings {
  schema: string;
  create: boolean;
  retryForMs: number;
  /** Gives a pool, and what gives it back. */
  borrowPool(): { pool: PostgresPool; release(): Promise<void> };
}

/** A transaction that loses its connection is run again, and takes effect exactly once. */
export function postgresDatabase({ schema, create, retryForMs, borrowPool }: Settings): SqlDatabase {
  let open: ReturnType<Settings['borrowPool']> | undefined;
  // Waiting for a lock here rather than in the server leaves the pool to the other tenants.
  const turns = new Turns();
  /** Receipts of commits whose outcome is known. The next write removes them. */
  const spent: string[] = [];

  async function retrying<T>(begin: string, work: (execute: Execute) => Promise<T>): Promise<T> {
    let deadline: number | undefined;
    for (let delay = 50; ; delay = Math.min(delay * 2, 1000)) {
      if (!open) throw new MailkeepError('CLOSED', 'The connection to PostgreSQL is not open.');
      try {
        return await transact(open.pool, begin, work);
      } catch (error) {
        deadline ??= Date.now() + retryForMs;
        if (!isUnavailable(error) || Date.now() + delay > deadline) throw error;
        await setTimeout(delay);
      }
    }
  }

  /** If the connection goes during the commit, the receipt tells the next attempt whether it took effect. */
  async function writeOnce<T>(lock: string, work: (db: Db) => Promise<T>): Promise<T> {
    const receipt = randomUUID();
    const old = spent.splice(0);
    let done: { result: T } | undefined;
    const result = await retrying(beginning(schema, 'write', lock), async (execute) => {
      if (done && (await execute('select 1 from receipts where id = $1', [receipt])).length > 0) return done.result;
      done = { result: await withConnection(KYSELY, execute, work) };
      await execute(ADD_RECEIPT, [receipt, old, old.length === 0]);
      return done.result;
    }).catch((error: unknown) => {
      spent.push(...old);
      throw error;
    });
    spent.push(receipt);
    return result;
  }

  return {
    name: 'postgres',
    dialect: postgresDialect,
    read: (work) => retrying(beginning(schema, 'read', null), (execute) => withConnection(KYSELY, execute, work)),
    write: (lock, work) =>
      lock === null
        ? retrying(beginning(schema, 'write', null), (execute) => withConnection(KYSELY, execute, work))
        : turns.take(lock, () => writeOnce(lock, work)),
    async start() {
      open ??= borrowPool();
      // Without retries, so that a wrong address is an error at once.
      await prepareSchema(open.pool, schema, create);
    },
    async close() {
      const closing = open;
      open = undefined;
      await closing?.release();
    },
  };
}

async function prepareSchema(pool: PostgresPool, schema: string, create: boolean): Promise<void> {
  const inspect = async (execute: Execute): Promise<{ encoding: string; hasSchema: boolean; isReady: boolean }> => {
    const [row] = await execute(
      `select current_setting('server_encoding') as encoding,
      exists (select from pg_namespace where nspname = $1) as "hasSchema",
      exists (select from pg_tables where schemaname = $1 and tablename = 'receipts') as "isReady"`,
      [schema],
    );
    return row as Awaited<ReturnType<typeof inspect>>;
  };
  const { encoding, isReady } = await transact(pool, beginning(schema, 'read', null), inspect);
  if (encoding !== 'UTF8') {
    throw new MailkeepError(
      'STORAGE_FAILED',
      `The database has the encoding ${encoding}. Mailkeep needs one created with UTF8.`,
    );
  }
  if (isReady) return;
  if (!create) throw new MailkeepError('NOT_FOUND', `There is no archive in the schema ${schema} of this database.`);
  await transact(pool, beginning(schema, 'write', 'migrations'), async (execute) => {
    // `if not exists` would need the right to create schemas, even where an administrator has made this one.
    if (!(await inspect(execute)).hasSchema) await execute(`create schema "${schema}"`);
    await execute(
      `create table if not exists "${schema}".receipts (id uuid primary key, at timestamptz not null default now())`,
    );
  });
}
