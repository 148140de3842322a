import { randomBytes } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import { v7 as uuidv7 } from 'uuid';
import type { Scope } from '../archive/kernel.js';
import { newLease } from '../archive/lease.js';
import type { BlobEntry } from '../contracts/blob-store.js';
import type { ChunkRecord } from '../contracts/records.js';
import type { Repositories } from '../contracts/store.js';
import { encryptBlob } from './blob-format.js';
import { discardBlobs } from './loose-blobs.js';
import { COLD_PREFIX } from './tiers.js';

const LEASE_MS = 60 * 60_000;
/** How long encrypting may keep the host's thread at a stretch. */
const SLICE_MS = 5;

export interface NewChunk extends Partial<Pick<ChunkRecord, 'isEncrypted' | 'isCold' | 'writtenAt'>> {
  hash: string;
  sizeBytes: number;
  blob: Uint8Array;
}

/** Blobs that are durable, but that no chunk in the store refers to yet. */
export interface Staged {
  id: string;
  chunks: ChunkRecord[];
}

/**
 * Writes blobs, encrypted if the archive encrypts, and then runs `commit`, which is to call `adoptStaged`. `select` runs in
 * the transaction that names the blobs as loose.
 */
export async function withStaged<T>(
  scope: Scope,
  select: (repositories: Repositories) => Promise<NewChunk[]>,
  commit: (repositories: Repositories, staged: Staged) => Promise<T>,
): Promise<T> {
  const id = uuidv7();
  // A key is never used twice, so deleting a chunk cannot hit the same chunk brought again. The shared random start
  // keeps a batch together in the blob store's index.
  const start = randomBytes(12).toString('hex');
  const keyOf = ({ isCold }: NewChunk, i: number): string =>
    (isCold ? COLD_PREFIX : '') + start + i.toString(16).padStart(4, '0');
  const selected = await scope.write(async (repositories) => {
    const chunks = await select(repositories);
    const lease = newLease(scope.now(), LEASE_MS);
    if (chunks.length > 0) await repositories.looseBlobs.put([{ id, keys: chunks.map(keyOf), lease, retryAt: null }]);
    return chunks;
  });
  try {
    const chunks = selected.length > 0 ? await writeBlobs(scope, selected, keyOf) : [];
    return await scope.write((repositories) => commit(repositories, { id, chunks }));
  } catch (error) {
    await release(scope, id);
    throw error;
  }
}

async function writeBlobs(
  scope: Scope,
  chunks: NewChunk[],
  keyOf: (chunk: NewChunk, i: number) => string,
): Promise<ChunkRecord[]> {
  const key = scope.keys.isEncrypting ? (await scope.keys.of(scope)).blobs : undefined;
  const entries: BlobEntry[] = [];
  let sliceStart = performance.now();
  for (const [i, chunk] of chunks.entries()) {
    const bytes = key && !chunk.isEncrypted ? encryptBlob(chunk.blob, key, chunk.hash) : chunk.blob;
    entries.push({ key: keyOf(chunk, i), bytes });
    if (performance.now() - sliceStart > SLICE_MS) sliceStart = await setImmediate().then(() => performance.now());
  }
  const { versions } = await scope.blobs.put(entries);
  return chunks.map(({ hash, sizeBytes, isEncrypted = false, isCold = false, writtenAt = scope.now() }, i) => {
    const { key: blobKey, bytes } = entries[i] as BlobEntry;
    const place = { blobKey, blobVersion: versions?.[blobKey] ?? null, storedBytes: bytes.length };
    return { hash, sizeBytes, ...place, isEncrypted: isEncrypted || key !== undefined, isCold, writtenAt, refs: 0 };
  });
}

/**
 * Stores the chunks that `choose` gives, and discards the staged blobs that they do not use. `choose` gets none of the
 * staged chunks if a sweep has taken this writer for dead.
 */
export async function adoptStaged(
  repositories: Repositories,
  staged: Staged,
  choose: (usable: ChunkRecord[]) => ChunkRecord[],
): Promise<void> {
  const [record] = staged.chunks.length > 0 ? await repositories.looseBlobs.get([staged.id]) : [];
  const chosen = choose(record?.lease ? staged.chunks : []);
  await repositories.chunks.put(chosen);
  if (record) await repositories.looseBlobs.delete([staged.id]);
  const used = new Set(chosen.map(({ blobKey }) => blobKey));
  await discardBlobs(
    repositories,
    staged.chunks.map(({ blobKey }) => blobKey).filter((key) => !used.has(key)),
  );
}

/** Gives the blobs up after an error. If the commit took effect after all, there is no record left to release. */
async function release(scope: Scope, id: string): Promise<void> {
  try {
    // Not `scope.write`, which refuses once an exclusive lease is lost.
    await scope.store.write(scope.tenantId, async ({ looseBlobs }) => {
      await looseBlobs.put((await looseBlobs.get([id])).map((record) => ({ ...record, lease: null })));
    });
  } catch (error) {
    scope.events.fail(error, scope.tenantId, 'Could not release unused blobs; they go when their lease ends');
  }
}
