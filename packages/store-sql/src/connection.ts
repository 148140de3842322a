import { MailkeepError } from '@mailkeep/core';
import { type CompiledQuery, type DatabaseConnection, type Dialect, Kysely } from 'kysely';
import type { Db } from './database.js';

/** Gives `work` a Kysely on one connection, whose transaction the caller has begun and will end. */
export async function withConnection<T>(
  dialect: Omit<Dialect, 'createDriver'>,
  execute: (sql: string, parameters: readonly unknown[]) => Promise<unknown[]>,
  work: (db: Db) => Promise<T>,
): Promise<T> {
  let hasEnded = false;
  const connection: DatabaseConnection = {
    async executeQuery<Row>({ sql, parameters }: CompiledQuery) {
      // A late query would land in somebody else's transaction.
      if (hasEnded) throw new MailkeepError('CLOSED', 'The transaction has ended.');
      return { rows: (await execute(sql, parameters)) as Row[] };
    },
    streamQuery: unsupported,
  };
  const createDriver: Dialect['createDriver'] = () => ({
    init: nothing,
    acquireConnection: async () => connection,
    releaseConnection: nothing,
    destroy: nothing,
    beginTransaction: unsupported,
    commitTransaction: unsupported,
    rollbackTransaction: unsupported,
  });
  try {
    return await work(new Kysely({ dialect: { ...dialect, createDriver } }));
  } finally {
    hasEnded = true;
  }
}

async function nothing(): Promise<void> {}

function unsupported(): never {
  throw new MailkeepError('INTERNAL', 'Nested transactions and streamed queries are not supported.');
}

/** Runs work of the same name one after the other. */
export class Turns {
  readonly #last = new Map<string, Promise<void>>();

  take<T>(name: string, work: () => Promise<T>): Promise<T> {
    const result = (this.#last.get(name) ?? Promise.resolve()).then(work);
    const done = (): void => {
      if (this.#last.get(name) === last) this.#last.delete(name);
    };
    const last = result.then(done, done);
    this.#last.set(name, last);
    return result;
  }
}
