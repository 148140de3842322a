import type { Filter } from '../filter/filter.js';
import type { StoragePlugin } from './plugin.js';
import type {
  AuditRecord,
  BacklogRecord,
  ChunkRecord,
  CredentialRecord,
  CursorRecord,
  DeletionRecord,
  ExtractionRecord,
  FileUseRecord,
  IdentityRecord,
  LeaseRecord,
  LooseBlobsRecord,
  MessageRecord,
  RoleRecord,
  RunRecord,
  SettingRecord,
  SkippedRecord,
  SourceRecord,
  ThreadLinkRecord,
  ThrottleRecord,
  UploadRecord,
  UserRecord,
} from './records.js';
import type {
  AuditPolicyRecord,
  CaseRecord,
  HoldRecord,
  LabelRecord,
  LinkRecord,
  MessageLabelRecord,
  ReportItemRecord,
  RetentionEventRecord,
  RetentionPolicyRecord,
  StandingQueryRecord,
} from './retention-records.js';

/** The only source of truth. Transactions are not nested, and their repositories see one tenant only. If one is lost with its connection, the Store may run its `work` again. */
export interface Store extends StoragePlugin {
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

/** All the records that the kernel reads and writes through a Store, with a repository for each kind. */
export interface Repositories {
  messages: MessageRepository;
  identities: Repository<IdentityRecord, 'key'>;
  threadLinks: Repository<ThreadLinkRecord, 'key'>;
  deletions: Repository<DeletionRecord, 'messageId'>;
  chunks: ChunkRepository;
  extractions: Repository<ExtractionRecord, 'sha256', Having<ExtractionRecord, 'state'>>;
  /** With `pendingIn`: those whose extraction is pending, and whose message passes that Filter. */
  fileUses: Repository<FileUseRecord, 'key', Having<FileUseRecord, 'sha256' | 'messageId'> & { pendingIn?: Filter }>;
  looseBlobs: Repository<LooseBlobsRecord, 'id'>;
  leases: Repository<LeaseRecord, 'name'>;
  /** With a Filter: the entries whose message exists and passes it. With `deleted`: those whose message is gone. */
  backlog: Repository<BacklogRecord, 'messageId', Filter | 'deleted'>;
  /** The same for the SemanticSearch. */
  vectorBacklog: Repository<BacklogRecord, 'messageId', Filter | 'deleted'>;
  sources: Repository<SourceRecord, 'id', Having<SourceRecord, 'provider'>>;
  cursors: Repository<CursorRecord, 'key', Having<CursorRecord, 'sourceId'>>;
  runs: Repository<RunRecord, 'id', Having<RunRecord, 'kind' | 'sourceId' | 'status'>>;
  skipped: Repository<SkippedRecord, 'key', Having<SkippedRecord, 'sourceId' | 'runId' | 'mailbox' | 'kind'>>;
  audit: AuditRepository;
  auditPolicies: Repository<AuditPolicyRecord, 'id'>;
  settings: Repository<SettingRecord, 'name'>;
  roles: Repository<RoleRecord, 'id'>;
  users: Repository<UserRecord, 'id', Having<UserRecord, 'email' | 'externalId'>>;
  credentials: Repository<CredentialRecord, 'id', Having<CredentialRecord, 'hash' | 'userId' | 'kind'>>;
  throttles: Repository<ThrottleRecord, 'key'>;
  uploads: Repository<UploadRecord, 'id'>;
  policies: Repository<RetentionPolicyRecord, 'id'>;
  labels: Repository<LabelRecord, 'id'>;
  messageLabels: Repository<MessageLabelRecord, 'messageId', Having<MessageLabelRecord, 'labelId'>>;
  retentionEvents: Repository<RetentionEventRecord, 'id'>;
  holds: Repository<HoldRecord, 'id', Having<HoldRecord, 'id' | 'isActive' | 'caseId'>>;
  cases: Repository<CaseRecord, 'id'>;
  links: Repository<LinkRecord, 'key', Having<LinkRecord, 'ownerId' | 'messageId' | 'isReleased'>>;
  standingQueries: Repository<StandingQueryRecord, 'ownerId'>;
  reportItems: Repository<ReportItemRecord, 'key', Having<ReportItemRecord, 'runId' | 'outcome'>>;
}

/** The records in which each field given has that value, or one of those values. */
export type Having<T, Field extends keyof T> = {
  [Name in Field]?: NonNullable<T[Name]> | readonly NonNullable<T[Name]>[];
};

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

/** One page of a Repository's records, in the order of their keys. */
export interface ListOptions<Key, Where> {
  limit: number;
  after?: Key;
  /** How many to pass over. */
  offset?: number;
  descending?: boolean;
  where?: Where;
}

/** A Store's messages. It selects them by Filter, and gives totals without loading each one. */
export interface MessageRepository extends Repository<MessageRecord, 'id', Filter> {
  /** Of the messages that exist. */
  revisions(ids: readonly string[]): Promise<Pick<MessageRecord, 'id' | 'revision'>[]>;
  hashes(ids: readonly string[]): Promise<Pick<MessageRecord, 'id' | 'sha256'>[]>;
  totals(where?: Filter): Promise<{ count: number; sizeBytes: number }>;
  /**
   * Totals by a field's value: most messages first, and then in the order of the value. Messages without one are left
   * out. A message counts in each of its `folders`. `archivedDay` and `sentDay` count whole days since 1970.
   */
  groups(options: {
    by: 'ingestionSourceId' | 'userEmail' | 'senderEmail' | 'folders' | 'archivedDay' | 'sentDay';
    where: Filter;
    limit: number;
  }): Promise<{ key: string; count: number; sizeBytes: number }[]>;
}

/** A Store's chunks by hash, with the space that their blobs take. */
export interface ChunkRepository
  extends Repository<ChunkRecord, 'hash', Having<ChunkRecord, 'isEncrypted' | 'isCold'>> {
  totals(): Promise<{ count: number; storedBytes: number }>;
}

/** `from` and `to` are times, and `upTo` is an id. Each is included. */
export type AuditWhere = Having<
  AuditRecord,
  'actorIdentifier' | 'actionType' | 'targetType' | 'targetId' | 'result' | 'correlationId' | 'traceId' | 'isArchived'
> & { from?: number; to?: number; upTo?: number };

/** A Store's audit entries by id, which is their order in the chain. */
export interface AuditRepository extends Repository<AuditRecord, 'id', AuditWhere> {
  /** With `maxBytes`, it stops before the details add up to more, but gives at least one entry. */
  list(options: ListOptions<number, AuditWhere> & { maxBytes?: number }): Promise<AuditRecord[]>;
  /** The largest count first, and then in the order of the value. `day` counts whole days since 1970. */
  groups(options: {
    by: 'actorIdentifier' | 'actionType' | 'targetType' | 'result' | 'day';
    where: AuditWhere;
    limit: number;
  }): Promise<{ key: string; count: number }[]>;
}
