import { createHash } from 'node:crypto';
import { explain } from './errors.js';

/** What is needed of a `pg.Pool`. */
export interface PostgresPool {
  connect(): Promise<PostgresClient>;
}

/** What is used of a connection from the host's PostgresPool. A `PoolClient` of `pg` fits. */
export interface PostgresClient {
  query(text: string, values?: unknown[]): Promise<{ rows: unknown[] }>;
  release(destroy?: boolean): void;
  on(event: 'error', listener: (error: Error) => void): unknown;
  off(event: 'error', listener: (error: Error) => void): unknown;
}

export type Execute = (sql: string, parameters?: readonly unknown[]) => Promise<unknown[]>;

/**
 * The statements that begin a transaction. Settings and locks all end with it, so a transaction pooler may hand the
 * connection on, and the host's own pool gets it back as it was.
 */
export function beginning(schema: string, mode: 'read' | 'write', lock: string | null): string {
  const statements = [
    // A writer must see what was committed while it waited for the lock.
    mode === 'read'
      ? 'begin isolation level repeatable read, read only'
      : 'begin isolation level read committed, read write',
    `set local search_path to "${schema}"`,
    // Compiling a query of many terms takes longer than running it.
    'set local jit to off',
  ];
  if (mode === 'write') {
    statements.push(
      "select set_config('synchronous_commit', 'on', true) where current_setting('synchronous_commit') = 'off'",
      // A frozen process must not keep a tenant locked for good.
      "set local idle_in_transaction_session_timeout to '2min'",
    );
  }
  if (lock !== null) {
    const key = createHash('sha256').update(`mailkeep ${schema} ${lock}`).digest().readBigInt64BE();
    statements.push(`select pg_advisory_xact_lock('${key}'::bigint)`);
  }
  return statements.join('; ');
}

/** One attempt at one transaction. */
export async function transact<T>(
  pool: PostgresPool,
  begin: string,
  work: (execute: Execute) => Promise<T>,
): Promise<T> {
  const client = await pool.connect().catch((error: unknown) => {
    throw explain(error);
  });
  // Unheard, the loss of a connection between two queries would end the host. The next query reports it.
  const ignore = (): void => {};
  client.on('error', ignore);
  let failure: unknown;
  const execute: Execute = async (sql, parameters = []) => {
    try {
      return (await client.query(sql, [...parameters])).rows;
    } catch (error) {
      failure ??= explain(error);
      throw failure;
    }
  };
  let isBroken = false;
  try {
    await execute(begin);
    const result = await work(execute);
    // After a failed statement, `commit` would roll back and report success.
    if (failure) throw failure;
    await execute('commit');
    return result;
  } catch (error) {
    isBroken = (await Promise.allSettled([client.query('rollback')]))[0].status === 'rejected';
    throw error;
  } finally {
    if (!isBroken) client.off('error', ignore);
    client.release(isBroken);
  }
}
