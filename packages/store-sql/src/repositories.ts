import type { Filter } from '@mailkeep/core';
import type * as stored from '@mailkeep/core/store';
import { auditRepository } from './audit.js';
import * as columns from './columns.js';
import type { Db, SqlDialect } from './database.js';
import { fileUseRepository } from './file-uses.js';
import { hasMessage, MESSAGE_COLUMNS, type MessageRow, messageRepository } from './messages.js';
import { repository } from './repository.js';
import { type Columns, Table } from './table.js';
import { TALLY_COLUMNS } from './tallies.js';

export function repositories(db: Db, dialect: SqlDialect, tenantId: string): stored.Repositories {
  const table = <T extends object>(name: string, kinds: Columns<T>): Table<T> =>
    new Table(db, dialect, tenantId, name, kinds);
  const chunks = table<stored.ChunkRecord>('chunks', {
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
  const backlog = (name: string): stored.Repositories['backlog'] => {
    const entries = table<stored.BacklogRecord>(name, { messageId: 'uuid' });
    return repository(entries, 'messageId', (where: Filter | 'deleted') => [
      hasMessage(messages, entries.column('messageId'), where),
    ]);
  };
  const extractions = table('extractions', columns.EXTRACTIONS);
  return {
    messages: messageRepository(messages, table('tallies', TALLY_COLUMNS)),
    identities: repository(table<stored.IdentityRecord>('identities', { key: 'hash', messageId: 'uuid' }), 'key'),
    threadLinks: repository(table<stored.ThreadLinkRecord>('thread_links', { key: 'hash', threadId: 'uuid' }), 'key'),
    deletions: repository(
      table<stored.DeletionRecord>('deletions', { messageId: 'uuid', auditId: 'integer' }),
      'messageId',
    ),
    chunks: {
      ...repository(chunks, 'hash'),
      async totals() {
        const { count, sum } = await chunks.totals(chunks.where(), 'storedBytes');
        return { count, storedBytes: sum };
      },
    },
    extractions: repository(extractions, 'sha256'),
    fileUses: fileUseRepository(table('file_uses', columns.FILE_USES), extractions, messages),
    looseBlobs: repository(
      table<stored.LooseBlobsRecord>('loose_blobs', { id: 'uuid', lease: 'json', retryAt: 'integer', keys: 'json' }),
      'id',
    ),
    leases: repository(table<stored.LeaseRecord>('leases', { name: 'text', token: 'text', lease: 'json' }), 'name'),
    backlog: backlog('backlog'),
    vectorBacklog: backlog('vector_backlog'),
    sources: repository(table('sources', columns.SOURCES), 'id'),
    cursors: repository(
      table<stored.CursorRecord>('cursors', { key: 'hash', sourceId: 'uuid', cursor: 'json' }),
      'key',
    ),
    runs: repository(table('runs', columns.RUNS), 'id'),
    skipped: repository(table('skipped', columns.SKIPPED), 'key'),
    audit: auditRepository(table('audit', columns.AUDIT)),
    auditPolicies: repository(table('audit_policies', columns.AUDIT_POLICIES), 'id'),
    settings: repository(table<stored.SettingRecord>('settings', { name: 'text', value: 'json' }), 'name'),
    roles: repository(table('roles', columns.ROLES), 'id'),
    users: repository(table('users', columns.USERS), 'id'),
    credentials: repository(table('credentials', columns.CREDENTIALS), 'id'),
    throttles: repository(
      table<stored.ThrottleRecord>('throttles', { key: 'hash', count: 'integer', until: 'integer' }),
      'key',
    ),
    uploads: repository(table('uploads', columns.UPLOADS), 'id'),
    policies: repository(table('policies', columns.POLICIES), 'id'),
    labels: repository(table('labels', columns.LABELS), 'id'),
    messageLabels: repository(table('message_labels', columns.MESSAGE_LABELS), 'messageId'),
    retentionEvents: repository(table('retention_events', columns.RETENTION_EVENTS), 'id'),
    holds: repository(table('holds', columns.HOLDS), 'id'),
    cases: repository(table('cases', columns.CASES), 'id'),
    links: repository(table('links', columns.LINKS), 'key'),
    standingQueries: repository(table('standing_queries', columns.STANDING_QUERIES), 'ownerId'),
    reportItems: repository(table('report_items', columns.REPORT_ITEMS), 'key'),
  };
}
