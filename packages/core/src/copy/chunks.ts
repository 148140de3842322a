import { forEachAtOnce } from '../all-done.js';
import type { Scope } from '../archive/kernel.js';
import type { ChunkRecord } from '../contracts/records.js';
import type { Repositories } from '../contracts/store.js';
import { isMailkeepError, MailkeepError } from '../errors.js';
import { ChunkReader, fetchBlob } from '../originals/chunk-reader.js';
import { discardBlobs } from '../originals/loose-blobs.js';
import { orDamage, READ_AHEAD_BYTES } from '../originals/read.js';
import { adoptStaged, type NewChunk, withStaged } from '../originals/stage.js';
import { groupByWeight, pages } from '../paging.js';

const READS_AT_ONCE = 32;

/**
 * Copies the blobs that the target lacks, as they are, under keys of the target's own. Gives the number that the source
 * no longer has whole.
 */
export async function copyChunks(source: Scope, target: Scope, advance: (count: number) => void): Promise<number> {
  let missing = 0;
  for await (const page of pages(source.read, ({ chunks }) => chunks)) {
    const { lacking, present } = await target.write(async ({ chunks }) => {
      const stored = new Map((await chunks.get(page.map(({ hash }) => hash))).map((chunk) => [chunk.hash, chunk]));
      const recounted = page.flatMap(({ hash, refs }) => {
        const chunk = stored.get(hash);
        return chunk && chunk.refs !== refs ? { ...chunk, refs } : [];
      });
      await chunks.put(recounted);
      return {
        lacking: page.filter(({ hash, isEncrypted }) => stored.get(hash)?.isEncrypted !== isEncrypted),
        present: stored,
      };
    });
    for (const batch of groupByWeight(lacking, ({ storedBytes }) => storedBytes, READ_AHEAD_BYTES)) {
      target.signal.throwIfAborted();
      const found = await fetchAll(source, batch);
      missing += batch.length - found.length;
      const refs = new Map(batch.map((chunk) => [chunk.hash, chunk.refs]));
      await withStaged(
        target,
        async () => found,
        async (repositories, staged) => {
          await adoptStaged(repositories, staged, (usable) => {
            if (usable.length < found.length)
              throw new MailkeepError('CONFLICT', 'Another process is using the target of the copy.');
            return usable.map((chunk) => ({ ...chunk, refs: refs.get(chunk.hash) ?? 0 }));
          });
          await discardBlobs(
            repositories,
            found.flatMap(({ hash }) => present.get(hash)?.blobKey ?? []),
          );
        },
      );
    }
    advance(page.length);
  }
  return missing;
}

/** Leaves out what is missing or damaged, which must not take the place of a good copy. */
async function fetchAll(source: Scope, batch: ChunkRecord[]): Promise<NewChunk[]> {
  const reader = new ChunkReader(source);
  const found: NewChunk[] = [];
  await forEachAtOnce(batch, READS_AT_ONCE, async (record) => {
    const { hash, sizeBytes, isEncrypted, writtenAt } = record;
    try {
      const blob = await fetchBlob(source, record);
      // Without its key a blob cannot be checked, and is copied as it is.
      if (isMailkeepError(await orDamage(reader.open(record, blob)), 'DAMAGED')) return;
      found.push({ hash, sizeBytes, isEncrypted, writtenAt, blob });
    } catch (error) {
      if (!isMailkeepError(error, 'BLOB_MISSING')) throw error;
    }
  });
  return found;
}

/** Forgets the chunks of an earlier copy whose blobs the target no longer has, so that they are copied again. */
export async function dropLostChunks(target: Scope, blobKeys: ReadonlySet<string>): Promise<void> {
  for await (const page of pages(target.read, ({ chunks }) => chunks)) {
    const lost = page.filter(({ blobKey }) => !blobKeys.has(blobKey)).map(({ hash }) => hash);
    if (lost.length > 0) await target.write(({ chunks }) => chunks.delete(lost));
  }
}

/** Removes from the target the chunks of mail that was deleted since they were copied. */
export async function dropExtraChunks(snapshot: Repositories, target: Scope): Promise<void> {
  for await (const page of pages(target.read, ({ chunks }) => chunks)) {
    const kept = new Set((await snapshot.chunks.get(page.map(({ hash }) => hash))).map(({ hash }) => hash));
    const extra = page.filter(({ hash }) => !kept.has(hash));
    if (extra.length === 0) continue;
    await target.write(async (repositories) => {
      await repositories.chunks.delete(extra.map(({ hash }) => hash));
      await discardBlobs(
        repositories,
        extra.map(({ blobKey }) => blobKey),
      );
    });
  }
}
