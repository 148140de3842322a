import type { Readable } from 'node:stream';
import type { Origin } from '../access/actor.js';
import type { Roles } from '../access/roles.js';
import type { ApiKeys } from '../accounts/api-keys.js';
import type { Auth } from '../accounts/auth.js';
import type { Profile } from '../accounts/profile.js';
import type { Users } from '../accounts/users.js';
import type { Audit } from '../audit/api.js';
import type { Actor, Permission } from '../contracts/policy.js';
import type { Dashboard } from '../dashboard/dashboard.js';
import type { ExportOptions, ExportResult } from '../export/export.js';
import type { RestoreOptions, RestoreResult } from '../export/restore.js';
import type { ExportStreamOptions } from '../export/stream.js';
import type { ExtractOptions, ExtractResult } from '../extraction/extract.js';
import type { Holds } from '../holds/api.js';
import type { Cases } from '../holds/cases.js';
import type { IngestOptions, IngestResult, RawMessage } from '../ingest/direct.js';
import type { Messages } from '../messages/api.js';
import type { RewriteResult } from '../originals/rewrite.js';
import type { RetentionApi } from '../retention/api.js';
import type { Runs } from '../runs/runs.js';
import type { ReindexOptions, ReindexResult } from '../search/reindex.js';
import type { SearchOptions, SearchPage } from '../search/search.js';
import type { EmbedResult } from '../semantic/embed.js';
import type { Settings } from '../settings/system.js';
import type { Sources } from '../sources/api.js';
import type { Upload, UploadOptions } from '../uploads/upload.js';
import type { Verification } from '../verify/verify.js';
import type { ArchiveEvents } from './events.js';
import type { Health } from './health.js';
import type { Limits } from './limits.js';
import type { TaskOptions } from './progress.js';
import type { Status } from './status.js';

/**
 * One tenant's mail, as somebody may use it. Without the permission for a method, it rejects with `FORBIDDEN`; what the
 * actor may not see is `NOT_FOUND`. Both are audited.
 */
export interface ActorArchive {
  readonly tenantId: string;
  readonly limits: Readonly<Limits>;
  /** What the host has set up: search by meaning, an engine with typo tolerance, and `enableDeletion`. */
  readonly features: Readonly<Record<'semantic' | 'typos' | 'deletion', boolean>>;
  /** Archives one message. Resolves once it is durable and, unless the search engine is down, searchable. */
  ingest(raw: RawMessage, options?: IngestOptions): Promise<IngestResult>;
  /** Keeps a file for a day, for a source to import. */
  upload(content: Uint8Array | AsyncIterable<Uint8Array>, options?: UploadOptions): Promise<Upload>;
  /** Answers a query in the search language. The empty query matches everything. */
  search(query?: string, options?: SearchOptions): Promise<SearchPage>;
  readonly messages: Messages;
  readonly sources: Sources;
  readonly runs: Runs;
  readonly retention: RetentionApi;
  readonly holds: Holds;
  readonly cases: Cases;
  readonly audit: Audit;
  readonly dashboard: Dashboard;
  readonly users: Users;
  readonly roles: Roles;
  readonly apiKeys: ApiKeys;
  readonly profile: Profile;
  readonly settings: Settings;
  /** What the actor may do to at least something, so that a user interface can leave out the rest. */
  permissions(): Promise<Permission[]>;
  /** Rejects, and records the denial, unless `permissions` includes this one. */
  authorize(permission: Permission): Promise<void>;
  /** Writes the originals of every match, with a manifest of their hashes. */
  export(options: ExportOptions): Promise<ExportResult>;
  /** The same as a stream, written as it is read. Read it to its end, or destroy it. */
  exportStream(options: ExportStreamOptions): Promise<Readable>;
  /** Appends every match to an IMAP account, with its folders and date. Running it again doubles nothing. */
  restore(options: RestoreOptions): Promise<RestoreResult>;
  /** Checks originals against their hashes, the index against the store, and the audit chain. */
  verify(options?: TaskOptions): Promise<Verification>;
  /** Reads every original again, and rebuilds all that is derived from it. Search keeps working meanwhile, and an interrupted call is carried on by the next. */
  reindex(options?: ReindexOptions): Promise<ReindexResult>;
  /** Makes the vectors that search by meaning lacks. Background work does too. */
  embed(options?: TaskOptions): Promise<EmbedResult>;
  /** Reads and indexes the attachments that wait for an extractor. Background work does too. Progress counts files. */
  extract(options?: ExtractOptions): Promise<ExtractResult>;
  status(): Promise<Status>;
  /** Finishes removing what deleted mail has left in the index, the blobs and the plugins' files. Background work does too. */
  purge(): Promise<void>;
  /**
   * Encrypts the blobs from before `encryption` was on, and moves old ones as `tiering` says. Background work does the
   * same every hour. Mail stays readable meanwhile, and an interrupted call is carried on by the next.
   */
  rewriteBlobs(options?: TaskOptions): Promise<RewriteResult>;
  /**
   * Makes the tenant's originals and credentials unreadable for good, and closes it to new mail. Needs
   * `enableDeletion` and no active hold, and asks every RetentionHook. What is not encrypted stays, such as subjects and the index.
   */
  destroyKey(): Promise<void>;
}

/** The host's trusted handle on one tenant, which may do everything. */
export interface TenantArchive extends ActorArchive {
  /** The same methods, limited by the actor's policy as it is at each call. It does no I/O, so make one a request. */
  as(actor: Actor, origin?: Origin): ActorArchive;
  readonly auth: Auth;
}

/** The handle on the tenant `default`, and on the archive as a whole. */
export interface Archive extends TenantArchive {
  /** A tenant exists from its first write on. Its id has 1 to 128 characters, and case matters. */
  tenant(id: string): TenantArchive;
  tenants(): Promise<string[]>;
  /**
   * Deletes all of a tenant's mail, and then everything else of it but the audit chain and its key. Needs `enableDeletion`
   * and no active hold, and asks every RetentionHook. If anything must stay, nothing is deleted.
   */
  removeTenant(id: string): Promise<{ deleted: number }>;
  /** The actor of a login token or an API key, in whichever tenant; `null` if it is unknown, expired or revoked. */
  authenticate(token: string): Promise<Actor | null>;
  /** Wraps every tenant's key with the present `secret` or wrapper. No mail is rewritten. */
  rotateSecret(): Promise<{ tenants: number }>;
  /** Listens to all tenants, in this process. Returns a function that stops listening. */
  on<Name extends keyof ArchiveEvents>(name: Name, listener: (event: ArchiveEvents[Name]) => unknown): () => void;
  /** Hands an error that no call can reject with to the logger and the `error` event. `message` is fixed text. */
  reportError(error: unknown, message: string): void;
  /** Asks each plugin that needs a disk or a server, and waits at most five seconds. It writes no audit entry. */
  health(): Promise<Health>;
  /** Starts background work, which keeps the process alive until `close`. */
  start(): Promise<void>;
  /** Cancels runs, waits for work under way, and releases everything. */
  close(): Promise<void>;
}
