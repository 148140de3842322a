import { sqlite } from '@mailkeep/store-sqlite';

/** The store, blobs and search that the tests run on. */
export function openStorage(place) {
  return sqlite({ dir: place });
}
