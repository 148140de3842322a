import { availableParallelism } from 'node:os';
import { z } from 'zod';
import { type AuditOptions, auditOptionsSchema, sinksSchema } from '../audit/options.js';
import type { BlobStore } from '../contracts/blob-store.js';
import type { Connector } from '../contracts/connector.js';
import type { Extractor } from '../contracts/extractor.js';
import type { Policy } from '../contracts/policy.js';
import type { Queue } from '../contracts/queue.js';
import type { RetentionHook } from '../contracts/retention-hook.js';
import type { Search } from '../contracts/search.js';
import type { SemanticSearch } from '../contracts/semantic-search.js';
import type { Sink } from '../contracts/sink.js';
import type { Store } from '../contracts/store.js';
import type { KeyWrapper } from '../keys/wrapping.js';
import { type ReachOptions, reachSchema } from '../reach/reach.js';
import { DAY_MS } from '../time.js';
import type { Logger } from './events.js';
import { type Limits, limitsSchema } from './limits.js';
import { cronSchema, implementing } from './option-fields.js';

/** What `createArchive` takes. Only `store`, `blobs` and `search` are needed, and `sqlite()` gives all three. */
export interface ArchiveOptions {
  store: Store;
  blobs: BlobStore;
  search: Search;
  /** Search by meaning, beside the keyword search. */
  semantic?: SemanticSearch;
  /** Default: `inProcessQueue()`. */
  queue?: Queue;
  connectors?: readonly Connector[];
  /** Read the text of attachments, in this order. Give every process of an archive the same. */
  extractors?: readonly Extractor[];
  retentionHooks?: readonly RetentionHook[];
  /** Decides what `archive.as(actor)` may do. Default: `caslPolicy()`. */
  policy?: Policy;
  reach?: ReachOptions;
  /** Where uploads wait to be imported; workers must see it under the same path. Default: a new temporary folder. */
  uploadDir?: string;
  /** How long a login lasts. Default: 7 days. */
  loginMs?: number;
  /** Each gets every audit entry, once background work is started. */
  sinks?: readonly Sink[];
  audit?: AuditOptions;
  retention?: {
    /** When background work runs retention, in UTC; `null` for never. Default: daily at 02:00. */
    cron?: string | null;
    /** A run that finds more expired messages than this waits for approval. Default: none waits. */
    approvalThreshold?: number;
  };
  /** Allows every deletion but retention's: by hand, by query, by erasure, of a tenant or its key. Default: false. */
  enableDeletion?: boolean;
  /** Wraps the tenants' data keys, which encrypt credentials and mail. At least 16 characters; use 32 random bytes. */
  secret?: string;
  /** Still accepted for unwrapping. Drop them once `rotateSecret` has finished. */
  previousSecrets?: readonly string[];
  /** Encrypts blobs, under `secret` or the host's own wrapper. Once on for an archive, it stays on. Default: false. */
  encryption?: boolean | KeyWrapper;
  /** Moves blobs to a second store some days after they were archived. */
  tiering?: { blobs: BlobStore; afterDays: number };
  /** How long a silent process keeps its work before another may take it over. Default: 60,000. */
  leaseMs?: number;
  /** When background work looks for what is left to do. Default: every minute. */
  maintenanceCron?: string;
  /** When `sourceStale` is emitted. Default: one day. */
  staleAfterMs?: number;
  limits?: Partial<Limits>;
  /** Threads that parse and compress. Default: one a core, at most 4. */
  workerThreads?: number;
  /** Without one, the archive prints nothing. */
  logger?: Logger;
  /** Default: the system's. */
  clock?: () => Date;
}

const providersOf = ({ provider, aliases = [] }: Connector): string[] => [provider, ...aliases];

const blobStore = implementing<BlobStore>('BlobStore', ['put', 'get', 'list', 'delete']);

export const optionsSchema = z.strictObject({
  store: implementing<Store>('Store', ['read', 'write', 'tenants']),
  blobs: blobStore,
  search: implementing<Search>('Search', ['identity', 'index', 'remove', 'query', 'scan']),
  semantic: implementing<SemanticSearch>('SemanticSearch', [
    'identity',
    'index',
    'remove',
    'count',
    'scan',
    'nearest',
  ]).optional(),
  queue: implementing<Queue>('Queue', ['enqueue', 'schedule', 'unschedule', 'work']).optional(),
  connectors: z
    .array(implementing<Connector>('Connector', ['test', 'mailboxes', 'read']))
    .default([])
    .transform((connectors, context) => {
      const byProvider = new Map<string, Connector>();
      for (const connector of connectors) {
        for (const provider of providersOf(connector)) {
          if (byProvider.has(provider)) context.addIssue(`Two connectors serve the provider ${provider}`);
          byProvider.set(provider, connector);
        }
      }
      return byProvider;
    }),
  extractors: z
    .array(implementing<Extractor>('Extractor', ['extract']))
    .refine((all) => all.every(({ maxBytes }) => maxBytes > 0), 'An extractor lacks maxBytes')
    .refine((all) => new Set(all.map(({ name }) => name)).size === all.length, 'Two extractors have the same name')
    .default([]),
  retentionHooks: z.array(implementing<RetentionHook>('RetentionHook', ['beforeDelete'])).default([]),
  policy: implementing<Policy>('Policy', ['permissions']).optional(),
  reach: reachSchema,
  uploadDir: z.string().min(1).optional(),
  loginMs: z
    .int()
    .min(1000)
    .max(365 * DAY_MS)
    .default(7 * DAY_MS),
  sinks: sinksSchema,
  audit: auditOptionsSchema,
  retention: z
    .strictObject({ cron: cronSchema.nullable().default('0 2 * * *'), approvalThreshold: z.int().min(0).optional() })
    .prefault({}),
  enableDeletion: z.boolean().default(false),
  secret: z.string().min(16).optional(),
  previousSecrets: z.array(z.string()).default([]),
  encryption: z
    .union(
      [z.boolean(), implementing<KeyWrapper>('KeyWrapper', ['wrap', 'unwrap'])],
      'Expected true, false or { wrap, unwrap }',
    )
    .default(false),
  tiering: z.strictObject({ blobs: blobStore, afterDays: z.number().min(0) }).optional(),
  leaseMs: z.int().min(100).max(86_400_000).default(60_000),
  maintenanceCron: z.string().default('* * * * *'),
  staleAfterMs: z.int().min(1).default(DAY_MS),
  limits: limitsSchema,
  workerThreads: z
    .int()
    .min(1)
    .max(64)
    .default(() => Math.min(4, availableParallelism())),
  logger: implementing<Logger>('Logger', ['info', 'warn', 'error']).optional(),
  clock: z.custom<() => Date>((value) => typeof value === 'function', 'Expected a function').optional(),
});

export type CheckedOptions = z.output<typeof optionsSchema>;
