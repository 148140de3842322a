import { randomBytes } from 'node:crypto';
import { v7 as uuidv7 } from 'uuid';
import type { Scope } from '../archive/kernel.js';
import { newLease } from '../archive/lease.js';
import type { ChunkRecord, ChunkRef } from '../contracts/records.js';
import type { Repositories } from '../contracts/store.js';
import { discardBlobs } from './loose-blobs.js';

const LEASE_MS = 60 * 60_000;

export interface NewChunk {
  hash: string;
  sizeBytes: number;
  blob: Uint8Array;
}

/** Blobs that are durable, but belong to no message yet. */
export interface Staged {
  id: string;
  chunks: ChunkRecord[];
}

/** Writes the blobs of those chunks that the store lacks. `wanted` runs in the transaction that names them. */
export async function stageChunks(
  scope: Scope,
  wanted: (repositories: Repositories) => Promise<NewChunk[]>,
): Promise<Staged> {
  const id = uuidv7();
  // A key is never used twice, so deleting a chunk cannot hit the same chunk brought again. The shared random start
  // keeps a batch together in the blob store's index.
  const prefix = randomBytes(12).toString('hex');
  const missing = await scope.write(async (repositories) => {
    const byHash = new Map((await wanted(repositories)).map((chunk) => [chunk.hash, chunk]));
    for (const { hash } of await repositories.chunks.get([...byHash.keys()])) byHash.delete(hash);
    const named = [...byHash.values()].map((chunk, i) => ({ ...chunk, key: prefix + i.toString(16).padStart(4, '0') }));
    if (named.length > 0) {
      const lease = newLease(scope.now(), LEASE_MS);
      await repositories.looseBlobs.put([{ id, keys: named.map(({ key }) => key), lease }]);
    }
    return named;
  });
  const chunks = missing.map(({ hash, key, sizeBytes, blob }) => {
    return { hash, blobKey: key, sizeBytes, storedBytes: blob.length, refs: 0 };
  });
  try {
    if (missing.length > 0) await scope.blobs.put(missing.map(({ key, blob }) => ({ key, bytes: blob })));
  } catch (error) {
    await releaseStaged(scope, { id, chunks });
    throw error;
  }
  return { id, chunks };
}

/** Gives up staged blobs after an error. If the commit took effect after all, there is no record left to release. */
export async function releaseStaged(scope: Scope, { id }: Staged): Promise<void> {
  try {
    await scope.write(async ({ looseBlobs }) => {
      await looseBlobs.put((await looseBlobs.get([id])).map((record) => ({ ...record, lease: null })));
    });
  } catch (error) {
    scope.events.fail(error, scope.tenantId, 'Could not release unused blobs; they go when their lease ends');
  }
}

/**
 * Counts a reference from each original to each of its chunks. Gives false, and discards what was staged, if a chunk
 * has gone since staging: its last message was deleted, or a sweep took this writer for dead.
 */
export async function referToChunks(
  repositories: Repositories,
  staged: Staged,
  originals: readonly (readonly ChunkRef[])[],
): Promise<boolean> {
  const counts = countReferences(originals);
  const [record] = await repositories.looseBlobs.get([staged.id]);
  const existing = await repositories.chunks.get([...counts.keys()]);
  const available = new Map([...(record?.lease ? staged.chunks : []), ...existing].map((chunk) => [chunk.hash, chunk]));
  const isComplete = [...counts.keys()].every((hash) => available.has(hash));
  const used = isComplete ? [...available.values()].filter(({ hash }) => counts.has(hash)) : [];
  await repositories.chunks.put(used.map((chunk) => ({ ...chunk, refs: chunk.refs + (counts.get(chunk.hash) ?? 0) })));

  const usedKeys = new Set(used.map(({ blobKey }) => blobKey));
  if (record) await repositories.looseBlobs.delete([staged.id]);
  await discardBlobs(
    repositories,
    staged.chunks.map(({ blobKey }) => blobKey).filter((key) => !usedKeys.has(key)),
  );
  return isComplete;
}

/** Takes the references of deleted originals back, and discards the blobs that nothing refers to any more. */
export async function releaseChunks(
  repositories: Repositories,
  originals: readonly (readonly ChunkRef[])[],
): Promise<void> {
  const counts = countReferences(originals);
  const chunks = (await repositories.chunks.get([...counts.keys()])).map((chunk) => {
    return { ...chunk, refs: chunk.refs - (counts.get(chunk.hash) ?? 0) };
  });
  const unused = chunks.filter(({ refs }) => refs <= 0);
  await repositories.chunks.put(chunks.filter(({ refs }) => refs > 0));
  await repositories.chunks.delete(unused.map(({ hash }) => hash));
  await discardBlobs(
    repositories,
    unused.map(({ blobKey }) => blobKey),
  );
}

function countReferences(originals: readonly (readonly ChunkRef[])[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const chunks of originals) {
    for (const hash of new Set(chunks.map((chunk) => chunk.hash))) counts.set(hash, (counts.get(hash) ?? 0) + 1);
  }
  return counts;
}
