import type { Json, JsonObject } from './plugin.js';
import type { Rule } from './policy.js';

// What a Store keeps. Times are milliseconds since 1970. Ids are UUIDs and hashes are hex, both in lower case.
// No string holds NUL or a lone surrogate.

/** One address of a message's To, Cc or Bcc, with its display name. */
export interface Recipient {
  name: string;
  email: string;
  kind: 'to' | 'cc' | 'bcc';
}

/** Describes a file in a message. `messages.attachment` gives its content. */
export interface Attachment {
  /** Its place among the message's attachments, from `"1"`. */
  id: string;
  /** As the sender wrote it: never use it as a path. */
  filename: string | null;
  mimeType: string;
  sizeBytes: number;
  sha256: string;
  contentId: string | null;
  isInline: boolean;
  /** Whether its text can be searched. In a Store, it says only what the kernel found without an Extractor. */
  textState: TextState;
  /** Why not. */
  textReason: string | null;
}

/** How far an attachment's text can be searched: all with `extracted`, its start with `cut`, and else none. */
export type TextState = 'pending' | 'extracted' | 'cut' | 'too_large' | 'encrypted' | 'unsupported' | 'failed';

/** One distinct file of a tenant, and what the extractors made of it. */
export interface ExtractionRecord {
  sha256: string;
  sizeBytes: number;
  state: TextState;
  /** While it is pending: the most telling answer so far. */
  verdict: TextState | null;
  reason: string | null;
  /** The names of the extractors that have answered. */
  answered: string[];
  /** How often a healthy extractor has broken off over it. */
  attempts: number;
  /** The chunk that holds its text, in UTF-8. */
  textHash: string | null;
  textBytes: number;
}

/** An attachment that is such a file, or an attached message that holds one. */
export interface FileUseRecord {
  /** 16 bytes, made from the other fields. */
  key: string;
  sha256: string;
  messageId: string;
  attachmentId: string;
}

/** What dated a message: its Date header, a Received header, the source's time, or the time of archiving. */
export type SentAtSource = 'date' | 'received' | 'source' | 'archived';

/** What the source knew and the bytes do not say. Permanent. */
export interface Envelope {
  folders: string[];
  tags: string[];
  sourceTime: number | null;
  itemKey: string | null;
  envelopeRecipients: string[];
  isReconstructed: boolean;
}

/** What is read from the original and the envelope. Rebuilt by a reindex. */
export interface DerivedFields {
  messageIdHeader: string | null;
  subject: string;
  senderName: string;
  senderEmail: string | null;
  recipients: Recipient[];
  sentAt: number;
  sentAtSource: SentAtSource;
  /** The zone of the Date header, in minutes east of UTC. */
  sentAtOffset: number | null;
  /** The newest plausible Received time. */
  receivedAt: number | null;
  attachments: Attachment[];
  hasAttachments: boolean;
  /** 16 bytes that are equal for copies of a message which differ only in line ends and transport headers. */
  fingerprint: string;
  parseError: string | null;
  isTextCut: boolean;
  isEncrypted: boolean;
}

/** Names a piece of an original by its hash. Messages with an equal piece share its ChunkRecord. */
export interface ChunkRef {
  hash: string;
  /** The chunk lies in the body of a part that is not text, so reading the message's text can leave it out. */
  isBinary: boolean;
}

/** A message as a Store keeps it: its fields, and the chunks that hold its bytes. */
export interface MessageRecord extends Envelope, DerivedFields {
  id: string;
  threadId: string;
  ingestionSourceId: string;
  userEmail: string;
  archivedAt: number;
  sha256: string;
  sizeBytes: number;
  /** Joined in this order, they are the original. */
  chunks: ChunkRef[];
  /** The audit entry that commits to this message's id and hash. */
  auditId: number;
  /** Rises with every change that the index must follow. */
  revision: number;
}

/** Outlives its message, so that deleted mail does not come back. */
export interface IdentityRecord {
  /** 24 bytes. */
  key: string;
  messageId: string;
}

/** Leads to a thread, so that a reply finds it in whatever order the mail arrives. */
export interface ThreadLinkRecord {
  /** 16 bytes, made from a Message-ID or from the id of a thread that was merged away. */
  key: string;
  threadId: string;
}

/** What stays of a deleted message: its id, and the audit entry that accounts for the deletion. */
export interface DeletionRecord {
  messageId: string;
  auditId: number;
}

/** Says in which blob a piece of the originals lies, and how many messages still need it. */
export interface ChunkRecord {
  hash: string;
  blobKey: string;
  /** Where the blob store keeps versions. */
  blobVersion: string | null;
  isEncrypted: boolean;
  /** It is in the second tier. */
  isCold: boolean;
  /** When it was first archived. */
  writtenAt: number;
  sizeBytes: number;
  storedBytes: number;
  /** The number of messages that use it. */
  refs: number;
}

/** The process that is doing something, and when to stop believing so. */
export interface Lease {
  owner: string;
  expiresAt: number;
}

/** Blobs that no chunk refers to: being written while the lease holds, and to be deleted after it. */
export interface LooseBlobsRecord {
  id: string;
  keys: string[];
  lease: Lease | null;
  /** A lock has kept them; when to try again. */
  retryAt: number | null;
}

/** Work that one process at a time may do. */
export interface LeaseRecord {
  name: string;
  /** Known to the holder alone. */
  token: string;
  lease: Lease;
}

/** A message whose entry in the index may be missing, stale or left over. */
export interface BacklogRecord {
  messageId: string;
}

/** Which of a source's mail is archived. A name ignores case, and `*` in it stands for any text. Excluding wins. */
export interface SourceSelection {
  /** Paths with `/` between levels. Each covers the folders below it. Default: all. */
  includeFolders?: readonly string[];
  excludeFolders?: readonly string[];
  includeMailboxes?: readonly string[];
  excludeMailboxes?: readonly string[];
  /** Mail is left until it is this old. */
  minAgeDays?: number;
}

/** A source as a Store keeps it. Times are milliseconds since 1970. */
export interface SourceRecord {
  id: string;
  userId: string | null;
  name: string;
  provider: string;
  /** `providerConfig`, with every secret value sealed. */
  settings: JsonObject;
  /** Its settings come from an actor of limited reach. */
  isRestricted: boolean;
  isPaused: boolean;
  isPendingAuth: boolean;
  schedule: string | null;
  selection: SourceSelection;
  /** When its last run ended that was complete. */
  lastSuccessAt: number | null;
  staleReportedAt: number | null;
  /** Its newest reading. */
  lastRunId: string | null;
  createdAt: number;
  updatedAt: number;
}

/** The last checkpoint that was committed for one mailbox. Only its connector understands `cursor`. */
export interface CursorRecord {
  /** 16 bytes, made from the source and the mailbox. */
  key: string;
  sourceId: string;
  cursor: Json;
}

/** Always balances: `seen = stored + duplicates + excluded + failed`. */
export interface RunCounts {
  seen: number;
  stored: number;
  duplicates: number;
  excluded: number;
  failed: number;
}

/** Where a run stands. Only a retention run can be `awaiting_approval`, which `retention.approve` ends. */
export type RunStatus = 'running' | 'completed' | 'failed' | 'cancelled' | 'awaiting_approval';

/** A run of any kind as a Store keeps it, with what is needed to carry it on after a crash. */
export interface RunRecord {
  id: string;
  kind: 'sync' | 'reindex' | 'retention';
  sourceId: string | null;
  status: RunStatus;
  /** Which there are depends on the kind. */
  counts: Record<string, number>;
  progress: number | null;
  /** What else its kind needs in order to carry on. */
  state: JsonObject;
  startedAt: number;
  finishedAt: number | null;
  error: string | null;
  lease: Lease | null;
  /** For a run that any worker may carry on. */
  job: RunJob | null;
}

/** What lets any worker take over a run that was queued. */
export interface RunJob {
  /** Sealed, and laid over the source's. */
  settings: JsonObject;
  isRestricted?: boolean;
  /** Since it last committed. */
  attempts: number;
}

/** An item that was not archived, as the last run to meet it left it. */
export interface SkippedRecord {
  /** 16 bytes, made from the source, the mailbox and the item's key. */
  key: string;
  sourceId: string;
  runId: string;
  mailbox: string;
  itemKey: string;
  kind: 'excluded' | 'failed';
  reason: string;
  /** The time of an item that is left until it is older. */
  deferredAt: number | null;
}

/** One link of the audit chain as a Store keeps it. What is hashed must come back exactly as it was given. */
export interface AuditRecord {
  id: number;
  timestamp: number;
  actorIdentifier: string;
  actorIp: string | null;
  actionType: string;
  targetType: string;
  targetId: string | null;
  result: 'success' | 'failure' | 'denied';
  severity: 'info' | 'warning' | 'critical';
  /** Canonical JSON, to be kept to the letter. */
  details: string;
  correlationId: string | null;
  traceId: string | null;
  actorSalt: string;
  detailsSalt: string;
  previousHash: string;
  currentHash: string;
  /** Audit retention has taken it out of the default list. */
  isArchived: boolean;
  redaction: Redaction | null;
}

/**
 * What was done to an entry afterwards, each with the id of the entry that records it. A part that is removed is blank,
 * and its digest stands in for it in the hash.
 */
export interface Redaction {
  actor?: { by: number; digest: string };
  details?: { by: number; digest: string };
  archived?: { by: number };
}

/** A named value that the kernel keeps in the Store, which need not understand it. */
export interface SettingRecord {
  name: string;
  value: Json;
}

/** A role as a Store keeps it. Times are milliseconds since 1970. */
export interface RoleRecord {
  id: string;
  name: string;
  slug: string;
  policies: readonly Rule[];
  createdAt: number;
  updatedAt: number;
}

/** A user as a Store keeps it. Unlike a User it has the hash of the password, so it is not for clients. */
export interface UserRecord {
  id: string;
  email: string | null;
  firstName: string;
  lastName: string;
  passwordHash: string | null;
  roleIds: string[];
  /** Names the person at an identity provider. */
  externalId: string | null;
  createdAt: number;
  updatedAt: number;
}

/** A login, an API key, or a one-time token that opens a login. */
export interface CredentialRecord {
  id: string;
  kind: 'login' | 'key' | 'once';
  /** Of the token. */
  hash: string;
  userId: string;
  /** The key with which this one was made. */
  parentId: string | null;
  name: string;
  createdAt: number;
  expiresAt: number | null;
}

/** Attempts at a password, counted until a time. */
export interface ThrottleRecord {
  /** 16 bytes, made from the account, the client's address, or both. */
  key: string;
  count: number;
  until: number;
}

/** Tracks a file that `archive.upload` has put on disk, until it expires. */
export interface UploadRecord {
  id: string;
  /** `null`: the host. */
  ownerId: string | null;
  path: string;
  /** The sources that were given it. */
  sourceIds: string[];
  expiresAt: number;
}
