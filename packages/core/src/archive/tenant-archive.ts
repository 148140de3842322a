import { z } from 'zod';
import { parseOptions } from '../errors.js';
import { exportMessages } from '../export/export.js';
import { ingest } from '../ingest/direct.js';
import { destroyKey } from '../keys/destroy.js';
import { deleteMessage } from '../messages/delete.js';
import { getAttachment, getMessage, getRaw, listMessages } from '../messages/read.js';
import { rewriteBlobs } from '../originals/rewrite.js';
import { reindex } from '../search/reindex.js';
import { search } from '../search/search.js';
import { enqueueRun } from '../sources/queued.js';
import { getRun, listRuns, listSkipped } from '../sources/runs.js';
import { createSource, deleteSource, getSource, listSources, updateSource } from '../sources/sources.js';
import { syncSource } from '../sources/sync.js';
import { verify } from '../verify/verify.js';
import type { TenantArchive } from './archive.js';
import { type Kernel, type Scope, scopeOf } from './kernel.js';
import { status } from './status.js';

const tenantIdSchema = z
  .string()
  .min(1)
  .max(128)
  .regex(/^[^\p{Cc}\p{Cs}]*$/u, 'Must not hold control characters');

export function tenantArchive(kernel: Kernel, id: string): TenantArchive {
  const tenantId = parseOptions(tenantIdSchema, id, 'tenant id');

  /** Makes a method of a kernel function. A `signal` among its options ends the call. */
  function method<Args extends unknown[], T>(
    action: string,
    work: (scope: Scope, ...args: Args) => Promise<T>,
  ): (...args: Args) => Promise<T> {
    return (...args) => {
      const { signal } = Object(args.at(-1)) as { signal?: unknown };
      return kernel.lifecycle.run(action, signal instanceof AbortSignal ? signal : undefined, (inner) =>
        work(scopeOf(kernel, tenantId, 'system:host', inner), ...args),
      );
    };
  }

  return {
    tenantId,
    ingest: method('archive the message', ingest),
    search: method('search', search),
    messages: {
      get: method('read the message', getMessage),
      raw: method('read the message', getRaw),
      attachment: method('read the attachment', getAttachment),
      list: method('list the messages', listMessages),
      delete: method('delete the message', deleteMessage),
    },
    sources: {
      create: method('create the source', createSource),
      get: method('read the source', getSource),
      list: method('list the sources', listSources),
      update: method('update the source', updateSource),
      delete: method('delete the source', deleteSource),
      sync: method('archive from the source', syncSource),
      enqueue: method('queue a run', enqueueRun),
      runs: method('list the runs', listRuns),
      skipped: method('list the skipped items', listSkipped),
    },
    runs: { get: method('read the run', getRun) },
    export: method('export', exportMessages),
    verify: method('verify', verify),
    reindex: method('reindex', reindex),
    status: method('read the status', status),
    rewriteBlobs: method('rewrite the blobs', rewriteBlobs),
    destroyKey: method('destroy the key', destroyKey),
  };
}
