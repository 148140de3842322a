import { type Filter, type FilterFields, MailkeepError, type StoragePlugin } from '@mailkeep/core';

export interface Embedded {
  /** Of the text that was embedded. */
  hash: string;
  vector: Float32Array;
}

export interface VectorEntry extends Embedded {
  fields: FilterFields;
}

/** Whose vectors a call is about. `space` stands for the model and for how text is prepared for it. */
export interface Scope {
  space: string;
  tenantId: string;
  signal: AbortSignal;
}

/**
 * A vector index: `sqliteVec()` or `qdrant()`. It holds one space at a time. `identity` and `put` drop the vectors of any
 * other; reading finds none of them; `remove` works in whichever there is.
 */
export interface Vectors extends StoragePlugin {
  identity(space: string, signal: AbortSignal): Promise<string>;
  get(scope: Scope, ids: readonly string[]): Promise<Embedded[]>;
  /** At least one entry, and all vectors of one length. */
  put(scope: Scope, entries: readonly VectorEntry[]): Promise<void>;
  remove(scope: Scope, ids: readonly string[]): Promise<void>;
  count(scope: Scope): Promise<number>;
  scan(scope: Scope): AsyncIterable<string[]>;
  /** By cosine distance. */
  nearest(scope: Scope, vector: Float32Array, filter: Filter, limit: number): Promise<string[]>;
}

export function checkLength(vector: Float32Array | undefined, stored: number): void {
  if (vector?.length === stored) return;
  throw new MailkeepError(
    'SEARCH_FAILED',
    `The model now gives vectors of ${vector?.length} numbers, and the index holds vectors of ${stored}. If the model has changed, give it a new name, so that the index is rebuilt.`,
  );
}
