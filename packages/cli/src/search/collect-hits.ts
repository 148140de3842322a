import type { Hit, SearchOptions, SearchPage, TenantArchive } from '@mailkeep/core';
import type { Context } from '../command.js';

/** Reads pages until `limit` messages are found, copies included, and gives them as one page. */
export async function collectHits(
  { setup, signal }: Context,
  archive: TenantArchive,
  query: string,
  options: SearchOptions & { limit: number },
): Promise<SearchPage> {
  const hits = new Map<string, Hit>();
  let { cursor, limit: wanted } = options;
  let unindexed = 0;
  for (;;) {
    const page = await archive.search(query, { ...options, cursor, limit: Math.min(wanted, setup.limits.maxPageSize) });
    signal.throwIfAborted();
    for (const hit of page.hits) {
      // The kernel folds copies only within a page.
      const key = options.collapse ? hit.fingerprint : hit.id;
      const first = hits.get(key);
      if (first) first.copies.push(hit.id, ...hit.copies);
      else hits.set(key, hit);
      wanted -= 1 + hit.copies.length;
    }
    unindexed = Math.max(unindexed, page.unindexed);
    cursor = page.nextCursor;
    if (wanted <= 0 || !cursor)
      return {
        total: page.total,
        hits: [...hits.values()],
        nextCursor: cursor,
        unindexed,
        unextracted: page.unextracted,
      };
  }
}
