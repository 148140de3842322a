import { v7 as uuidv7 } from 'uuid';
import type { Scope } from '../archive/kernel.js';
import { isAbandoned } from '../archive/lease.js';
import type { Repositories } from '../contracts/store.js';
import { pages } from '../paging.js';

// Every blob is named in the store before it is written and until after it is deleted, so a crash orphans none.

/** How long a blob that a lock keeps is left alone. */
const RETRY_MS = 6 * 60 * 60_000;

/** Hands blobs over to the next sweep. */
export async function discardBlobs({ looseBlobs }: Repositories, keys: string[]): Promise<void> {
  if (keys.length > 0) await looseBlobs.put([{ id: uuidv7(), keys, lease: null, retryAt: null }]);
}

/** Deletes the discarded blobs, and those of writers that are gone. */
export async function sweepBlobs(scope: Scope): Promise<void> {
  for await (const page of pages(scope.read, ({ looseBlobs }) => looseBlobs, { limit: 20 })) {
    const ids = page
      .filter(({ lease, retryAt }) => (lease ? isAbandoned(lease, scope.now()) : (retryAt ?? 0) <= scope.now()))
      .map(({ id }) => id);
    if (ids.length === 0) continue;
    // Taking the lease away first makes a writer that is alive after all start again, instead of committing.
    const claimed = await scope.write(async ({ looseBlobs }) => {
      const records = (await looseBlobs.get(ids)).map((record) => ({ ...record, lease: null }));
      await looseBlobs.put(records);
      return records;
    });
    const retained = new Set((await scope.blobs.delete(claimed.flatMap(({ keys }) => keys))).retained);
    const left = claimed.map((record) => ({
      ...record,
      keys: record.keys.filter((key) => retained.has(key)),
      retryAt: scope.now() + RETRY_MS,
    }));
    await scope.write(async ({ looseBlobs }) => {
      await looseBlobs.delete(ids);
      await looseBlobs.put(left.filter(({ keys }) => keys.length > 0));
    });
  }
}
