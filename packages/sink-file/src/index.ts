import type { Writable } from 'node:stream';
import { formatAuditEntry, parseOptions, type Sink } from '@mailkeep/core';
import { z } from 'zod';
import { RotatingFile } from './rotating-file.js';

/** Where `fileSink()` appends the audit entries, and when it starts a new file. */
export interface FileSinkOptions {
  /** The file to append to; `-` for standard output. Its folder is made if it is missing. */
  path: string;
  /** Default: `file`. */
  name?: string;
  /** The file is rotated before a write that would take it past this. Default: 100 MiB. */
  maxBytes?: number;
  /** Also rotates it at the first write of each day, in UTC. Default: false. */
  daily?: boolean;
}

const optionsSchema = z.strictObject({
  path: z.string().min(1),
  name: z.string().default('file'),
  maxBytes: z
    .int()
    .min(1)
    .default(100 * 1024 * 1024),
  daily: z.boolean().default(false),
});

/** Audit entries as JSON Lines. */
export function fileSink(options: FileSinkOptions): Sink {
  const { name, ...settings } = parseOptions(optionsSchema, options, 'fileSink options');
  const file = settings.path === '-' ? undefined : new RotatingFile(settings);
  return {
    name,
    async write(_tenantId, entries, signal) {
      signal.throwIfAborted();
      const lines = entries.map((entry) => Buffer.from(`${formatAuditEntry(entry, 'json')}\n`));
      await (file ? file.append(lines) : writeTo(process.stdout, Buffer.concat(lines)));
    },
    close: async () => file?.idle(),
  };
}

function writeTo(stream: Writable, bytes: Buffer): Promise<void> {
  return new Promise((resolve, reject) => {
    // A closed pipe is also emitted, after the callback, and would end the host.
    stream.once('error', reject);
    stream.write(bytes, (error) => {
      if (error) return reject(error);
      stream.off('error', reject);
      resolve();
    });
  });
}
