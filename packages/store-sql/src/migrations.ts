import { sql } from 'kysely';
import { createTable, type TableDefinition } from './create-table.js';
import type { Migration } from './migrate.js';

const FIRST_TABLES: Record<string, TableDefinition> = {
  messages: {
    columns: {
      id: 'uuid',
      thread_id: 'uuid',
      ingestion_source_id: 'uuid',
      revision: 'integer',
      audit_id: 'integer',
      size_bytes: 'integer',
      archived_at: 'integer',
      sent_at: 'integer',
      sent_at_source: 'text',
      sent_at_offset: 'integer?',
      received_at: 'integer?',
      source_time: 'integer?',
      has_attachments: 'boolean',
      is_text_cut: 'boolean',
      is_reconstructed: 'boolean',
      sha256: 'hash',
      fingerprint: 'hash',
      user_email: 'text',
      sender_email: 'text?',
      sender_name: 'text',
      message_id_header: 'text?',
      subject: 'text',
      folders: 'list',
      tags: 'list',
      recipients: 'list',
      envelope_recipients: 'json',
      item_key: 'text?',
      parse_error: 'text?',
      chunks: 'json',
      attachments: 'json',
    },
    indexes: [['thread_id']],
  },
  identities: { columns: { key: 'hash', message_id: 'uuid' }, isCompact: true },
  thread_links: { columns: { key: 'hash', thread_id: 'uuid' }, isCompact: true },
  deletions: { columns: { message_id: 'uuid', audit_id: 'integer' }, isCompact: true },
  chunks: {
    columns: { hash: 'hash', blob_key: 'text', size_bytes: 'integer', stored_bytes: 'integer', refs: 'integer' },
    isCompact: true,
  },
  loose_blobs: { columns: { id: 'uuid', lease: 'json', keys: 'json' } },
  backlog: { columns: { message_id: 'uuid' }, isCompact: true },
  sources: {
    columns: {
      id: 'uuid',
      user_id: 'text?',
      name: 'text',
      provider: 'text',
      settings: 'json',
      created_at: 'integer',
      updated_at: 'integer',
    },
  },
  cursors: { columns: { key: 'hash', source_id: 'uuid', cursor: 'json' } },
  runs: {
    columns: {
      id: 'uuid',
      source_id: 'uuid',
      status: 'text',
      counts: 'json',
      started_at: 'integer',
      finished_at: 'integer?',
      error: 'text?',
      lease: 'json',
    },
    indexes: [['source_id', 'id'], ['status']],
  },
  skipped: {
    columns: {
      key: 'hash',
      source_id: 'uuid',
      run_id: 'uuid',
      mailbox: 'text',
      item_key: 'text',
      kind: 'text',
      reason: 'text',
    },
    indexes: [['source_id', 'kind']],
  },
  audit: {
    columns: {
      id: 'integer',
      timestamp: 'integer',
      actor_identifier: 'text',
      actor_ip: 'text?',
      action_type: 'text',
      target_type: 'text',
      target_id: 'text?',
      result: 'text',
      severity: 'text',
      correlation_id: 'text?',
      trace_id: 'text?',
      actor_salt: 'hash',
      details_salt: 'hash',
      previous_hash: 'hash',
      current_hash: 'hash',
      details: 'text',
    },
  },
  settings: { columns: { name: 'text', value: 'json' } },
};

export const STORE_MIGRATIONS: readonly Migration[] = [
  async (db, dialect) => {
    await sql`create table tenants (id ${sql.raw(dialect.columnTypes.text)} not null primary key)`.execute(db);
    for (const [name, table] of Object.entries(FIRST_TABLES)) await createTable(db, dialect, name, table);
  },
];
