import { type HttpOptions, httpOptionsShape } from '@mailkeep/connector-kit';
import { z } from 'zod';

/** What `meilisearch()` takes: a server that the host runs, and the index to use on it. */
export interface MeilisearchOptions extends Pick<HttpOptions, 'proxy' | 'dispatcher'> {
  /** Such as `http://localhost:7700`. */
  url: string;
  apiKey?: string;
  /** An index that nothing else writes to. It is created when missing. Default: `mailkeep`. */
  index?: string;
  /** Writes are split to stay under this. A larger document is sent alone. Default: 16 MiB. */
  maxRequestBytes?: number;
  /** The most messages that one search reads back to confirm a phrase. Scans have no limit. Default: 100,000. */
  maxCandidates?: number;
  /** How long the server may stay silent. Default: 30,000. */
  timeoutMs?: number;
  /** How long a write may wait for its task. Default: 600,000. */
  taskTimeoutMs?: number;
  /** How often a request is tried while the server is busy. Default: 4. */
  maxAttempts?: number;
  /** The first pause between attempts, which then doubles. Default: 200. */
  retryMs?: number;
}

export const optionsSchema = z.strictObject({
  url: z
    .url({ protocol: /^https?$/ })
    .refine((url) => !/^[^/]*\/\/[^/]*@|[?#]/.test(url), 'Expected no credentials, query or fragment. Use apiKey'),
  apiKey: z
    .string()
    .regex(/^[ -~]+$/, 'Expected printable ASCII')
    .optional(),
  index: z
    .string()
    .regex(/^[\w-]{1,400}$/, 'Expected letters, digits, - and _')
    .default('mailkeep'),
  maxRequestBytes: z
    .int()
    .min(1024)
    .default(16 * 1024 * 1024),
  maxCandidates: z.int().min(1).default(100_000),
  timeoutMs: z.int().min(1).default(30_000),
  taskTimeoutMs: z.int().min(1).default(600_000),
  maxAttempts: z.int().min(1).default(4),
  retryMs: z.int().min(1).default(200),
  proxy: httpOptionsShape.proxy,
  dispatcher: httpOptionsShape.dispatcher,
});

export type Options = z.output<typeof optionsSchema>;
