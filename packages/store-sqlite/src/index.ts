import { join, resolve } from 'node:path';
import { type BlobStore, parseOptions, type Search, type Store } from '@mailkeep/core';
import { sqlBlobs, sqlSearch, sqlStore } from '@mailkeep/store-sql';
import { z } from 'zod';
import { sqliteBlobs } from './blobs.js';
import { sqliteDatabase } from './connection/database.js';
import { fts5 } from './search/engine.js';

export interface SqliteOptions {
  /** The archive's folder, on a local disk. It is made if it is missing. */
  dir: string;
  /** How long to wait for another process's write. Default: 60,000. */
  busyTimeoutMs?: number;
}

const optionsSchema = z.strictObject({
  dir: z.string().min(1),
  busyTimeoutMs: z
    .int()
    .min(0)
    .max(2 ** 31 - 1)
    .default(60_000),
});

/** Store, blobs and full-text search, each in a file of its own, so that any one can be replaced by name. */
export function sqlite(options: SqliteOptions): { store: Store; blobs: BlobStore; search: Search } {
  const { dir, busyTimeoutMs } = parseOptions(optionsSchema, options, 'sqlite options');
  const file = (name: string, pageBytes: number, erases: boolean): ReturnType<typeof sqliteDatabase> =>
    sqliteDatabase({ path: join(resolve(dir), name), pageBytes, busyTimeoutMs, erases });
  return {
    store: sqlStore(file('store.db', 4096, true)),
    // A compressed message is about 2 KiB, so pages of 4 KiB would stay half empty.
    blobs: sqlBlobs(file('blobs.db', 32_768, true), sqliteBlobs),
    search: sqlSearch(file('search.db', 4096, false), fts5),
  };
}
