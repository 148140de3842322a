import { type HttpOptions, httpOptionsShape } from '@mailkeep/connector-kit';
import { z } from 'zod';

/** What `tika()` takes: an Apache Tika server that the host runs, and how much to ask of it. */
export interface TikaOptions extends Pick<HttpOptions, 'proxy' | 'dispatcher'> {
  /** Such as `http://tika:9998`. It may have a path. */
  url: string;
  /** The largest file that is sent. Default: 100 MiB. */
  maxBytes?: number;
  /** Tesseract's names, such as `['eng', 'deu']`. Tika 4 ignores them: set them on the server. */
  ocrLanguages?: string[];
  /** How many files the server is given at once. Default: 4. */
  concurrency?: number;
  /** For one file, from when its turn comes. Past it, the file is `failed`. Default: 300,000. */
  timeoutMs?: number;
  /** How long a server that dropped a request gets to come back. Default: 30,000. */
  restartMs?: number;
  /** With a longer reply, the file is `too_large`. Default: 64 MiB. */
  maxReplyBytes?: number;
  /** Sent with every request, as for a gateway's `authorization`. */
  headers?: Record<string, string>;
}

const MIB = 1024 * 1024;
/** A longer timer would fire at once. */
const MAX_TIMER_MS = 2 ** 31 - 1;

export const optionsSchema = z.strictObject({
  url: z
    .url({ protocol: /^https?$/ })
    .regex(/^\w+:\/\/[^/@?#]+(\/[^?#]*)?$/, 'Expected no credentials, query or fragment. Credentials go in headers'),
  maxBytes: z
    .int()
    .min(1)
    .default(100 * MIB),
  ocrLanguages: z
    .array(z.string().regex(/^(script\/)?\w+$/, 'Expected a name such as eng'))
    .min(1)
    .optional(),
  concurrency: z.int().min(1).default(4),
  timeoutMs: z.int().min(1).max(MAX_TIMER_MS).default(300_000),
  restartMs: z.int().min(0).default(30_000),
  // It has to fit in one string.
  maxReplyBytes: z
    .int()
    .min(1)
    .max(500 * MIB)
    .default(64 * MIB),
  headers: z
    .record(
      z
        .string()
        .regex(/^[\w-]+$/)
        .toLowerCase(),
      z.string().regex(/^[ -~]*$/, 'Expected printable ASCII'),
    )
    .default({}),
  proxy: httpOptionsShape.proxy,
  dispatcher: httpOptionsShape.dispatcher,
});

export type Settings = z.output<typeof optionsSchema>;
