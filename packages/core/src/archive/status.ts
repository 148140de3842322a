import { pendingPurge } from '../deletion/pending.js';
import { type ExtractionStatus, extractionStatus } from '../extraction/status.js';
import { EVERYTHING } from '../filter/filter.js';
import { systemScope } from '../keys/keyring.js';
import { pages } from '../paging.js';
import { checkIndex } from '../search/index-health.js';
import { checkVectors } from '../semantic/backlog.js';
import { countUnembedded } from '../semantic/similar.js';
import { type SinkStatus, sinkStatus } from '../sinks/deliver.js';
import type { Scope } from './kernel.js';
import { isAbandoned } from './lease.js';

/** What `archive.status` gives: one tenant's size, and the work that is outstanding. */
export interface Status {
  messages: number;
  sources: number;
  /** The sum of the messages' sizes. */
  originalBytes: number;
  /** The size of their blobs, after sharing and compression. */
  storedBytes: number;
  /** Messages whose entry in the index is missing or may be stale. */
  unindexed: number;
  /** Messages without a current vector. `null` without search by meaning. */
  unembedded: number | null;
  extraction: ExtractionStatus;
  /** Items that failed and have not been archived since. */
  failedItems: number;
  /** Blobs that nothing uses any more but that are still in the blob store, those under a lock included. */
  blobsAwaitingDeletion: number;
  /** Deleted mail may still have traces in the index or the files. `purge` or background work removes them. */
  isPurgePending: boolean;
  /** Blobs from before encryption was switched on. `null` while it is off. */
  unencryptedBlobs: number | null;
  auditEntries: number;
  /** Those of this process. */
  sinks: SinkStatus[];
}

export async function status(scope: Scope): Promise<Status> {
  await checkIndex(scope, { byCount: true }).catch((error: unknown) => {
    scope.events.fail(error, scope.tenantId, 'Could not check the search index');
  });
  if (scope.semantic) {
    await checkVectors(scope, { byCount: true }).catch((error: unknown) => {
      scope.events.fail(error, scope.tenantId, 'Could not check the vectors');
    });
  }
  const unembedded = scope.semantic ? await countUnembedded(scope, EVERYTHING) : null;
  let blobsAwaitingDeletion = 0;
  for await (const page of pages(scope.read, ({ looseBlobs }) => looseBlobs, { limit: 20 })) {
    for (const { keys, lease } of page)
      if (!lease || isAbandoned(lease, scope.now())) blobsAwaitingDeletion += keys.length;
  }
  const sinks = await sinkStatus(scope);
  const extraction = await extractionStatus(scope);
  const notes = [await scope.read(pendingPurge), await systemScope(scope).read(pendingPurge)];
  return scope.read(async ({ messages, sources, chunks, backlog, skipped, audit }) => {
    const { count, sizeBytes } = await messages.totals();
    return {
      messages: count,
      sources: await sources.count(),
      originalBytes: sizeBytes,
      storedBytes: (await chunks.totals()).storedBytes,
      unindexed: await backlog.count(),
      unembedded,
      extraction,
      failedItems: await skipped.count({ kind: 'failed' }),
      blobsAwaitingDeletion,
      isPurgePending: notes.some((note) => note !== undefined),
      unencryptedBlobs: scope.keys.isEncrypting ? await chunks.count({ isEncrypted: false }) : null,
      auditEntries: await audit.count(),
      sinks,
    };
  });
}
