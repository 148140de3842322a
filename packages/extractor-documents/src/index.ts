import { availableParallelism } from 'node:os';
import { type Extractor, parseOptions } from '@mailkeep/core';
import { z } from 'zod';
import { isMedia } from './formats/media.js';
import { Pool } from './processes/pool.js';

/** What `documents()` takes: the limits of the child processes in which it reads files. */
export interface DocumentsOptions {
  /** The largest file that is read, also inside a zip. Default: 50 MiB. */
  maxBytes?: number;
  /** For one file, not counting its wait for a free process. Default: 60,000. */
  timeoutMs?: number;
  /** The resident memory of each process, heap or not. At least 192 MiB. Default: 768 MiB. */
  maxMemoryBytes?: number;
  /** How many processes may run. Default: 2, or 1 on a single core. */
  concurrency?: number;
  /** A process ends after this long without a file. Default: 30,000. */
  idleTimeoutMs?: number;
}

const MIB = 1024 * 1024;
const delay = z
  .int()
  .min(1)
  .max(2 ** 31 - 1);
const optionsSchema = z.strictObject({
  maxBytes: z
    .int()
    .min(1)
    .default(50 * MIB),
  timeoutMs: delay.default(60_000),
  maxMemoryBytes: z
    .int()
    .min(192 * MIB)
    .default(768 * MIB),
  concurrency: z
    .int()
    .min(1)
    .default(() => Math.min(2, availableParallelism())),
  idleTimeoutMs: delay.default(30_000),
});

/** The text of PDF, Office, OpenDocument, RTF, HTML and text files and of zips of them, read in separate processes. */
export function documents(options: DocumentsOptions = {}): Extractor {
  const { maxBytes, ...limits } = parseOptions(optionsSchema, options, 'documents options');
  const pool = new Pool(limits);
  return {
    name: 'documents',
    maxBytes,
    async extract({ bytes, maxTextBytes, maxZipDepth }, signal) {
      signal.throwIfAborted();
      if (bytes.length > maxBytes) return { state: 'too_large', reason: `The file has more than ${maxBytes} bytes.` };
      if (isMedia(bytes)) return { state: 'unsupported', reason: 'The file is an image, a sound or a video.' };
      // A signal of its own, since Node prints a warning when many files listen to one.
      return pool.extract(bytes, { maxBytes, maxTextBytes, maxZipDepth }, AbortSignal.any([signal]));
    },
    start: async () => pool.open(),
    close: () => pool.close(),
  };
}
