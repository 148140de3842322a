import type { Readable } from 'node:stream';
import type { Attachment } from '../contracts/records.js';
import type { ExportOptions, ExportResult } from '../export/export.js';
import type { IngestOptions, IngestResult, RawMessage } from '../ingest/direct.js';
import type { Email, EmailDetail } from '../messages/email.js';
import type { ListMessagesOptions } from '../messages/read.js';
import type { RewriteResult } from '../originals/rewrite.js';
import type { Page, PageOptions } from '../paging.js';
import type { ReindexResult } from '../search/reindex.js';
import type { SearchOptions, SearchPage } from '../search/search.js';
import type { Run, SkippedItem, SkippedOptions } from '../sources/runs.js';
import type { Source } from '../sources/source.js';
import type { NewSource, SourceChanges } from '../sources/sources.js';
import type { SyncOptions } from '../sources/sync.js';
import type { Verification } from '../verify/verify.js';
import type { ArchiveEvents } from './events.js';
import type { TaskOptions } from './progress.js';
import type { Status } from './status.js';

/** The host's trusted handle on one tenant's mail. */
export interface TenantArchive {
  readonly tenantId: string;
  /** Archives one message. Resolves once it is durable and, unless the search engine is down, searchable. */
  ingest(raw: RawMessage, options?: IngestOptions): Promise<IngestResult>;
  /** Answers a query in the search language. The empty query matches everything. */
  search(query?: string, options?: SearchOptions): Promise<SearchPage>;
  readonly messages: Messages;
  readonly sources: Sources;
  readonly runs: Runs;
  /** Writes the originals of every match, with a manifest of their hashes. */
  export(options: ExportOptions): Promise<ExportResult>;
  /** Checks originals against their hashes, the index against the store, and the audit chain. */
  verify(options?: TaskOptions): Promise<Verification>;
  /** Reads every original again, and rebuilds all that is derived from it. Search keeps working meanwhile. */
  reindex(options?: TaskOptions): Promise<ReindexResult>;
  status(): Promise<Status>;
  /**
   * Encrypts the blobs from before `encryption` was on, and moves old ones as `tiering` says. Background work does the
   * same every hour. Mail stays readable meanwhile, and an interrupted call is carried on by the next.
   */
  rewriteBlobs(options?: TaskOptions): Promise<RewriteResult>;
  /**
   * Makes the tenant's originals and credentials unreadable for good, and closes it to new mail. Needs
   * `enableDeletion`, and asks every RetentionHook. What is not encrypted stays, such as subjects and the index.
   */
  destroyKey(): Promise<void>;
}

/** An id that does not exist in this tenant is `NOT_FOUND`. */
export interface Messages {
  get(id: string): Promise<EmailDetail>;
  /** The original, byte for byte. The stream fails rather than deliver a damaged chunk. */
  raw(id: string): Promise<Readable>;
  attachment(id: string, attachmentId: string): Promise<Attachment & { content: Readable }>;
  /** Reads from the store rather than the index; most recently archived first. */
  list(options?: ListMessagesOptions): Promise<Page<Email>>;
  /** Needs `enableDeletion`, and asks every RetentionHook. The message does not come back from its source. */
  delete(id: string): Promise<void>;
}

export interface Sources {
  /** Tests the connection, and fetches nothing. */
  create(source: NewSource): Promise<Source>;
  get(id: string): Promise<Source>;
  list(): Promise<Source[]>;
  update(id: string, changes: SourceChanges): Promise<Source>;
  /** Refused with `CONFLICT` while the source has mail or is being read. */
  delete(id: string): Promise<void>;
  /**
   * Archives what the source has, from where the last run stopped. An item or a mailbox that fails is counted, and
   * the run goes on. Rejects when the source cannot be listed, the archive cannot be written, or the signal aborts.
   */
  sync(id: string, options?: SyncOptions): Promise<Run>;
  /** Hands a run to background work, in any process that has called `start`. It survives the loss of its worker. */
  enqueue(id: string, options?: Pick<SyncOptions, 'providerConfig'>): Promise<Run>;
  /** Newest first. */
  runs(id: string, options?: PageOptions): Promise<Page<Run>>;
  /** The items that were excluded or failed, and have not been archived since. */
  skipped(id: string, options?: SkippedOptions): Promise<Page<SkippedItem>>;
}

export interface Runs {
  get(id: string): Promise<Run>;
}

/** The handle on the tenant `default`, and on the archive as a whole. */
export interface Archive extends TenantArchive {
  /** A tenant exists from its first write on. Its id has 1 to 128 characters, and case matters. */
  tenant(id: string): TenantArchive;
  tenants(): Promise<string[]>;
  /** Wraps every tenant's key with the present `secret` or wrapper. No mail is rewritten. */
  rotateSecret(): Promise<{ tenants: number }>;
  /** Listens to all tenants, in this process. Returns a function that stops listening. */
  on<Name extends keyof ArchiveEvents>(name: Name, listener: (event: ArchiveEvents[Name]) => unknown): () => void;
  /** Starts background work, which keeps the process alive until `close`. */
  start(): Promise<void>;
  /** Cancels runs, waits for work under way, and releases everything. */
  close(): Promise<void>;
}
