import { setTimeout } from 'node:timers/promises';
import { type BlobStore, parseOptions, type Search, type Store } from '@mailkeep/core';
import { sqlBlobs, sqlSearch, sqlStore } from '@mailkeep/store-sql';
import pg from 'pg';
import { z } from 'zod';
import { postgresDatabase, type Settings } from './database.js';
import { postgresBlobs } from './dialect.js';
import { tsvectorEngine } from './search.js';
import type { PostgresPool } from './transaction.js';

export type { PostgresClient, PostgresPool } from './transaction.js';

/** Give `url` or `pool`. */
export interface PostgresOptions {
  /** Such as `postgres://user:password@host/database`. It may end in `?schema=NAME`. */
  url?: string;
  /** The host's own `pg.Pool`. It is left open. */
  pool?: PostgresPool;
  /** Where the tables live.  Default: `mailkeep`. */
  schema?: string;
  /** With false, a schema without an archive is `NOT_FOUND`. Default: true. */
  create?: boolean;
  /** With `url`. Default: 10. */
  maxConnections?: number;
  /** How long a transaction is tried again while the server is away. Default: 60,000. */
  retryForMs?: number;
}

const schemaName = z
  .string()
  .regex(/^[a-z_][a-z0-9_]{0,62}$/, 'Expected up to 63 of a-z, 0-9 and _, and no digit first');
const optionsSchema = z
  .strictObject({
    url: z
      .string()
      .regex(/^postgres(ql)?:\/\//, 'Expected a postgres:// URL')
      .optional(),
    pool: z
      .custom<PostgresPool>((value) => typeof Object(value).connect === 'function', 'Expected a pg.Pool')
      .optional(),
    schema: schemaName.optional(),
    create: z.boolean().default(true),
    maxConnections: z.int().min(1).default(10),
    retryForMs: z.int().min(0).default(60_000),
  })
  .refine(({ url, pool }) => (url === undefined) !== (pool === undefined), 'Give either url or pool');

/** Store, blobs and full-text search in one schema of a PostgreSQL database. Any one can be replaced by name. */
export function postgres(options: PostgresOptions): { store: Store; blobs: BlobStore; search: Search } {
  const { url, pool, schema, create, maxConnections, retryForMs } = parseOptions(
    optionsSchema,
    options,
    'postgres options',
  );
  const named = new URLSearchParams(url?.split('?')[1]).get('schema');
  const settings: Settings = {
    schema: schema ?? parseOptions(schemaName, named ?? 'mailkeep', 'schema in the URL'),
    create,
    retryForMs,
    borrowPool: pool
      ? () => ({ pool, release: async () => {} })
      : sharedPool({ connectionString: url, max: maxConnections }),
  };
  return {
    store: sqlStore(postgresDatabase(settings)),
    blobs: sqlBlobs(postgresDatabase(settings), postgresBlobs),
    search: sqlSearch(postgresDatabase(settings), tsvectorEngine),
  };
}

/** One pool for the three plugins, from the first start to the last close. */
function sharedPool(config: pg.PoolConfig): Settings['borrowPool'] {
  let shared: pg.Pool | undefined;
  let users = 0;
  return () => {
    shared ??= new pg.Pool({
      ...config,
      allowExitOnIdle: true,
      keepAlive: true,
      keepAliveInitialDelayMillis: 15_000,
      connectionTimeoutMillis: 30_000,
    })
      // The pool drops an idle connection that breaks; unheard, the error would end the host.
      .on('error', () => {});
    const pool = shared;
    users++;
    return {
      pool,
      async release() {
        if (--users > 0) return;
        shared = undefined;
        // A server that has gone silent never answers the goodbye.
        await Promise.race([pool.end(), setTimeout(5000, undefined, { ref: false })]);
      },
    };
  };
}
