import type * as core from '@mailkeep/core';
import type { Db, SqlDialect } from './database.js';
import { hasMessage, MESSAGE_COLUMNS, type MessageRow, messageRepository } from './messages.js';
import { repository } from './repository.js';
import { type Columns, Table } from './table.js';

export function repositories(db: Db, dialect: SqlDialect, tenantId: string): core.Repositories {
  const table = <T extends object>(name: string, columns: Columns<T>): Table<T> =>
    new Table(db, dialect, tenantId, name, columns);
  const chunks = table<core.ChunkRecord>('chunks', {
    hash: 'hash',
    blobKey: 'text',
    blobVersion: 'text',
    isEncrypted: 'boolean',
    isCold: 'boolean',
    writtenAt: 'integer',
    sizeBytes: 'integer',
    storedBytes: 'integer',
    refs: 'integer',
  });
  const messages = table<MessageRow>('messages', MESSAGE_COLUMNS);
  const backlog = table<core.BacklogRecord>('backlog', { messageId: 'uuid' });
  return {
    messages: messageRepository(messages),
    identities: repository(table<core.IdentityRecord>('identities', { key: 'hash', messageId: 'uuid' }), 'key'),
    threadLinks: repository(table<core.ThreadLinkRecord>('thread_links', { key: 'hash', threadId: 'uuid' }), 'key'),
    deletions: repository(
      table<core.DeletionRecord>('deletions', { messageId: 'uuid', auditId: 'integer' }),
      'messageId',
    ),
    chunks: {
      ...repository(chunks, 'hash'),
      async totals() {
        const { count, sum } = await chunks.totals(chunks.where(), 'storedBytes');
        return { count, storedBytes: sum };
      },
    },
    looseBlobs: repository(
      table<core.LooseBlobsRecord>('loose_blobs', { id: 'uuid', lease: 'json', retryAt: 'integer', keys: 'json' }),
      'id',
    ),
    leases: repository(table<core.LeaseRecord>('leases', { name: 'text', token: 'text', lease: 'json' }), 'name'),
    backlog: repository(backlog, 'messageId', (where: core.Filter) => [
      hasMessage(messages, backlog.column('messageId'), where),
    ]),
    sources: repository(table<core.SourceRecord>('sources', SOURCES), 'id'),
    cursors: repository(table<core.CursorRecord>('cursors', { key: 'hash', sourceId: 'uuid', cursor: 'json' }), 'key'),
    runs: repository(table<core.RunRecord>('runs', RUNS), 'id'),
    skipped: repository(table<core.SkippedRecord>('skipped', SKIPPED), 'key'),
    audit: repository(table<core.AuditRecord>('audit', AUDIT), 'id'),
    settings: repository(table<core.SettingRecord>('settings', { name: 'text', value: 'json' }), 'name'),
    roles: repository(table<core.RoleRecord>('roles', ROLES), 'id'),
    users: repository(table<core.UserRecord>('users', USERS), 'id'),
    credentials: repository(table<core.CredentialRecord>('credentials', CREDENTIALS), 'id'),
    throttles: repository(
      table<core.ThrottleRecord>('throttles', { key: 'hash', count: 'integer', until: 'integer' }),
      'key',
    ),
    uploads: repository(table<core.UploadRecord>('uploads', UPLOADS), 'id'),
  };
}

const SOURCES: Columns<core.SourceRecord> = {
  id: 'uuid',
  userId: 'text',
  name: 'text',
  provider: 'text',
  settings: 'json',
  isRestricted: 'boolean',
  isPaused: 'boolean',
  createdAt: 'integer',
  updatedAt: 'integer',
};

const RUNS: Columns<core.RunRecord> = {
  id: 'uuid',
  kind: 'text',
  sourceId: 'text',
  status: 'text',
  counts: 'json',
  progress: 'json',
  startedAt: 'integer',
  finishedAt: 'integer',
  error: 'text',
  lease: 'json',
  job: 'json',
};

const SKIPPED: Columns<core.SkippedRecord> = {
  key: 'hash',
  sourceId: 'uuid',
  runId: 'uuid',
  mailbox: 'text',
  itemKey: 'text',
  kind: 'text',
  reason: 'text',
};

const AUDIT: Columns<core.AuditRecord> = {
  id: 'integer',
  timestamp: 'integer',
  actorIdentifier: 'text',
  actorIp: 'text',
  actionType: 'text',
  targetType: 'text',
  targetId: 'text',
  result: 'text',
  severity: 'text',
  correlationId: 'text',
  traceId: 'text',
  actorSalt: 'hash',
  detailsSalt: 'hash',
  previousHash: 'hash',
  currentHash: 'hash',
  details: 'text',
};

const ROLES: Columns<core.RoleRecord> = {
  id: 'uuid',
  name: 'text',
  slug: 'text',
  policies: 'json',
  createdAt: 'integer',
  updatedAt: 'integer',
};

const USERS: Columns<core.UserRecord> = {
  id: 'uuid',
  email: 'text',
  firstName: 'text',
  lastName: 'text',
  passwordHash: 'text',
  roleIds: 'json',
  externalId: 'text',
  createdAt: 'integer',
  updatedAt: 'integer',
};

const CREDENTIALS: Columns<core.CredentialRecord> = {
  id: 'uuid',
  kind: 'text',
  hash: 'hash',
  userId: 'uuid',
  name: 'text',
  createdAt: 'integer',
  expiresAt: 'integer',
};

const UPLOADS: Columns<core.UploadRecord> = {
  id: 'uuid',
  ownerId: 'text',
  path: 'text',
  sourceIds: 'json',
  expiresAt: 'integer',
};
