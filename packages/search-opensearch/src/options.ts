import { type HttpOptions, httpOptionsShape } from '@mailkeep/connector-kit';
import { z } from 'zod';

/** What `opensearch()` takes: a cluster that the host runs, and the index to use on it. */
export interface OpenSearchOptions extends Pick<HttpOptions, 'proxy' | 'dispatcher'> {
  /** It may have a path, and credentials. */
  url: string;
  /** The name of an alias; the index behind it is `NAME-v1`. Each archive needs its own. Default: `mailkeep`. */
  index?: string;
  username?: string;
  password?: string;
  /** Sent with every request, as for a bearer token. */
  headers?: Record<string, string>;
  /** For a new index. Default: 1. */
  shards?: number;
  /** For a new index. Default: one if there is a node for it. */
  replicas?: number;
  /** The size of a bulk request. A larger document is sent alone. Default: 8 MiB. */
  maxRequestBytes?: number;
  /** The server's `indices.query.bool.max_clause_count`. A wider query takes several requests. Default: 1,024. */
  maxClauses?: number;
  /** How long the server may stay silent. Default: 60,000. */
  timeoutMs?: number;
  /** How often a request or a document is sent to a busy server. Default: 6. */
  maxAttempts?: number;
  /** The first pause between attempts, which then doubles. Default: 200. */
  retryMs?: number;
}

export const optionsSchema = z
  .strictObject({
    ...httpOptionsShape,
    url: z.url({ protocol: /^https?$/ }),
    index: z
      .string()
      .regex(/^[a-z0-9][a-z0-9_.-]{0,199}$/, 'Use lower-case letters, digits, "_", "." and "-"')
      .default('mailkeep'),
    username: z.string().min(1).optional(),
    password: z.string().optional(),
    headers: z.record(z.string(), z.string()).optional(),
    shards: z.int().min(1).default(1),
    replicas: z.int().min(0).optional(),
    maxRequestBytes: z
      .int()
      .min(1)
      .default(8 * 1024 * 1024),
    maxClauses: z.int().min(64).default(1024),
    timeoutMs: z.int().min(1).default(60_000),
    maxAttempts: z.int().min(1).default(6),
    retryMs: z.int().min(1).default(200),
  })
  .refine(({ username, password }) => (username === undefined) === (password === undefined), {
    path: ['password'],
    message: 'Give username and password together',
  });

export type Settings = z.output<typeof optionsSchema>;
