import { allDone } from '../all-done.js';
import type { Scope } from '../archive/kernel.js';
import { checkTaskOptions, progressCounter, type TaskOptions } from '../archive/progress.js';
import { appendAudit } from '../audit/chain.js';
import type { ChunkRecord } from '../contracts/records.js';
import { isMailkeepError } from '../errors.js';
import { groupByWeight, pages } from '../paging.js';
import { DAY_MS } from '../time.js';
import { ChunkReader } from './chunk-reader.js';
import { discardBlobs, sweepBlobs } from './loose-blobs.js';
import { orDamage, READ_AHEAD_BYTES, readWeight } from './read.js';
import { adoptStaged, type NewChunk, withStaged } from './stage.js';

/** What `archive.rewriteBlobs` did, counted in blobs rather than messages. */
export interface RewriteResult {
  encrypted: number;
  /** To the second tier. */
  moved: number;
  /** Damaged blobs, which stay as they are. `verify` names their messages. */
  failed: number;
}

/** Encrypts the blobs from before encryption was on, and moves the old ones to the second tier. */
export async function rewriteBlobs(scope: Scope, options: TaskOptions = {}): Promise<RewriteResult> {
  checkTaskOptions(options);
  const { keys, tierAfterDays } = scope;
  const result = { encrypted: 0, moved: 0, failed: 0 };
  if (!keys.isEncrypting && tierAfterDays === undefined) return result;
  const isOld = ({ writtenAt }: ChunkRecord): boolean =>
    tierAfterDays !== undefined && scope.now() - writtenAt > tierAfterDays * DAY_MS;
  const isDue = (chunk: ChunkRecord): boolean =>
    (keys.isEncrypting && !chunk.isEncrypted) || (!chunk.isCold && isOld(chunk));

  const where = tierAfterDays === undefined ? { isEncrypted: false } : keys.isEncrypting ? {} : { isCold: false };
  const advance = progressCounter(scope, options, await scope.read(({ chunks }) => chunks.count(where)));
  for await (const page of pages(scope.read, ({ chunks }) => chunks, { where })) {
    for (const batch of groupByWeight(page.filter(isDue), ({ sizeBytes }) => sizeBytes, READ_AHEAD_BYTES)) {
      scope.signal.throwIfAborted();
      const readable = await readAll(scope, batch, isOld);
      const { encrypted, moved } = await replace(scope, batch, readable);
      result.encrypted += encrypted;
      result.moved += moved;
      result.failed += batch.length - readable.length;
      await sweepBlobs(scope);
    }
    advance(page.length);
  }
  // An interrupted run has left its last old blobs.
  await sweepBlobs(scope);
  return result;
}

/** Each is checked first, so that damage is not copied and the good copy in a backup still fits. */
async function readAll(
  scope: Scope,
  batch: ChunkRecord[],
  isOld: (chunk: ChunkRecord) => boolean,
): Promise<NewChunk[]> {
  const reader = new ChunkReader(scope);
  const readable: NewChunk[] = [];
  const read = async (record: ChunkRecord): Promise<void> => {
    const content = await orDamage(reader.read(record));
    const { hash, sizeBytes, writtenAt } = record;
    if (!isMailkeepError(content))
      readable.push({ hash, sizeBytes, writtenAt, blob: content.blob, isCold: record.isCold || isOld(record) });
  };
  for (const group of groupByWeight(batch, readWeight, READ_AHEAD_BYTES)) await allDone(group.map(read));
  return readable;
}

function replace(scope: Scope, before: ChunkRecord[], readable: NewChunk[]): Promise<Omit<RewriteResult, 'failed'>> {
  return withStaged(
    scope,
    async () => readable,
    async (repositories, staged) => {
      // One that was deleted or rewritten meanwhile is left alone.
      const keysRead = new Set(before.map(({ blobKey }) => blobKey));
      const stored = await repositories.chunks.get(before.map(({ hash }) => hash));
      const current = new Map(
        stored.filter(({ blobKey }) => keysRead.has(blobKey)).map((chunk) => [chunk.hash, chunk]),
      );
      const counts = { encrypted: 0, moved: 0 };
      const oldKeys: string[] = [];
      await adoptStaged(repositories, staged, (usable) =>
        usable.flatMap((chunk) => {
          const old = current.get(chunk.hash);
          // A process that started before encryption was switched on must not undo it.
          if (!old || (old.isEncrypted && !chunk.isEncrypted)) return [];
          oldKeys.push(old.blobKey);
          counts.encrypted += Number(chunk.isEncrypted && !old.isEncrypted);
          counts.moved += Number(chunk.isCold && !old.isCold);
          return { ...chunk, refs: old.refs };
        }),
      );
      await discardBlobs(repositories, oldKeys);
      if (oldKeys.length > 0) {
        await appendAudit(scope, repositories, [
          { actionType: 'UPDATE', targetType: 'SystemEvent', targetId: 'blobs', details: counts },
        ]);
      }
      return counts;
    },
  );
}
