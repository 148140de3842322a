import type { Filter, FilterFields } from '../filter/filter.js';
import type { StoragePlugin } from './plugin.js';

/**
 * A rebuildable index of what messages mean, beside the Search. It ranks, and is never complete: no hold, export or
 * deletion rests on it. `start` must not fail because a server is down.
 */
export interface SemanticSearch extends StoragePlugin {
  /** Stays the same until the index is lost or the model changes, upon which the kernel rebuilds it. */
  identity(signal: AbortSignal): Promise<string>;
  /**
   * Adds or replaces documents, each id at most once a call, and resolves once they are durable and searchable. A document
   * comes again whenever a field changes, mostly with the same text. Rejecting with `INVALID_INPUT` blames a document, and
   * the kernel splits the batch; any other rejection means "not now".
   */
  index(tenantId: string, documents: readonly SemanticDocument[], signal: AbortSignal): Promise<void>;
  /** An id that is not there counts as removed. It must work while the embedding service is down. */
  remove(tenantId: string, ids: readonly string[], signal: AbortSignal): Promise<void>;
  count(tenantId: string, signal: AbortSignal): Promise<number>;
  /** Every id once, in batches, in any order. */
  scan(tenantId: string, signal: AbortSignal): AsyncIterable<string[]>;
  /** The ids of the nearest documents among those that pass the filter, the nearest first. */
  nearest(tenantId: string, request: NearestRequest, signal: AbortSignal): Promise<string[]>;
}

/** As it was written. Either may be empty. */
export interface MessageText {
  subject: string;
  /** The start of the body, at most 20,000 characters. */
  text: string;
}

/** One message for `SemanticSearch.index`: the text to embed, and its fields for filters. */
export interface SemanticDocument extends FilterFields, MessageText {}

/** What `SemanticSearch.nearest` answers with the ids of the closest messages that pass `filter`. */
export interface NearestRequest {
  /** What somebody typed, or a message. */
  like: string | MessageText;
  /** Its `in` lists may have thousands of ids. */
  filter: Filter;
  /** At most 1,000. */
  limit: number;
}
