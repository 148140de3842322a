import type { StoragePlugin } from './plugin.js';

/** Keeps opaque bytes. A key has up to 64 characters of `a-z`, `0-9` and `-`. */
export interface BlobStore extends StoragePlugin {
  /**
   * Resolves once every blob would survive a power loss. Putting a key again replaces it. Storage that keeps versions
   * gives each key's, so that the kernel reads the very one that it wrote.
   */
  put(blobs: readonly BlobEntry[]): Promise<{ versions?: Record<string, string> }>;
  /** Iterating throws `BLOB_MISSING` if there is no such blob. */
  get(key: string, version?: string): AsyncIterable<Uint8Array>;
  /** Every key once, in batches that are not empty, in any order. */
  list(): AsyncIterable<string[]>;
  /** Deletes every version; a missing key counts as deleted. `retained` names those that a lock still keeps. */
  delete(keys: readonly string[]): Promise<{ retained: string[] }>;
}

/** One blob for `BlobStore.put`. The kernel chooses the key, and the bytes are opaque to the store. */
export interface BlobEntry {
  key: string;
  bytes: Uint8Array;
}
