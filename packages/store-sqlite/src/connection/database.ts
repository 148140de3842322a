import { mkdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import { MailkeepError } from '@mailkeep/core';
import { type Db, type SqlDatabase, Turns, withConnection } from '@mailkeep/store-sql';
import { SqliteAdapter, SqliteIntrospector, SqliteQueryCompiler } from '@mailkeep/store-sql/kysely';
import { sqliteDialect } from '../dialect.js';
import { type ConnectionOptions, IN_MEMORY, SCRUB } from './protocol.js';
import { ConnectionThread } from './thread.js';

/**
 * One file, with a connection for writing and one for reading, so that a reader never waits for a writer. Exported for
 * plugins that keep a file of their own.
 */
export function sqliteDatabase(options: Omit<ConnectionOptions, 'role'>): SqlDatabase {
  const isInMemory = options.path === IN_MEMORY;
  // SQLite has one lock for the whole file, and takes it at once with `immediate`.
  const writer = new Lane({ ...options, role: 'writer' }, 'begin immediate');
  // A second connection would have a memory of its own.
  const reader = isInMemory ? writer : new Lane({ ...options, role: 'reader' }, 'begin');
  let isOpen = false;
  const ifOpen = <T>(work: () => Promise<T>): Promise<T> =>
    isOpen ? work() : Promise.reject(new MailkeepError('CLOSED', `${options.path} is not open.`));
  return {
    name: 'sqlite',
    dialect: sqliteDialect,
    read: (work) => ifOpen(() => reader.transact(work)),
    write: (_lock, work) => ifOpen(() => writer.transact(work)),
    scrub: () => ifOpen(() => writer.scrub()),
    async start() {
      const dir = dirname(options.path);
      if (!isInMemory)
        await mkdir(dir, { recursive: true, mode: 0o700 }).catch((cause: NodeJS.ErrnoException) => {
          const reason = cause.code === 'EEXIST' ? 'it is a file' : cause.message;
          throw new MailkeepError('STORAGE_FAILED', `Could not use ${dir} as the archive's folder: ${reason}`, {
            cause,
          });
        });
      isOpen = true;
      // The threads of all files then load side by side. The writer's starts on first use.
      reader.start();
    },
    async close() {
      isOpen = false;
      // One after the other: the last to close folds the log into the file.
      await reader.close();
      await writer.close();
    },
  };
}

const KYSELY = {
  createAdapter: () => new SqliteAdapter(),
  createQueryCompiler: () => new SqliteQueryCompiler(),
  createIntrospector: (db: Db) => new SqliteIntrospector(db),
};

/** Runs transactions on one connection, in turn. */
class Lane {
  readonly #thread: ConnectionThread;
  readonly #begin: string;
  readonly #turns = new Turns();

  constructor(options: ConnectionOptions, begin: string) {
    this.#thread = new ConnectionThread(options);
    this.#begin = begin;
  }

  start(): void {
    this.#thread.start();
  }

  transact<T>(work: (db: Db) => Promise<T>): Promise<T> {
    return this.#turns.take('', async () => {
      await this.#thread.execute(this.#begin);
      try {
        const result = await withConnection(KYSELY, (sql, parameters) => this.#thread.execute(sql, parameters), work);
        await this.#thread.execute('commit');
        return result;
      } catch (error) {
        await Promise.allSettled([this.#thread.execute('rollback')]);
        throw error;
      }
    });
  }

  async scrub(): Promise<void> {
    await this.#turns.take('', () => this.#thread.execute(SCRUB));
  }

  close(): Promise<void> {
    return this.#turns.take('', () => this.#thread.close());
  }
}
