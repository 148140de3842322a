import { availableParallelism } from 'node:os';
import { z } from 'zod';
import type { BlobStore } from '../contracts/blob-store.js';
import type { Connector } from '../contracts/connector.js';
import type { Queue } from '../contracts/queue.js';
import type { RetentionHook } from '../contracts/retention-hook.js';
import type { Search } from '../contracts/search.js';
import type { Store } from '../contracts/store.js';
import type { Logger } from './events.js';
import { type Limits, limitsSchema } from './limits.js';

export interface ArchiveOptions {
  store: Store;
  blobs: BlobStore;
  search: Search;
  /** Default: `inProcessQueue()`. */
  queue?: Queue;
  connectors?: readonly Connector[];
  retentionHooks?: readonly RetentionHook[];
  /** Allows `messages.delete`. Default: false. */
  enableDeletion?: boolean;
  /** Encrypts the credentials of sources. At least 16 characters; use 32 random bytes. */
  secret?: string;
  limits?: Partial<Limits>;
  /** Threads that parse and compress. Default: one a core, at most 4. */
  workerThreads?: number;
  /** Without one, the archive prints nothing. */
  logger?: Logger;
  /** Default: the system's. */
  clock?: () => Date;
}

/** Checks the methods, and leaves the object as it is. */
function implementing<T>(contract: string, methods: (keyof T & string)[]): z.ZodType<T> {
  const has = (value: unknown, method: string): boolean => typeof Object(value)[method] === 'function';
  return z.custom<T>((value) => methods.every((method) => has(value, method)), {
    error: ({ input }) =>
      typeof input === 'function'
        ? `Expected a ${contract}, but got a function: call it`
        : `Expected a ${contract}, with the methods ${methods.join(', ')}`,
  });
}

const providersOf = ({ provider, aliases = [] }: Connector): string[] => [provider, ...aliases];

export const optionsSchema = z.strictObject({
  store: implementing<Store>('Store', ['read', 'write', 'tenants']),
  blobs: implementing<BlobStore>('BlobStore', ['put', 'get', 'list', 'delete']),
  search: implementing<Search>('Search', ['identity', 'index', 'remove', 'query', 'scan']),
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
  retentionHooks: z.array(implementing<RetentionHook>('RetentionHook', ['beforeDelete'])).default([]),
  enableDeletion: z.boolean().default(false),
  secret: z.string().min(16).optional(),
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
