import { join, resolve } from 'node:path';
import { type BlobStore, parseOptions, type Search, type Store } from '@mailkeep/core';
import { sqlBlobs, sqlSearch, sqlStore } from '@mailkeep/store-sql';
import { z } from 'zod';
import { sqliteBlobs } from './blobs.js';
import { sqliteDatabase } from './connection/database.js';
import { IN_MEMORY } from './connection/protocol.js';
import { fts5 } from './search/engine.js';

export { sqliteDatabase };

/** What `sqlite()` takes. The store, the blobs and the index all lie in the one folder. */
export interface SqliteOptions {
  /** The archive's folder, on a local disk. It is made if it is missing. `:memory:` keeps nothing, and is for tests. */
  dir: string;
  /** How long to wait for another process's write. Default: 60,000. */
  busyTimeoutMs?: number;
  /** After deletions, `blobs.db` is rewritten like the other files as long as it is no larger. Default: 1 GiB. */
  maxBlobRewriteBytes?: number;
}

const optionsSchema = z.strictObject({
  dir: z.string().min(1),
  busyTimeoutMs: z
    .int()
    .min(0)
    .max(2 ** 31 - 1)
    .default(60_000),
  maxBlobRewriteBytes: z
    .number()
    .min(0)
    .or(z.literal(Infinity))
    .default(2 ** 30),
});

/** Store, blobs and full-text search, each in a file of its own, so that any one can be replaced by name. */
export function sqlite(options: SqliteOptions): { store: Store; blobs: BlobStore; search: Search } {
  const { dir, busyTimeoutMs, maxBlobRewriteBytes } = parseOptions(optionsSchema, options, 'sqlite options');
  const file = (
    name: string,
    pageBytes: number,
    erases: boolean,
    maxRewriteBytes = Infinity,
  ): ReturnType<typeof sqliteDatabase> =>
    sqliteDatabase({
      path: dir === IN_MEMORY ? dir : join(resolve(dir), name),
      pageBytes,
      busyTimeoutMs,
      erases,
      maxRewriteBytes,
    });
  return {
    store: sqlStore(file('store.db', 4096, true)),
    // A compressed message is about 2 KiB, so pages of 4 KiB would stay half empty.
    blobs: sqlBlobs(file('blobs.db', 32_768, true, maxBlobRewriteBytes), sqliteBlobs),
    search: sqlSearch(file('search.db', 4096, false), fts5),
  };
}
