import { formatAuditEntry, type Sink } from '@mailkeep/core';
import { type S3BlobsOptions, s3Blobs } from '@mailkeep/store-s3';

/** The bucket to which `s3Sink()` writes the audit entries, given as for `s3Blobs()`. */
export interface S3SinkOptions extends Omit<S3BlobsOptions, 'prefix' | 'concurrency'> {
  /** Put before each key. Default: `mailkeep-audit/`. */
  prefix?: string;
  /** Default: `s3`. */
  name?: string;
}

const padded = (id: number | undefined): string => String(id).padStart(12, '0');

/** Nothing that a tenant's id holds can make another level of the key. */
function folderOf(tenantId: string): string {
  return tenantId.replace(/[^\w-]/gu, (character) => Buffer.from(character).toString('hex').replace(/../g, '!$&'));
}

/** One object of JSON Lines for each batch: `PREFIX/TENANT/FIRST-LAST.jsonl`. */
export function s3Sink({ name = 's3', prefix = 'mailkeep-audit/', ...options }: S3SinkOptions): Sink {
  const objects = s3Blobs({ ...options, prefix });
  let isChecked = false;
  return {
    name,
    async write(tenantId, entries, signal) {
      signal.throwIfAborted();
      // Only a lock is worth checking for, and without one the sink needs no right but to put.
      if (!isChecked && options.objectLock) await objects.start?.();
      isChecked = true;
      const key = `${folderOf(tenantId)}/${padded(entries[0]?.id)}-${padded(entries.at(-1)?.id)}.jsonl`;
      await objects.put([
        { key, bytes: Buffer.from(entries.map((entry) => `${formatAuditEntry(entry, 'json')}\n`).join('')) },
      ]);
    },
    close: async () => objects.close?.(),
  };
}
