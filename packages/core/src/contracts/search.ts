import type { Comparison, Condition, Filter, FilterFields } from '../filter/filter.js';
import type { StoragePlugin } from './plugin.js';

/**
 * A rebuildable index. The kernel cuts text into terms and folds them, for documents and queries alike, so that every
 * engine gives the same answers. An engine splits at spaces and treats the terms as opaque. `start` must not fail
 * because a server is down.
 */
export interface Search extends StoragePlugin {
  /** It honours a request's `typos`. */
  readonly toleratesTypos?: boolean;
  /** Stays the same until the index is lost or replaced, upon which the kernel rebuilds it. */
  identity(): Promise<string>;
  /** Adds or replaces documents, each id at most once a call. Resolves once they are durable and searchable. */
  index(tenantId: string, documents: readonly SearchDocument[]): Promise<void>;
  /** An id that is not there counts as removed. */
  remove(tenantId: string, ids: readonly string[]): Promise<void>;
  query(tenantId: string, request: SearchRequest): Promise<SearchResult>;
  /** Every match once, in batches, in any order. The caller may use the index between batches. */
  scan(tenantId: string, request: Pick<SearchRequest, 'query' | 'filter'>): AsyncIterable<IndexEntry[]>;
}

/** The parts of a message that a Search indexes apart. `attachment` is the text inside attached files. */
export type TextField = 'body' | 'subject' | 'from' | 'to' | 'cc' | 'bcc' | 'filename' | 'attachment';

/** One message for `Search.index`: its fields for filters, and text that the kernel has cut into terms. */
export interface SearchDocument extends FilterFields {
  revision: number;
  /**
   * Each line is one value, such as a text part or a name, as terms joined by single spaces. A phrase never spans two
   * lines. A term has at most 240 bytes, with no upper-case ASCII letter, no white space, no `"`, and no `|`.
   */
  text: Record<TextField, string>;
}

/** Matches when one of the fields has a line with these terms in a row. */
export interface TextMatch {
  op: 'text';
  fields: readonly TextField[];
  terms: readonly string[];
  /** The last term need only begin a term of the line. */
  prefix: boolean;
}

/** A parsed query: a Filter that may also match text. */
export type Query = Condition<Comparison | TextMatch>;

/** The order of a search's hits. The dates are those of sending, not of archiving. */
export type SortOrder = 'date_desc' | 'date_asc' | 'relevance';

/** What `Search.query` answers: one page of a query that the kernel has parsed. */
export interface SearchRequest {
  query: Query;
  /** What the caller may see. */
  filter?: Filter;
  /** By date, ties are ordered by id in the same direction. By relevance, ties are newest first. */
  sort: SortOrder;
  limit: number;
  offset?: number;
  /** For the date orders: start after this hit. It does not change the total. */
  after?: SearchPosition;
  /**
   * A wanted match of one whole term of letters alone also takes terms one edit away from 5 letters on, and two from 9.
   * Two swapped letters are one edit.
   * Phrases, prefixes and whatever stands under a `not` stay exact.
   */
  typos?: boolean;
}

/** A hit as a Search gives it, and takes it back as `after`. `sentAt` is in milliseconds since 1970. */
export interface SearchPosition {
  id: string;
  sentAt: number;
}

/** What `Search.query` gives: the ids of one page, for which the kernel reads the messages itself. */
export interface SearchResult {
  /** Exact. */
  total: number;
  hits: SearchPosition[];
}

/** A match of `Search.scan`, with the revision that was indexed, by which a stale entry is told. */
export interface IndexEntry {
  id: string;
  revision: number;
}
