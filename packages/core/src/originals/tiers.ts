import type { BlobStore } from '../contracts/blob-store.js';
import { MailkeepError } from '../errors.js';

/** A blob's key says where it is, so that whatever knows the key can read or delete it. */
export const COLD_PREFIX = 'c-';

export function missingTier(): MailkeepError {
  return new MailkeepError(
    'STORAGE_FAILED',
    'Older mail has moved to a second blob store. Give createArchive the option tiering.',
  );
}

/** The two blob stores as one. Each is started and closed as a plugin of its own. */
export function tieredBlobs(hot: BlobStore, cold: BlobStore | undefined): BlobStore {
  const storeOf = (key: string): BlobStore => {
    if (!key.startsWith(COLD_PREFIX)) return hot;
    if (cold) return cold;
    throw missingTier();
  };
  const eachStore = async <T, R>(
    items: readonly T[],
    keyOf: (item: T) => string,
    call: (store: BlobStore, own: T[]) => Promise<R>,
  ): Promise<R[]> => {
    const results: R[] = [];
    for (const store of new Set(items.map((item) => storeOf(keyOf(item))))) {
      results.push(
        await call(
          store,
          items.filter((item) => storeOf(keyOf(item)) === store),
        ),
      );
    }
    return results;
  };
  return {
    name: hot.name,
    async put(blobs) {
      const results = await eachStore(
        blobs,
        ({ key }) => key,
        (store, own) => store.put(own),
      );
      return { versions: Object.assign({}, ...results.map((result) => result?.versions)) };
    },
    get: (key, version) => storeOf(key).get(key, version),
    list: () => hot.list(),
    async delete(keys) {
      const results = await eachStore(
        keys,
        (key) => key,
        (store, own) => store.delete(own),
      );
      return { retained: results.flatMap(({ retained }) => retained) };
    },
  };
}
