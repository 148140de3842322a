import type { ChunkRef } from '../contracts/records.js';
import type { Repositories } from '../contracts/store.js';
import { discardBlobs } from './loose-blobs.js';
import { adoptStaged, type Staged } from './stage.js';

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
  const existing = await repositories.chunks.get([...counts.keys()]);
  let isComplete = false;
  await adoptStaged(repositories, staged, (usable) => {
    const available = new Map([...usable, ...existing].map((chunk) => [chunk.hash, chunk]));
    isComplete = [...counts.keys()].every((hash) => available.has(hash));
    const used = isComplete ? [...available.values()].filter(({ hash }) => counts.has(hash)) : [];
    return used.map((chunk) => ({ ...chunk, refs: chunk.refs + (counts.get(chunk.hash) ?? 0) }));
  });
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
