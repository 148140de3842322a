import type { Plugin } from './plugin.js';

/** Keeps opaque bytes. A key has up to 64 characters of `a-z`, `0-9` and `-`. */
export interface BlobStore extends Plugin {
  /** Resolves once every blob would survive a power loss. Putting a key again replaces it. */
  put(blobs: readonly BlobEntry[]): Promise<void>;
  /** Iterating throws `BLOB_MISSING` if there is no such blob. */
  get(key: string): AsyncIterable<Uint8Array>;
  /** Every key once, in batches that are not empty, in any order. */
  list(): AsyncIterable<string[]>;
  /** A key that does not exist counts as deleted. `retained` names those that the storage will not release yet. */
  delete(keys: readonly string[]): Promise<{ retained: string[] }>;
}

export interface BlobEntry {
  key: string;
  bytes: Uint8Array;
}
