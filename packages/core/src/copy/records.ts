import { isDeepStrictEqual } from 'node:util';
import type { Scope } from '../archive/kernel.js';
import type { Repositories, Repository } from '../contracts/store.js';
import { PURGE_SETTING } from '../deletion/pending.js';
import { SCRUB_SETTING } from '../deletion/purge.js';
import { pages } from '../paging.js';
import { INDEX_SETTING, REINDEX_SETTING } from '../search/index-state.js';
import { VECTORS_SETTING } from '../semantic/backlog.js';

/** In the system tenant of a copy's target, until the copy is complete. */
export const COPY_SETTING = 'unfinished copy';

/** They speak of one place's blobs, index, files and processes. Every other repository is copied, whenever it was added. */
const LOCAL = new Set<keyof Repositories>([
  'chunks',
  'looseBlobs',
  'backlog',
  'vectorBacklog',
  'leases',
  'throttles',
  'uploads',
]);
const LOCAL_SETTINGS = new Set<unknown>([
  INDEX_SETTING,
  REINDEX_SETTING,
  VECTORS_SETTING,
  COPY_SETTING,
  PURGE_SETTING,
  SCRUB_SETTING,
]);
const PAGE_SIZE = 200;

type Row = Record<string, unknown>;

/** Makes the target's records equal to the snapshot's, writing only what differs. */
export async function copyRecords(snapshot: Repositories, target: Scope): Promise<void> {
  // The audit chain goes first: it is how a later run knows the target for a copy of this archive.
  for (const name of new Set(['audit', ...Object.keys(snapshot)] as (keyof Repositories)[])) {
    if (LOCAL.has(name)) continue;
    const pick = (repositories: Repositories): Repository<Row, string> => repositories[name] as never;
    const { key } = pick(snapshot);
    const shared = (page: Row[]): Row[] => page.filter((row) => name !== 'settings' || !LOCAL_SETTINGS.has(row[key]));
    const noteForIndex = async ({ backlog }: Repositories, ids: unknown[]): Promise<void> => {
      if (name === 'messages') await backlog.put(ids.map((id) => ({ messageId: id as string })));
    };

    for await (const page of pages(target.read, pick, { limit: PAGE_SIZE })) {
      const gone = new Set(shared(page).map((row) => row[key]));
      for (const row of await pick(snapshot).get([...gone])) gone.delete(row[key]);
      if (gone.size === 0) continue;
      await target.write(async (repositories) => {
        await pick(repositories).delete([...gone]);
        await noteForIndex(repositories, [...gone]);
      });
    }
    for await (const page of pages((work) => work(snapshot), pick, { limit: PAGE_SIZE })) {
      target.signal.throwIfAborted();
      await target.write(async (repositories) => {
        const present = new Map(
          (await pick(repositories).get(page.map((row) => row[key]))).map((row) => [row[key], row]),
        );
        const changed = shared(page).filter((row) => !isDeepStrictEqual(row, present.get(row[key])));
        await pick(repositories).put(changed);
        await noteForIndex(
          repositories,
          changed.map((row) => row[key]),
        );
      });
    }
  }
}
