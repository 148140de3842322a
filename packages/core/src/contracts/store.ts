import type { Filter } from '../filter/filter.js';
import type { Plugin } from './plugin.js';
import type {
  AuditRecord,
  BacklogRecord,
  ChunkRecord,
  CursorRecord,
  DeletionRecord,
  IdentityRecord,
  LeaseRecord,
  LooseBlobsRecord,
  MessageRecord,
  RunRecord,
  SettingRecord,
  SkippedRecord,
  SourceRecord,
  ThreadLinkRecord,
} from './records.js';

/** The only source of truth. Transactions are not nested, and their repositories see one tenant only. If one is lost with its connection, the Store may run its `work` again. */
export interface Store extends Plugin {
  /** Runs `work` on one snapshot, without waiting for writers. */
  read<T>(tenantId: string, work: (repositories: Repositories) => Promise<T>): Promise<T>;
  /**
   * Runs `work` as the tenant's only writer, across all processes: what it reads stays true until it ends. Resolves
   * once the commit would survive a power loss. If `work` rejects, nothing is kept and its error is passed on.
   */
  write<T>(tenantId: string, work: (repositories: Repositories) => Promise<T>): Promise<T>;
  /** Every tenant that has had a committed write. The kernel keeps its own settings under the empty id. */
  tenants(): Promise<string[]>;
}

export interface Repositories {
  messages: MessageRepository;
  identities: Repository<IdentityRecord, 'key'>;
  threadLinks: Repository<ThreadLinkRecord, 'key'>;
  deletions: Repository<DeletionRecord, 'messageId'>;
  chunks: ChunkRepository;
  looseBlobs: Repository<LooseBlobsRecord, 'id'>;
  leases: Repository<LeaseRecord, 'name'>;
  backlog: Repository<BacklogRecord, 'messageId'>;
  sources: Repository<SourceRecord, 'id'>;
  cursors: Repository<CursorRecord, 'key', Pick<CursorRecord, 'sourceId'>>;
  runs: Repository<RunRecord, 'id', Partial<Pick<RunRecord, 'sourceId' | 'status'>>>;
  skipped: Repository<SkippedRecord, 'key', Partial<Pick<SkippedRecord, 'sourceId' | 'runId' | 'mailbox' | 'kind'>>>;
  audit: Repository<AuditRecord, 'id'>;
  settings: Repository<SettingRecord, 'name'>;
}

/** Records of one kind, named by the field `Key`. Lists of any length are accepted, the empty one too. */
export interface Repository<T, Key extends keyof T, Where = never> {
  readonly key: Key;
  /** The records that exist, each once, in any order. */
  get(keys: readonly T[Key][]): Promise<T[]>;
  /** In the order of the key. */
  list(options: ListOptions<T[Key], Where>): Promise<T[]>;
  count(where?: Where): Promise<number>;
  /** Adds or replaces records, each key at most once a call. */
  put(records: readonly T[]): Promise<void>;
  /** A key that is not there counts as deleted. */
  delete(keys: readonly T[Key][]): Promise<void>;
}

export interface ListOptions<Key, Where> {
  limit: number;
  after?: Key;
  descending?: boolean;
  where?: Where;
}

export interface MessageRepository extends Repository<MessageRecord, 'id', Filter> {
  /** Of the messages that exist. */
  revisions(ids: readonly string[]): Promise<Pick<MessageRecord, 'id' | 'revision'>[]>;
  totals(where?: Filter): Promise<{ count: number; sizeBytes: number }>;
}

export interface ChunkRepository
  extends Repository<ChunkRecord, 'hash', Partial<Pick<ChunkRecord, 'isEncrypted' | 'isCold'>>> {
  totals(): Promise<{ count: number; storedBytes: number }>;
}
